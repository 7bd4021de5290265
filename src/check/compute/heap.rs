//! The evaluator's cells, and the collector that drops those no longer in use.

use crate::term::{Family, Type};

/// An index into [`Heap::cells`]. It holds until the next collection.
pub(super) type Cell = u32;

/// A family, and where its arguments lie in [`Heap::arguments`].
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub family: Family,
    start: u32,
    arity: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Node {
    Constructor(Type),
    Variable,
    Apply([Cell; 2]),
    Forall(Cell),
    /// A family application that has not been evaluated.
    Lazy(Call),
    /// One that is being evaluated.
    Busy,
    /// One that no equation rewrites.
    Stuck(Call),
    /// The cell equals another.
    Link(Cell),
}

impl Node {
    #[inline]
    pub fn is_shape(self) -> bool {
        matches!(self, Node::Constructor(_) | Node::Apply(_) | Node::Forall(_))
    }
}

#[derive(Default)]
pub(super) struct Heap {
    /// Each node with its label: a type that the cell equals, or none. A constructor and a variable
    /// are their own labels.
    cells: Vec<(Node, Type)>,
    arguments: Vec<Cell>,
}

#[inline]
fn index(len: usize) -> u32 {
    u32::try_from(len).expect("the evaluator stops at half as many")
}

impl Heap {
    #[inline]
    pub fn add(&mut self, node: Node, label: Type) -> Cell {
        self.cells.push((node, label));
        index(self.cells.len() - 1)
    }

    #[inline]
    pub fn call(&mut self, family: Family, arguments: impl Iterator<Item = Cell>) -> Call {
        let start = index(self.arguments.len());
        arguments.for_each(|argument| self.arguments.push(argument));
        Call { family, start, arity: index(self.arguments.len()) - start }
    }

    #[inline]
    pub fn arguments(&self, call: Call) -> &[Cell] {
        &self.arguments[call.start as usize..][..call.arity as usize]
    }

    #[inline]
    pub fn node(&self, cell: Cell) -> Node {
        self.cells[cell as usize].0
    }

    #[inline]
    pub fn set(&mut self, cell: Cell, node: Node) {
        self.cells[cell as usize].0 = node;
    }

    #[inline]
    pub fn label(&self, cell: Cell) -> Option<Type> {
        Some(self.cells[cell as usize].1).filter(|&label| label != Type::NONE)
    }

    pub fn set_label(&mut self, cell: Cell, label: Type) {
        self.cells[cell as usize].1 = label;
    }

    #[inline]
    pub fn children(&self, cell: Cell) -> &[Cell] {
        match &self.cells[cell as usize].0 {
            Node::Apply(halves) => halves,
            Node::Forall(body) => std::slice::from_ref(body),
            &Node::Lazy(call) | &Node::Stuck(call) => self.arguments(call),
            _ => &[],
        }
    }

    /// The cell at the end of the links, which are shortened on the way.
    #[inline]
    pub fn follow(&mut self, mut cell: Cell) -> Cell {
        while let Node::Link(next) = self.node(cell) {
            if let beyond @ Node::Link(_) = self.node(next) {
                self.set(cell, beyond);
            }
            cell = next;
        }
        cell
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.arguments[..])
    }

    /// The number of cells and arguments.
    #[inline]
    pub fn len(&self) -> usize {
        self.cells.len() + self.arguments.len()
    }

    /// Copies what the roots can reach to a new heap, and points the roots there.
    pub fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a mut Cell>) {
        let old = &mut std::mem::take(self);
        self.cells.reserve(old.cells.len());
        self.arguments.reserve(old.arguments.len());
        // Each old cell's new place, plus 1.
        let places = &mut vec![0; old.cells.len()];
        let mut keep = |new: &mut Heap, old: &mut Heap, cell: Cell| {
            let cell = old.follow(cell) as usize;
            if places[cell] == 0 {
                places[cell] = new.add(old.cells[cell].0, old.cells[cell].1) + 1;
            }
            places[cell] - 1
        };
        roots.for_each(|root| *root = keep(self, old, *root));
        let (mut next, mut arguments) = (0, Vec::new());
        while let Some(&(mut node, _)) = self.cells.get(next) {
            match &mut node {
                Node::Apply(halves) => *halves = halves.map(|half| keep(self, old, half)),
                Node::Forall(body) => *body = keep(self, old, *body),
                Node::Lazy(call) | Node::Stuck(call) => {
                    arguments.extend_from_slice(old.arguments(*call));
                    arguments.iter_mut().for_each(|cell| *cell = keep(self, old, *cell));
                    *call = self.call(call.family, arguments.drain(..));
                }
                _ => {}
            }
            self.cells[next].0 = node;
            next += 1;
        }
    }
}
