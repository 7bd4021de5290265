//! A second index, for the declarations that the discrimination tree is slow to check.
//!
//! # Note: a variable where many differ
//! To compare `F (x, B) T` with `F (T1, A) y`, `F (T2, A) y` and so on, the tree must step over
//! each of `T1`, `T2` and the rest, only to find the same `A` behind it. A sieve is a tree in which
//! a node also has a child for "anything", which holds all its rows with that pattern left out. A
//! variable follows that one edge, so a search costs the number of ways in which rows place their
//! variables, and not the number of rows.
//!
//! All such children together would be exponentially many. So a row starts at the root, and is
//! copied down an edge only when a search is about to take it. Rows that place their variables in
//! very many ways could still fill memory, so a sieve that has used up its room declines.
//!
//! A sieve is only a cache. It may be dropped at any time, and any row may leave in any order.

use super::equation::Equation;
use super::index::{APPLY, STAR, labels};
use crate::term::{Arena, Type};
use crate::util::Map;

/// The label of the edge that all rows take.
const ANYTHING: u32 = APPLY - 1;
/// So few rows are compared one by one.
const FEW: usize = 2;
/// The bytes that a sieve may take for each part of its rows.
const ROOM_PER_PART: usize = 512;

/// An equation as a sieve sees it.
#[derive(Clone, Copy)]
pub(super) struct Key<'a> {
    pub patterns: &'a [Type],
    /// Two equations with the same outcome need not be compared.
    pub outcome: Option<Type>,
}

#[derive(Clone, Copy)]
struct Part {
    label: u32,
    /// The place after the pattern that starts here.
    end: u32,
}

/// Patterns, written out in prefix order.
fn parts(arena: &Arena, patterns: &[Type]) -> Box<[Part]> {
    let mut parts: Box<[_]> = labels(arena, patterns).map(|label| Part { label, end: 0 }).collect();
    for place in (0..parts.len()).rev() {
        let halves = if parts[place].label == APPLY { 2 } else { 0 };
        parts[place].end = (0..halves).fold(place as u32 + 1, |at, _| parts[at as usize].end);
    }
    parts
}

#[derive(Clone)]
struct Row {
    /// None once it has been removed.
    equation: Option<Equation>,
    outcome: Option<Type>,
    parts: Box<[Part]>,
}

/// A row at a node, and the place in it up to which the node's path has read.
#[derive(Clone, Copy)]
struct Member {
    row: u32,
    place: u32,
}

#[derive(Clone, Default)]
struct Node {
    members: Vec<Member>,
    /// How many members have gone down the edges of their own labels, and down `ANYTHING`.
    sent: [u32; 2],
    /// An outcome that all the members have.
    outcome: Option<Type>,
}

#[derive(Clone)]
pub(super) struct Sieve {
    rows: Vec<Row>,
    /// The rows that have not been removed.
    row_of: Map<Equation, u32>,
    /// The root is first.
    nodes: Vec<Node>,
    edges: Map<(u32, u32), u32>,
    parts: usize,
    members: usize,
}

impl Default for Sieve {
    fn default() -> Sieve {
        let (row_of, edges, nodes) = (Map::default(), Map::default(), vec![Node::default()]);
        Sieve { rows: Vec::new(), row_of, nodes, edges, parts: 0, members: 0 }
    }
}

impl Sieve {
    /// The number of equations in it.
    pub fn len(&self) -> usize {
        self.row_of.len()
    }

    pub fn insert(&mut self, arena: &Arena, equation: Equation, key: Key) {
        let (row, parts) = (self.rows.len() as u32, parts(arena, key.patterns));
        self.parts += parts.len();
        self.rows.push(Row { equation: Some(equation), outcome: key.outcome, parts });
        self.row_of.insert(equation, row);
        self.admit(0, Member { row, place: 0 });
    }

    /// Removes an equation, if it is here. Once most rows are gone, the rest are forgotten too.
    pub fn remove(&mut self, equation: Equation) {
        let Some(row) = self.row_of.remove(&equation) else { return };
        self.rows[row as usize].equation = None;
        if self.rows.len() > 2 * self.len() {
            *self = Sieve::default();
        }
    }

    /// The equations whose constructors fit the key's, in no set order, with perhaps a few more
    /// and without some that share its outcome. None if the sieve has no room for the search.
    pub fn search(&mut self, arena: &Arena, key: Key, work: &mut usize) -> Option<Vec<Equation>> {
        let (subject, mut found) = (parts(arena, key.patterns), Vec::new());
        let mut pending = vec![(0, 0)];
        while let Some((at, place)) = pending.pop() {
            *work += 1;
            let node = &self.nodes[at as usize];
            if key.outcome.is_some() && node.outcome == key.outcome {
                continue;
            }
            let is_split = node.members.len() > FEW || node.sent != [0; 2];
            let Some(&Part { label, end }) = subject.get(place as usize).filter(|_| is_split)
            else {
                *work += node.members.len();
                self.collect(at, &mut found);
                continue;
            };
            *work += self.send_down(at, label == STAR)?;
            let edges = match label {
                STAR => &[(ANYTHING, end)][..],
                _ => &[(STAR, end), (label, place + 1)],
            };
            let follow = |&(label, place)| Some((*self.edges.get(&(at, label))?, place));
            pending.extend(edges.iter().filter_map(follow));
        }
        Some(found)
    }

    /// Gives the equations at a node that has no children, and drops the members that are gone.
    fn collect(&mut self, at: u32, found: &mut Vec<Equation>) {
        let (node, rows) = (&mut self.nodes[at as usize], &self.rows);
        node.members.retain(|member| rows[member.row as usize].equation.is_some());
        let rows = node.members.iter().map(|member| &rows[member.row as usize]);
        found.extend(rows.clone().filter_map(|row| row.equation));
        node.outcome = rows.map(|row| row.outcome).reduce(shared).flatten();
    }

    /// Brings up to date a node's child for anything, or else all its others. Gives the number of
    /// members sent, or None if there is no room for them.
    fn send_down(&mut self, at: u32, anything: bool) -> Option<usize> {
        let node = &self.nodes[at as usize];
        let new = node.sent[usize::from(anything)] as usize..node.members.len();
        if !new.is_empty() && self.bytes() > ROOM_PER_PART * self.parts {
            return None;
        }
        self.nodes[at as usize].sent[usize::from(anything)] = new.end as u32;
        for index in new.clone() {
            let Member { row, place } = self.nodes[at as usize].members[index];
            let Part { label, end } = self.rows[row as usize].parts[place as usize];
            let (label, place) = if anything { (ANYTHING, end) } else { (label, place + 1) };
            let child = *self.edges.entry((at, label)).or_insert_with(|| {
                self.nodes.push(Node::default());
                self.nodes.len() as u32 - 1
            });
            self.admit(child, Member { row, place });
        }
        Some(new.len())
    }

    fn admit(&mut self, at: u32, member: Member) {
        let (node, own) = (&mut self.nodes[at as usize], self.rows[member.row as usize].outcome);
        node.outcome = if node.members.is_empty() { own } else { shared(node.outcome, own) };
        node.members.push(member);
        self.members += 1;
    }

    pub fn bytes(&self) -> usize {
        let members = self.members + 3 * self.nodes.len();
        (size_of_val(&self.rows[..]) + self.parts * size_of::<Part>())
            + (size_of_val(&self.nodes[..]) + members * size_of::<Member>())
            + (self.row_of.allocation_size() + self.edges.allocation_size())
    }
}

fn shared(a: Option<Type>, b: Option<Type>) -> Option<Type> {
    a.filter(|_| a == b)
}

#[cfg(test)]
mod tests {
    use super::{Equation, Key, Sieve};
    use crate::term::{Arena, Constructor, Type};
    use crate::util::mix;

    /// Rows of so many patterns, each a variable or one of two constructors.
    fn rows(arena: &mut Arena, count: u32, width: u32) -> (Type, Vec<Vec<Type>>) {
        let x = arena.rigid("x");
        let [a, b] = ["A", "B"].map(|name| arena.constructor(Constructor::Declared, name));
        let part = |row, place| [x, x, a, b][(mix(mix(mix(1, row), place), 0) >> 62) as usize];
        (x, (0..count).map(|row| (0..width).map(|place| part(row, place)).collect()).collect())
    }

    fn key(patterns: &[Type]) -> Key<'_> {
        Key { patterns, outcome: None }
    }

    #[test]
    fn rows_leave_in_any_order() {
        let (mut arena, mut sieve, mut present) = (Arena::default(), Sieve::default(), Vec::new());
        let (x, rows) = rows(&mut arena, 600, 4);
        for (number, row) in (0..).zip(&rows) {
            let found = sieve.search(&arena, key(row), &mut 0).unwrap();
            let fits = |old: &Equation| {
                rows[old.0 as usize].iter().zip(row).all(|(&s, &t)| s == t || s == x || t == x)
            };
            assert!(present.iter().filter(|old| fits(old)).all(|old| found.contains(old)));
            assert!(found.iter().all(|old| present.contains(old)));
            sieve.insert(&arena, Equation(number), key(row));
            present.push(Equation(number));
            if number % 3 == 2 {
                sieve.remove(present.swap_remove(mix(2, number) as usize % present.len()));
            }
        }
    }

    #[test]
    fn it_declines_rather_than_outgrow_its_room() {
        let (mut arena, mut sieve, mut declined) = (Arena::default(), Sieve::default(), false);
        for (number, row) in (0..).zip(&rows(&mut arena, 2000, 16).1) {
            declined |= sieve.search(&arena, key(row), &mut 0).is_none();
            sieve.insert(&arena, Equation(number), key(row));
        }
        assert!(declined);
        assert!(sieve.bytes() < 2 * super::ROOM_PER_PART * sieve.parts);
    }
}
