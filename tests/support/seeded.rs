//! The settings of every property test.

use proptest::test_runner::{Config, RngSeed};

/// So many cases, unless `PROPTEST_CASES` asks for another number, and always the same ones.
pub fn config(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
