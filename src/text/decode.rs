//! From the bytes of a file to its text.

use std::borrow::Cow;

use crate::{Error, ErrorKind};

/// Decodes UTF-8, or UTF-16 with a byte-order mark, and drops the mark.
///
/// If the bytes are neither, gives the text before the fault too. The error's span is its end.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, (String, Error)> {
    const ADVICE: &str = "save the file as UTF-8";
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            Err(fault(String::new(), format!("this is UTF-32; {ADVICE}")))
        }
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes).map(Cow::Owned),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes).map(Cow::Owned),
        [0, 1..=255, ..] | [1..=255, 0, ..] => Err(fault(
            String::new(),
            format!("this looks like UTF-16 without a byte-order mark; {ADVICE}"),
        )),
        _ => {
            let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
            str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
                let (before, rest) = bytes.split_at(error.valid_up_to());
                let message = format!("the byte 0x{:02X} is not UTF-8; {ADVICE}", rest[0]);
                fault(String::from_utf8_lossy(before).into_owned(), message)
            })
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, (String, Error)> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
        match decoded {
            Ok(c) => text.push(c),
            Err(_) => {
                return Err(fault(text, "half of a UTF-16 surrogate pair stands alone".into()));
            }
        }
    }
    if odd.is_empty() {
        Ok(text)
    } else {
        Err(fault(text, "the file ends in half a UTF-16 character".into()))
    }
}

fn fault(before: String, message: String) -> (String, Error) {
    let end = before.len();
    (before, Error::new(ErrorKind::Syntax, message).with_span(end..end))
}
