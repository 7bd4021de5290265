//! Reads the escapes in a string literal.

use std::borrow::Cow;

use super::message::fault;
use crate::Error;

/// The text of a string literal that starts at `start`.
pub(super) fn unescape(literal: &str, start: usize) -> Result<Cow<'_, str>, Error> {
    let mut rest = &literal[1..literal.len() - 1];
    if !rest.contains('\\') {
        return Ok(Cow::Borrowed(rest));
    }
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        let code = escape.strip_prefix("u{").and_then(|digits| digits.split_once('}'));
        let code = code.and_then(|(digits, after)| {
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after))
        });
        let (c, after) = match (escape.as_bytes().first(), code) {
            (Some(&quote @ (b'"' | b'\\' | b'\'')), _) => (char::from(quote), &escape[1..]),
            (Some(b'n'), _) => ('\n', &escape[1..]),
            (Some(b'r'), _) => ('\r', &escape[1..]),
            (Some(b't'), _) => ('\t', &escape[1..]),
            (_, Some(decoded)) => decoded,
            _ => {
                let at = start + literal.len() - 2 - escape.len();
                return Err(fault(
                    r#"the escapes in a string are \" \' \\ \n \r \t and \u{hex}"#,
                    at..at + 1,
                ));
            }
        };
        text.push_str(plain);
        text.push(c);
        rest = after;
    }
    Ok(Cow::Owned(text + rest))
}
