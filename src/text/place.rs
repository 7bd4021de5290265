//! Places in the text, carried as tags.

use std::ops::Range;

use crate::Error;

/// The bytes of the text that an equation, equality or implication of a script came from.
pub fn span(tag: u64) -> Range<usize> {
    (tag >> 32) as usize..tag as u32 as usize
}

pub(super) fn tag(span: Range<usize>) -> u64 {
    (span.start as u64) << 32 | span.end as u64
}

/// Gives an error the places of the things that it names.
pub(super) fn locate(error: Error) -> Error {
    error.tags().to_vec().into_iter().fold(error, |error, tag| error.with_span(span(tag)))
}
