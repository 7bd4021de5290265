//! The pragmas that mean something: `{-# OPTIONS_TYEQ --infer --unfold 3 #-}` and
//! `{-# TRUSTED F, G #-}`. Any other is a comment.
//!
//! A dump writes them, so that the file alone gives the answer that the host got.

use std::fmt::Write;
use std::ops::Range;
use std::str::SplitWhitespace;

use super::message::{fault, shorten};
use crate::{Context, Error};

const OPTIONS: &str = "OPTIONS_TYEQ";
const TRUSTED: &str = "TRUSTED";

#[derive(Clone, Copy)]
pub(super) enum Setting {
    Infer,
    Recover,
    /// Full evidence, unless `Compact` is set too.
    Evidence,
    Compact,
    Trace,
    Impredicative,
    Unfold(u32),
    MaxSteps(u64),
    /// In MiB.
    MaxMemory(u64),
}

impl Setting {
    pub fn set(self, cx: &mut Context) {
        match self {
            Setting::Infer => cx.set_infer(true),
            Setting::Recover => cx.set_recover(true),
            Setting::Evidence => {
                cx.set_evidence(true);
                cx.set_compact(false);
            }
            Setting::Compact => cx.set_compact(true),
            Setting::Trace => cx.set_trace(true),
            Setting::Impredicative => cx.set_impredicative(true),
            Setting::Unfold(depth) => cx.set_unfold(depth),
            Setting::MaxSteps(steps) => cx.set_max_steps(steps),
            Setting::MaxMemory(mebibytes) => cx.set_max_memory(mebibytes.saturating_mul(1 << 20)),
        }
    }
}

/// The words after a pragma's name, if it has this name.
fn arguments<'a>(pragma: &'a str, name: &str) -> Option<SplitWhitespace<'a>> {
    let mut words = pragma.strip_prefix("{-#")?.strip_suffix("#-}")?.split_whitespace();
    (words.next() == Some(name)).then_some(words)
}

/// The names that a pragma trusts. Commas between them are optional.
pub(super) fn trusted(pragma: &str) -> impl Iterator<Item = &str> {
    arguments(pragma, TRUSTED)
        .into_iter()
        .flatten()
        .flat_map(|word| word.split(','))
        .map(|name| name.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(name))
}

pub(super) fn write_trusted(out: &mut String, family: &str) {
    let _ = writeln!(out, "{{-# {TRUSTED} {family} #-}}");
}

pub(super) fn settings(text: &str, pragmas: &[Range<usize>]) -> Result<Vec<Setting>, Error> {
    let mut settings = Vec::new();
    for span in pragmas {
        let Some(mut words) = arguments(&text[span.clone()], OPTIONS) else { continue };
        while let Some(word) = words.next() {
            let mut number = || words.next().and_then(|digits| digits.parse::<u64>().ok());
            let setting = match word {
                "--infer" => Some(Setting::Infer),
                "--recover" => Some(Setting::Recover),
                "--evidence" => Some(Setting::Evidence),
                "--compact" => Some(Setting::Compact),
                "--trace" => Some(Setting::Trace),
                "--impredicative" => Some(Setting::Impredicative),
                "--unfold" => number().and_then(|depth| depth.try_into().ok()).map(Setting::Unfold),
                "--max-steps" => number().map(Setting::MaxSteps),
                "--max-memory" => number().map(Setting::MaxMemory),
                _ => None,
            };
            let known = "--infer, --recover, --impredicative, --evidence, --compact, --trace, \
                --unfold N, --max-steps N and --max-memory MIB";
            let unknown = || {
                fault(
                    format!("cannot read `{}`: {OPTIONS} takes {known}", shorten(word)),
                    span.clone(),
                )
            };
            settings.push(setting.ok_or_else(unknown)?);
        }
    }
    settings.sort_by_key(|setting| matches!(setting, Setting::Compact));
    Ok(settings)
}

/// Writes the pragma for the options that differ from the defaults, if any do.
pub(super) fn write_options(out: &mut String, cx: &Context) {
    let numbers = |cx: &Context| {
        let meter = &cx.arena.meter;
        let steps = if meter.max_steps == u64::MAX { 0 } else { meter.max_steps };
        let memory =
            if meter.max_memory == usize::MAX { 0 } else { meter.max_memory.div_ceil(1 << 20) };
        [
            ("unfold", cx.solver.options.unfold.into()),
            ("max-steps", steps),
            ("max-memory", memory as u64),
        ]
    };
    let options = cx.solver.options;
    let switches = [
        (options.infer, " --infer"),
        (options.recover, " --recover"),
        (options.impredicative, " --impredicative"),
        (options.evidence, " --evidence"),
        (options.evidence && options.compact, " --compact"),
        (options.trace, " --trace"),
    ];
    let mut flags: String =
        switches.into_iter().filter_map(|(is_on, flag)| is_on.then_some(flag)).collect();
    for ((name, value), (_, default)) in numbers(cx).into_iter().zip(numbers(&Context::new())) {
        if value != default {
            let _ = write!(flags, " --{name} {value}");
        }
    }
    if !flags.is_empty() {
        let _ = writeln!(out, "{{-# {OPTIONS}{flags} #-}}");
    }
}
