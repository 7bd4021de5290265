//! A second Rust library for a C host.

/// Panics, and says whether that was caught.
#[unsafe(no_mangle)]
pub extern "C" fn other_catches() -> bool {
    std::panic::catch_unwind(|| panic!("the other library's own")).is_err()
}
