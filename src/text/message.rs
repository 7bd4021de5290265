//! The makings of a message about bad text.

use std::ops::Range;

use crate::{Error, ErrorKind};

pub(super) fn fault(message: impl Into<String>, span: Range<usize>) -> Error {
    Error::new(ErrorKind::Syntax, message).with_span(span)
}

/// A name, cut short for a message.
pub(super) fn shorten(name: &str) -> String {
    let mut short: String =
        name.chars().take(60).map(|c| if c.is_control() { '\u{FFFD}' } else { c }).collect();
    short.extend(name.chars().nth(60).map(|_| '…'));
    short
}

/// The known name that is closest to a misspelt one, if any is close.
pub(super) fn closest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let (name, most) = (name.to_lowercase(), name.chars().count().max(3) / 3);
    let near =
        known.filter(|other| name.len() < 256 && other.len().abs_diff(name.len()) <= 4 * most);
    let scored = near.map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other));
    scored.min().filter(|&(distance, _)| distance <= most).map(|(_, other)| other)
}
