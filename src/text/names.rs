//! What each name in a file stands for.

use std::borrow::Cow;

use hashbrown::HashTable;
use unicode_normalization::UnicodeNormalization;

use crate::util::{Map, mix};
use crate::{Family, Type};

/// A type, or a family with the top bit set. A large file has millions of these.
#[derive(Clone, Copy)]
pub(super) struct Meaning(u32);

const FAMILY: u32 = 1 << 31;

impl Meaning {
    pub fn of_type(t: Type) -> Meaning {
        Meaning(t.0)
    }

    pub fn of_family(family: Family) -> Meaning {
        Meaning(family.0 | FAMILY)
    }

    #[inline]
    pub fn get(self) -> Result<Type, Family> {
        if self.0 & FAMILY == 0 { Ok(Type(self.0)) } else { Err(Family(self.0 & !FAMILY)) }
    }
}

/// A short ASCII name, padded with zeros. It is compared without a visit to the text, which in a
/// large file would be a cache miss for each occurrence.
type Packed = [u32; 3];

/// Names of different sorts differ in their first character, so one table holds them all.
#[derive(Default)]
pub(super) struct Names {
    short: HashTable<(Packed, Meaning)>,
    long: Map<String, Meaning>,
}

/// The form in which a name is kept: `é` is one name however it was typed.
pub(super) fn canonical(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { Cow::Borrowed(name) } else { Cow::Owned(name.nfc().collect()) }
}

/// The name is the first `len` bytes of `rest`.
#[inline]
fn pack(rest: &[u8], len: usize) -> Option<Packed> {
    if len > size_of::<Packed>() {
        return None;
    }
    let bits = match rest.first_chunk::<16>() {
        Some(&window) => u128::from_le_bytes(window) & ((1 << (8 * len)) - 1),
        None => rest[..len].iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte)),
    };
    let ascii = bits & u128::from_le_bytes([0x80; 16]) == 0;
    ascii.then_some([bits as u32, (bits >> 32) as u32, (bits >> 64) as u32])
}

#[inline]
fn hash(name: &Packed) -> u64 {
    mix(u64::from(name[1]) | u64::from(name[2]).rotate_left(32), name[0])
}

impl Names {
    /// Looks up the name that is the first `len` bytes of `rest`.
    #[inline]
    pub fn get(&self, rest: &str, len: usize) -> Option<Meaning> {
        match pack(rest.as_bytes(), len) {
            Some(name) => {
                self.short.find(hash(&name), |entry| entry.0 == name).map(|entry| entry.1)
            }
            None => self.long.get(&*canonical(&rest[..len])).copied(),
        }
    }

    pub fn set(&mut self, rest: &str, len: usize, meaning: Meaning) {
        match pack(rest.as_bytes(), len) {
            Some(name) => {
                let entry =
                    self.short.entry(hash(&name), |entry| entry.0 == name, |entry| hash(&entry.0));
                entry.insert((name, meaning));
            }
            None => drop(self.long.insert(canonical(&rest[..len]).into_owned(), meaning)),
        }
    }

    /// The known name of the same sort that is closest to a misspelt one, if any is close.
    pub fn suggest(&self, name: &str) -> Option<String> {
        let unpack = |packed: &Packed| {
            packed
                .iter()
                .flat_map(|word| word.to_le_bytes())
                .take_while(|&b| b != 0)
                .map(char::from)
                .collect()
        };
        let known: Vec<String> = self
            .short
            .iter()
            .map(|entry| unpack(&entry.0))
            .chain(self.long.keys().cloned())
            .collect();
        let sort = |name: &str| (name.starts_with('$'), name.starts_with(char::is_uppercase));
        closest(name, known.iter().map(String::as_str).filter(|other| sort(other) == sort(name)))
            .map(str::to_owned)
    }
}

pub(super) fn closest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let (name, most) = (name.to_lowercase(), name.chars().count().max(3) / 3);
    let near =
        known.filter(|other| name.len() < 256 && other.len().abs_diff(name.len()) <= 4 * most);
    let scored = near.map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other));
    scored.min().filter(|&(distance, _)| distance <= most).map(|(_, other)| other)
}
