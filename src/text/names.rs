//! What each name in a file stands for.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::lex::{BATCH, Kind, PACKED, Token};
use super::message::closest;
use crate::util::{Map, advise_huge_pages, mix, prefetch};
use crate::{Family, Operation, Type};

/// A type, or a family with the top bit set. A large file has millions of these.
#[derive(Clone, Copy)]
pub(super) struct Meaning(pub u32);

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

/// A short ASCII name, padded with zeros, and then its meaning. The name is compared without a
/// visit to the text, which in a large file would be a cache miss for each occurrence.
type Entry = u128;

const NAME_BITS: Entry = (1 << (8 * PACKED)) - 1;
/// A table of more entries than this has outgrown the cache.
const LARGE: usize = 1 << 15;

/// Names of different sorts differ in their first character, so one table holds them all.
pub(super) struct Names {
    /// Open addressing, at most half full, with 0 for an empty place. It is written out here
    /// because a batch of names must be able to prefetch its places.
    short: Vec<Entry>,
    count: usize,
    long: Map<String, Meaning>,
}

impl Default for Names {
    fn default() -> Names {
        Names { short: vec![0; 512], count: 0, long: Map::default() }
    }
}

/// The form in which a name is kept: `é` is one name however it was typed.
pub(super) fn canonical(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { Cow::Borrowed(name) } else { Cow::Owned(name.nfc().collect()) }
}

#[inline(always)]
fn pack(text: &str, token: &Token) -> Entry {
    let (rest, len) = (&text.as_bytes()[token.start()..], token.span().len());
    match rest.first_chunk::<16>() {
        Some(&window) => u128::from_le_bytes(window) & MASKS[len % 16],
        None => rest[..len].iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte)),
    }
}

static MASKS: [Entry; 16] = {
    let (mut masks, mut len) = ([0; 16], 0);
    while len < 16 {
        masks[len] = (1 << (8 * len)) - 1;
        len += 1;
    }
    masks
};

impl Names {
    /// By the hash's high bits, so that growing the table reads and writes it in order.
    #[inline(always)]
    fn home(&self, name: Entry) -> usize {
        let hash = mix(name as u64, (name >> 64) as u32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash >> (64 - self.short.len().trailing_zeros())) as usize
    }

    /// The place that holds a name, or where it would go, looking from its home.
    #[inline(always)]
    fn place(&self, name: Entry, mut place: usize) -> usize {
        while self.short[place] & NAME_BITS != name && self.short[place] != 0 {
            place = (place + 1) & (self.short.len() - 1);
        }
        place
    }

    #[inline(always)]
    fn short_meaning(&self, name: Entry, home: usize) -> u32 {
        (self.short[self.place(name, home)] >> (8 * PACKED)) as u32
    }

    #[inline]
    pub fn is_large(&self) -> bool {
        self.short.len() > LARGE
    }

    /// Fills in the meanings that a batch's names have so far. Those never change, but for `let`.
    /// `found` hears of each, so that it can prefetch the type.
    #[inline]
    pub fn resolve(&self, text: &str, batch: &mut [Token; BATCH], mut found: impl FnMut(Type)) {
        let is_name = |token: &Token| {
            token.short && matches!(token.kind, Kind::Upper | Kind::Lower | Kind::Flexible)
        };
        if !self.is_large() {
            for token in batch.iter_mut().filter(|token| is_name(token)) {
                let name = pack(text, token);
                token.value = self.short_meaning(name, self.home(name));
            }
            return;
        }
        let (mut names, mut count) = ([(0, 0, 0); BATCH], 0);
        for (index, token) in batch.iter().enumerate().filter(|(_, token)| is_name(token)) {
            let name = pack(text, token);
            let home = self.home(name);
            prefetch(&self.short, home);
            names[count % BATCH] = (name, home, index);
            count += 1;
        }
        for &(name, home, index) in names.iter().take(count) {
            batch[index % BATCH].value = self.short_meaning(name, home);
            found(Type(batch[index % BATCH].value & !FAMILY));
        }
    }

    #[inline]
    pub fn get(&self, text: &str, token: &Token) -> Option<Meaning> {
        if !token.short {
            return self.long.get(&*canonical(&text[token.span()])).copied();
        }
        let name = pack(text, token);
        Some(Meaning(self.short_meaning(name, self.home(name)))).filter(|meaning| meaning.0 != 0)
    }

    /// The same for a name that is not in the text. It is short, and ASCII.
    pub fn get_plain(&self, name: &str) -> Option<Meaning> {
        let name = name.bytes().rev().fold(0, |bits, byte| bits << 8 | u128::from(byte));
        Some(Meaning(self.short_meaning(name, self.home(name)))).filter(|meaning| meaning.0 != 0)
    }

    #[inline]
    pub fn set(&mut self, text: &str, token: &Token, meaning: Meaning) {
        if !token.short {
            self.long.insert(canonical(&text[token.span()]).into_owned(), meaning);
            return;
        }
        self.insert(pack(text, token) | u128::from(meaning.0) << (8 * PACKED));
        self.count += 1;
        if 2 * self.count > self.short.len() {
            let mut larger =
                vec![0; self.short.len() * if self.short.len() < 1 << 19 { 4 } else { 2 }];
            advise_huge_pages(&mut larger);
            let old = std::mem::replace(&mut self.short, larger);
            old.into_iter().filter(|&entry| entry != 0).for_each(|entry| self.insert(entry));
        }
    }

    #[inline]
    fn insert(&mut self, entry: Entry) {
        let place = self.place(entry & NAME_BITS, self.home(entry & NAME_BITS));
        self.short[place] = entry;
    }

    /// The known name of the same sort that is closest to a misspelt one, if any is close.
    pub fn suggest(&self, name: &str) -> Option<String> {
        let unpack = |entry: &Entry| {
            (entry & NAME_BITS)
                .to_le_bytes()
                .into_iter()
                .take_while(|&b| b != 0)
                .map(char::from)
                .collect()
        };
        let short = self.short.iter().filter(|&&entry| entry != 0).map(unpack);
        let built_in = Operation::ALL.map(|operation| operation.name().to_owned());
        let known: Vec<String> = short.chain(self.long.keys().cloned()).chain(built_in).collect();
        let sort = |name: &str| (name.starts_with('$'), name.starts_with(char::is_uppercase));
        closest(name, known.iter().map(String::as_str).filter(|other| sort(other) == sort(name)))
            .map(str::to_owned)
    }
}
