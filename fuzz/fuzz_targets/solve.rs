//! Any theory and query, and any query with arithmetic, with the checker as judge.
#![no_main]

#[path = "../../tests/support/mod.rs"]
mod support;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| support::judge::generated(bytes));
