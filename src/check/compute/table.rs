//! Between types and cells: one cell for a type, and a type for a cell.
//!
//! # Note: when a call is looked up
//! A family that calls itself twice takes exponential time unless equal calls share a cell. Finding
//! that cell costs several steps, and mostly there is none. So each equation that forks has an
//! account: a miss spends credit and a hit earns it. One that runs out stops looking for a while.
//! Each time the pause is three times as long and the credit after it twice as large, so looking in
//! vain takes an ever smaller share of the time, and yet no run of misses is too long to get past.
//! This decides only how much is shared, and never what is equal.

use super::heap::{Cell, Heap, Node};
use crate::budget::Limit;
use crate::term::{Arena, Facts, Family, Type, View};
use crate::theory::Equation;
use crate::util::{Map, post_order};

const CREDIT: u64 = 64;
const PAUSE: u64 = 256;
const HIT: u64 = 8;

/// How many labels are made anew in one quotation. A label that holds a family may be less
/// evaluated than its cell, and would hide that two calls are equal.
const REFRESHED: u32 = 96;

#[derive(Default)]
pub(super) struct Account {
    /// The chances to look that it still lets pass, and how often it has run out of credit.
    pause: u64,
    pauses: u32,
    spent: u64,
    earned: u64,
    /// What it has added to the table since the last pause.
    keys: Vec<Type>,
}

impl Account {
    #[inline]
    fn is_paused(&mut self) -> bool {
        self.pause.checked_sub(1).map(|rest| self.pause = rest).is_some()
    }

    /// Counts a hit, a miss, or a failure to look, and gives the keys that are not worth keeping.
    fn count(&mut self, hit: Option<bool>) -> Vec<Type> {
        let credit = CREDIT << self.pauses;
        match hit {
            Some(true) => self.earned += HIT,
            Some(false) => self.spent += 1,
            None => self.spent += credit,
        }
        if self.spent < credit + self.earned {
            return Vec::new();
        }
        let (pause, pauses) = (PAUSE * 3u64.pow(self.pauses), (self.pauses + 1).min(30));
        std::mem::replace(self, Account { pause, pauses, ..Account::default() }).keys
    }
}

#[derive(Default)]
pub(super) struct Table {
    /// A cell that equals the type. Any entry may be dropped at any time.
    pub cells: Map<Type, Cell>,
    pub accounts: Map<Equation, Account>,
    /// The account of [`Table::identical`].
    pub comparisons: Account,
}

impl Table {
    #[inline]
    pub fn import(&mut self, arena: &mut Arena, heap: &mut Heap, t: Type) -> Result<Cell, Limit> {
        self.cells.get(&t).copied().map_or_else(|| self.add(arena, heap, t), Ok)
    }

    #[cold]
    fn add(&mut self, arena: &mut Arena, heap: &mut Heap, root: Type) -> Result<Cell, Limit> {
        let cells = &mut self.cells;
        post_order(&mut Vec::new(), root, |t, needs| {
            let height = needs.len();
            needs.extend(arena.children(t).iter().filter(|&child| !cells.contains_key(child)));
            if needs.len() == height && !cells.contains_key(&t) {
                let node = match arena.view(t) {
                    View::Constructor(_) => Node::Constructor(t),
                    View::Rigid | View::Flexible | View::Bound(_) => Node::Variable,
                    View::Forall(body) => Node::Forall(cells[&body]),
                    View::Apply(f, x) => Node::Apply([cells[&f], cells[&x]]),
                    View::Family(family, arguments) => {
                        Node::Lazy(heap.call(family, arguments.iter().map(|t| cells[t])))
                    }
                };
                cells.insert(t, heap.add(node, t));
            }
            arena.tick()
        })?;
        Ok(cells[&root])
    }

    /// Another cell for the call that `equation` is about to rewrite, whose cell and arguments are
    /// `slots`. If there is none, this cell is remembered. See the note above.
    #[inline]
    pub fn recall(
        &mut self,
        (arena, heap): (&mut Arena, &mut Heap),
        (family, equation): (Family, Equation),
        slots: &[Cell],
    ) -> Result<Option<Cell>, Limit> {
        let account = self.accounts.entry(equation).or_default();
        if account.is_paused() {
            return Ok(None);
        }
        let arguments = slots[1..].iter().map(|&cell| quote(arena, heap, cell));
        let arguments = arguments.collect::<Result<Option<Vec<_>>, _>>()?;
        let found = arguments.map(|arguments| {
            let key = arena.call(family, &arguments);
            let cell = heap.follow(*self.cells.entry(key).or_insert_with(|| {
                account.keys.push(key);
                slots[0]
            }));
            (!matches!(heap.node(cell), Node::Busy)).then_some(cell)
        });
        for key in account.count(found.map(|cell| cell.is_some())) {
            self.cells.remove(&key);
        }
        Ok(found.flatten())
    }

    /// Whether two cells are seen to be one type as they stand. Two copies of a call that never
    /// ends are equal only in this way. It has an account, as a lookup does.
    pub fn identical(
        &mut self,
        arena: &mut Arena,
        heap: &mut Heap,
        [a, b]: [Cell; 2],
    ) -> Result<bool, Limit> {
        if self.comparisons.is_paused() {
            return Ok(false);
        }
        let same = quote(arena, heap, a)?.zip(quote(arena, heap, b)?).map(|(s, t)| s == t);
        self.comparisons.count(same);
        Ok(same == Some(true))
    }
}

/// A type that equals a cell, which becomes its label. Nothing is evaluated. None if the cell holds
/// itself, or a call that is being evaluated.
fn quote(arena: &mut Arena, heap: &mut Heap, root: Cell) -> Result<Option<Type>, Limit> {
    let (root, mut refresh, mut types) = (heap.follow(root), REFRESHED, Vec::new());
    // Each cell is visited twice: to ask for its children's labels, and to make its own.
    let quoted = post_order(&mut Vec::new(), (root, false), |(cell, asked), needs| {
        let (label, node) = (heap.label(cell), heap.node(cell));
        if let Some(label) = label.filter(|_| !asked) {
            if refresh == 0 || !arena.holds(label, Facts::FAMILY) || matches!(node, Node::Busy) {
                return Ok(());
            }
            refresh -= 1;
        }
        // Only a cycle has a path so long.
        if matches!(node, Node::Busy) || needs.len() > 2 * heap.len() {
            return Err(None);
        }
        let height = needs.len();
        needs[height - 1].1 = true;
        types.clear();
        for place in 0..heap.children(cell).len() {
            let child = heap.follow(heap.children(cell)[place]);
            if asked { types.extend(heap.label(child)) } else { needs.push((child, false)) }
        }
        match node {
            _ if needs.len() > height => {}
            Node::Lazy(call) | Node::Stuck(call) => {
                heap.set_label(cell, arena.call(call.family, &types));
            }
            Node::Forall(_) => heap.set_label(cell, arena.forall(types[0])),
            _ => heap.set_label(cell, arena.apply(types[0], types[1])),
        }
        arena.tick().map_err(Some)
    });
    quoted.map_or_else(|stop| stop.map_or(Ok(None), Err), |()| Ok(heap.label(root)))
}
