//! The instance index: a discrimination tree over patterns written out in prefix order.
//!
//! `F [a] Int` is the path `Apply, [], *, Int`. All variables are `*`, so the index is exact for
//! linear patterns, and its caller checks the rest.

use super::equation::Equation;
use super::unify::Shape;
use super::validate::MAX_PATTERN_SIZE;
use crate::term::{Arena, Type, View};
use crate::util::Map;

/// The label of an edge: one of these two, or a constructor's handle.
pub(super) const STAR: u32 = u32::MAX;
pub(super) const APPLY: u32 = u32::MAX - 1;

/// The path of some patterns, in which a family application counts as a variable.
pub(super) fn labels(arena: &Arena, patterns: &[Type]) -> impl Iterator<Item = u32> {
    let (mut pending, mut size) = (patterns.iter().rev().copied().collect::<Vec<_>>(), 0);
    std::iter::from_fn(move || {
        let pattern = pending.pop()?;
        size += 1;
        Some(match arena.view(pattern) {
            // A right side has no size limit, so its far end is left out.
            _ if size > MAX_PATTERN_SIZE => STAR,
            View::Constructor(_) => pattern.0,
            View::Apply(function, argument) => {
                pending.extend([argument, function]);
                APPLY
            }
            _ => STAR,
        })
    })
}

#[derive(Clone, Copy, Default)]
struct Node {
    parent: u32,
    label: u32,
    /// The equation that made the node. None below it is older.
    oldest: u32,
    star: u32,
    apply: u32,
    /// The newest child that is not the star; the others follow by `sibling`.
    child: u32,
    sibling: u32,
    /// The node whose `sibling` this is.
    younger: u32,
    /// The equation that made the first of those children.
    oldest_test: u32,
    /// At the end of a path, the newest entry for it.
    entry: u32,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    equation: u32,
    older: u32,
}

/// The trees of all families. In both vectors place 0 stands for none.
#[derive(Clone)]
pub(crate) struct Index {
    nodes: Vec<Node>,
    entries: Vec<Entry>,
    /// The edges for constructors, but for each node's newest.
    edges: Map<(u32, u32), u32>,
    free_nodes: Vec<u32>,
    free_entries: Vec<u32>,
}

/// Stores an item in a free place, or else a new one.
fn store<T>(items: &mut Vec<T>, free: &mut Vec<u32>, item: T) -> u32 {
    let Some(place) = free.pop() else {
        items.push(item);
        return items.len() as u32 - 1;
    };
    items[place as usize] = item;
    place
}

impl Default for Index {
    fn default() -> Index {
        let (nodes, entries) = (vec![Node::default()], vec![Entry::default()]);
        Index {
            nodes,
            entries,
            edges: Map::default(),
            free_nodes: Vec::new(),
            free_entries: Vec::new(),
        }
    }
}

impl Index {
    #[inline]
    fn follow(&self, parent: u32, label: u32) -> u32 {
        let node = &self.nodes[parent as usize];
        let newest = &self.nodes[node.child as usize];
        match label {
            STAR => node.star,
            APPLY => node.apply,
            _ if newest.label == label => node.child,
            _ if newest.sibling == 0 => 0,
            _ => self.edges.get(&(parent, label)).copied().unwrap_or(0),
        }
    }

    /// Files an equation under the path of `patterns`.
    pub fn insert(&mut self, arena: &Arena, root: &mut u32, patterns: &[Type], equation: Equation) {
        if *root == 0 {
            *root = self.grow(0, STAR, equation);
        }
        let mut at = *root;
        for label in labels(arena, patterns) {
            at = match self.follow(at, label) {
                0 => self.grow(at, label, equation),
                child => child,
            };
        }
        let entry = Entry { equation: equation.0, older: self.nodes[at as usize].entry };
        self.nodes[at as usize].entry = store(&mut self.entries, &mut self.free_entries, entry);
    }

    fn grow(&mut self, parent: u32, label: u32, equation: Equation) -> u32 {
        let sibling = if label == STAR { 0 } else { self.nodes[parent as usize].child };
        let node = Node { parent, label, oldest: equation.0, sibling, ..Node::default() };
        let id = store(&mut self.nodes, &mut self.free_nodes, node);
        let above = &mut self.nodes[parent as usize];
        if label == STAR {
            above.star = if parent == 0 { 0 } else { id };
            return id;
        }
        above.child = id;
        if label == APPLY {
            above.apply = id;
        }
        if sibling == 0 {
            above.oldest_test = equation.0;
        } else {
            self.nodes[sibling as usize].younger = id;
            self.edges.insert((parent, self.nodes[sibling as usize].label), sibling);
        }
        id
    }

    /// Takes back an [`Index::insert`], of any age.
    pub fn remove(&mut self, arena: &Arena, root: &mut u32, patterns: &[Type], equation: Equation) {
        let mut at = labels(arena, patterns).fold(*root, |at, label| self.follow(at, label));
        let (mut newer, mut entry) = (0, self.nodes[at as usize].entry);
        while self.entries[entry as usize].equation != equation.0 {
            (newer, entry) = (entry, self.entries[entry as usize].older);
        }
        match (newer, self.entries[entry as usize].older) {
            (0, older) => self.nodes[at as usize].entry = older,
            (_, older) => self.entries[newer as usize].older = older,
        }
        self.free_entries.push(entry);
        while let Node { entry: 0, star: 0, child: 0, parent, .. } = self.nodes[at as usize] {
            self.free_nodes.push(at);
            if parent == 0 {
                *root = 0;
                return;
            }
            self.unlink(self.nodes[at as usize]);
            at = parent;
        }
    }

    fn unlink(&mut self, Node { parent, label, sibling, younger, .. }: Node) {
        let above = &mut self.nodes[parent as usize];
        match label {
            STAR => return above.star = 0,
            APPLY => above.apply = 0,
            _ => {}
        }
        if younger == 0 {
            above.child = sibling;
            self.edges.remove(&(parent, self.nodes[sibling as usize].label));
        } else {
            self.nodes[younger as usize].sibling = sibling;
            self.edges.remove(&(parent, label));
        }
        if sibling != 0 {
            self.nodes[sibling as usize].younger = younger;
        }
    }

    pub fn bytes(&self) -> usize {
        let nodes = (self.nodes.len() - self.free_nodes.len()) * size_of::<Node>();
        let entries = (self.entries.len() - self.free_entries.len()) * size_of::<Entry>();
        nodes + entries + self.edges.allocation_size()
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Mode {
    /// Find the equations that match now: an unknown subject fits only a variable.
    #[default]
    Match,
    /// Find the equations that might match later: an unknown subject fits anything.
    Unify,
}

#[derive(Clone, Copy)]
struct Branch {
    node: u32,
    /// The subjects still to compare, as a list in `Search::lists`; 0 is the empty list.
    subjects: u32,
    /// How many whole patterns to pass over first.
    skip: u32,
    /// Whether the node's older siblings are to be tried too.
    with_siblings: bool,
}

/// A search in progress. Its subjects are types, or classes of types.
#[derive(Clone, Default)]
pub(crate) struct Search {
    mode: Mode,
    before: u32,
    branches: Vec<Branch>,
    lists: Vec<(u32, u32)>,
    entry: u32,
    /// When matching: each unknown subject that some equation tests, with the oldest such equation.
    pub blockers: Vec<(Equation, u32)>,
}

impl Search {
    /// Starts a search among the equations older than `before`.
    #[inline]
    pub fn start(
        &mut self,
        root: u32,
        subjects: impl DoubleEndedIterator<Item = u32>,
        mode: Mode,
        before: Option<Equation>,
    ) {
        (self.mode, self.before, self.entry) = (mode, before.map_or(u32::MAX, |e| e.0), 0);
        self.branches.clear();
        self.blockers.clear();
        self.lists.clear();
        let subjects = subjects.rev().fold(0, |rest, subject| self.cons(subject, rest));
        self.branch(root, subjects, 0, false);
    }

    #[inline]
    fn cons(&mut self, first: u32, rest: u32) -> u32 {
        self.lists.push((first, rest));
        self.lists.len() as u32
    }

    #[inline]
    fn branch(&mut self, node: u32, subjects: u32, skip: u32, with_siblings: bool) {
        if node != 0 {
            self.branches.push(Branch { node, subjects, skip, with_siblings });
        }
    }

    /// The next candidate, in no set order. `look` is called only for subjects that are tested.
    pub fn next(&mut self, index: &Index, look: impl FnMut(u32) -> Shape<u32>) -> Option<Equation> {
        self.next_within(index, look, None)
    }

    /// As [`Search::next`], but it pauses when it has no `detours` left. A detour is a candidate, or
    /// a step over a part of a pattern that an unknown subject fits.
    #[inline(always)]
    pub(super) fn next_within(
        &mut self,
        index: &Index,
        mut look: impl FnMut(u32) -> Shape<u32>,
        mut detours: Option<&mut usize>,
    ) -> Option<Equation> {
        loop {
            if let Some(left) = &mut detours {
                let skipping = self.branches.last().is_some_and(|b| b.with_siblings || b.skip > 0);
                **left = left.checked_sub(usize::from(skipping || self.entry != 0))?;
            }
            while self.entry != 0 {
                let entry = index.entries[self.entry as usize];
                self.entry = entry.older;
                if entry.equation < self.before {
                    return Some(Equation(entry.equation));
                }
            }
            let Branch { node: at, subjects, mut skip, with_siblings } = self.branches.pop()?;
            let node = &index.nodes[at as usize];
            if with_siblings {
                self.branch(node.sibling, subjects, skip, true);
                skip += 2 * u32::from(node.label == APPLY);
            }
            if node.oldest >= self.before {
                continue;
            }
            if skip > 0 {
                self.branch(node.child, subjects, skip - 1, true);
                self.branch(node.star, subjects, skip - 1, false);
            } else if subjects == 0 {
                self.entry = node.entry;
            } else {
                let (subject, rest) = self.lists[subjects as usize - 1];
                self.branch(node.star, rest, 0, false);
                if node.child != 0 {
                    self.test(index, at, subject, look(subject), rest);
                }
            }
        }
    }

    fn test(&mut self, index: &Index, at: u32, subject: u32, shape: Shape<u32>, rest: u32) {
        let node = &index.nodes[at as usize];
        match shape {
            Shape::Constructor(Type::NONE) => {}
            Shape::Constructor(c) => self.branch(index.follow(at, c.0), rest, 0, false),
            Shape::Apply(function, argument) => {
                let rest = self.cons(argument, rest);
                let subjects = self.cons(function, rest);
                self.branch(node.apply, subjects, 0, false);
            }
            _ if self.mode == Mode::Unify => self.branch(node.child, rest, 0, true),
            _ => self.blockers.push((Equation(node.oldest_test), subject)),
        }
    }
}
