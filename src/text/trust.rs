//! Trusts the families that a file's `TRUSTED` pragmas name.
//!
//! # Note: a pragma below its equations
//! Equations are declared as they are read, and a file should not be searched for a pragma that it
//! rarely has. So an equation is checked unless a pragma has been passed. Only when one is refused
//! is the rest of the file searched, and the equation is tried again if its family is named there.

use std::borrow::Cow;
use std::ops::Range;

use super::cursor::Cursor;
use super::names::canonical;
use super::pragma;
use crate::util::Set;
use crate::{Context, Error, Family};

#[derive(Default)]
pub(super) struct Trust<'a> {
    /// The names in the pragmas found so far. They need not be those of families.
    names: Set<Cow<'a, str>>,
    /// How many of the cursor's pragmas have been read.
    passed: usize,
    /// Whether the pragmas ahead of the cursor have been read too.
    searched: bool,
}

impl<'a> Trust<'a> {
    /// Runs `declare`, which gives `family` equations, as if every pragma stood above it.
    pub fn declaring(
        &mut self,
        cursor: &mut Cursor<'a>,
        family: Option<Family>,
        declare: impl Fn(&mut Context) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.searched || !cursor.pragmas().is_empty() {
            self.apply(cursor, family.as_slice())?;
        }
        let result = declare(cursor.cx);
        if result.is_ok() || self.searched {
            return result;
        }
        self.searched = true;
        self.read(cursor.text, &cursor.later_pragmas());
        self.apply(cursor, family.as_slice())?;
        declare(cursor.cx)
    }

    /// Trusts each of these families that a pragma found so far names.
    pub fn apply(&mut self, cursor: &mut Cursor<'a>, families: &[Family]) -> Result<(), Error> {
        self.read(cursor.text, &cursor.pragmas()[self.passed..]);
        self.passed = cursor.pragmas().len();
        if self.names.is_empty() {
            return Ok(());
        }
        for &family in families {
            if self.names.contains(cursor.cx.arena.family_name(family)) {
                cursor.cx.set_trusted(family)?;
            }
        }
        Ok(())
    }

    fn read(&mut self, text: &'a str, pragmas: &[Range<usize>]) {
        let names = pragmas.iter().flat_map(|span| pragma::trusted(&text[span.clone()]));
        self.names.extend(names.map(canonical));
    }
}
