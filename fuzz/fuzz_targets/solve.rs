//! Any theory and query, with the checker as judge.
#![no_main]

#[path = "../../tests/support/mod.rs"]
mod support;

use support::{generate, judge};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| judge::file(&generate::anything(bytes)));
