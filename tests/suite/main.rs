//! The library's tests, through its public API.

#[path = "../support/mod.rs"]
mod support;

mod cases;
mod properties;
