//! The macro behind every public handle.

/// Defines a public 32-bit handle, for which 0 is invalid.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// The handle as the C ABI writes it.
            pub const fn to_raw(self) -> u32 {
                self.0
            }

            /// The handle with this number. Whoever receives it checks it.
            pub const fn from_raw(raw: u32) -> Self {
                Self(raw)
            }
        }
    };
}
pub(crate) use handle;
