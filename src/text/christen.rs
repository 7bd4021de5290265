//! Gives each symbol of a dump a name that the format allows and no other has.

use std::fmt::Write;

use super::lex::Lexer;
use super::names::canonical;
use crate::View;
use crate::term::{is_promoted, write_string_literal};
use crate::util::Map;

#[derive(Default)]
pub(super) struct Christener {
    /// Each name given out, with how many have been made from it.
    pub taken: Map<String, u64>,
}

impl Christener {
    /// `view` is none for a family.
    pub fn name(&mut self, original: &str, view: Option<View>, notes: &mut String) -> String {
        let has_notation = match view {
            Some(View::Constructor(_)) => is_promoted(original) || Lexer::is_operator(original),
            _ => view.is_none() && Lexer::is_operator(original),
        };
        if has_notation && self.taken.insert(original.into(), 0).is_none() {
            return original.into();
        }
        let allowed = |c: char| {
            c.is_ascii_alphanumeric() || c == '\'' || (!c.is_ascii() && c.is_alphabetic())
        };
        let clean = canonical(original)
            .chars()
            .map(|c| if allowed(c) { c } else { '_' })
            .collect::<String>();
        let clean = canonical(&clean);
        let is_word = ["forall", "exists", "where"].contains(&&*clean);
        let prefix = match view {
            Some(View::Flexible) if clean.starts_with(|c| c != '\'') => "?",
            Some(View::Flexible) => "?x",
            Some(View::Rigid)
                if clean.starts_with(|c: char| c.is_lowercase() && c.is_alphabetic())
                    && !is_word =>
            {
                ""
            }
            Some(View::Rigid) => "v_",
            _ if clean.starts_with(char::is_uppercase) => "",
            _ => "T_",
        };
        let stem = format!("{prefix}{clean}");
        let mut name = stem.clone();
        while self.taken.contains_key(&name) {
            let count = self.taken.entry_ref(&stem).or_default();
            *count += 1;
            name = format!("{stem}'{count}");
        }
        self.taken.insert(name.clone(), 0);
        if name.strip_prefix('?').unwrap_or(&name) != original {
            let _ = write!(notes, "-- {name} is ");
            write_string_literal(notes, original);
            notes.push('\n');
        }
        name
    }
}
