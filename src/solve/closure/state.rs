//! # Note: the life of a call
//!
//! A call is in one state. It only ever moves down this table, but for a rollback.
//!
//! | State | Meaning | What moves it on |
//! | --- | --- | --- |
//! | `Idle` | Nothing has needed it, and no table knows of it, unless a wall is being tested. | Its class is demanded. If the machine reduces it: `Fired`. Otherwise it is keyed: `Waiting`, or `Inert`. |
//! | `Waiting` | No step fits yet. It is tried again whenever a class that it waits for changes. | A step fits: `Fired`. If that step may be loopy, the call is parked and tested: `Cleared` or `Loopy`. |
//! | `Cleared` | As `Waiting`, and off every cycle. | Its step is taken: `Fired`. |
//! | `Loopy` | As `Waiting`, and on a cycle. | Its step is taken: `Fired`. The depth or the allowance is used up: `Cut`. |
//! | `Inert` | Its family has no way to rewrite it. | |
//! | `Cut` | It could be unfolded, and is not. | |
//! | `Fired` | It has been rewritten, and the result is in its class. | |
//! | `Duplicate` | Another call with equal arguments does its work. | |
//!
//! SubstFam makes any keyed call a `Duplicate`, and of two prefers one that the machine has rewritten.
//! An application of two types uses three of the
//! states: it is `Idle` until its class is watched, then `Waiting`, and perhaps a `Duplicate`.
//!
//! Apart from its state, a call may be on some of the [`Queues`](super::queues::Queues), which say
//! only what is to be looked at next:
//!
//! | Queue | A call joins it when | What happens to it there |
//! | --- | --- | --- |
//! | `dirty` | An argument's class loses a merge. | SubstFam; if it is no duplicate, on to `active`. |
//! | `active` | Its class is demanded, or a class that it waits for changes. | Top. |
//! | `parked` | Its step may be loopy. | The test for a cycle; then back to `active`. |
//! | `stalled`, `wary` | Top has failed on it, for the first time. | Its arguments are demanded in full. |
//! | `numeric` | It is arithmetic and has been keyed, or its class comes to be watched. | The arithmetic is told of it. |
//! | `improvable` | It is injective, and Top has failed on it in a trial. | The improver's guesses. |

/// See the note above.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum State {
    Idle,
    Waiting,
    Cleared,
    Loopy,
    Inert,
    Cut,
    Fired,
    Duplicate,
}

impl State {
    pub const BITS: u32 = 7;

    #[inline(always)]
    pub fn from_bits(bits: u32) -> State {
        match bits & State::BITS {
            0 => State::Idle,
            1 => State::Waiting,
            2 => State::Cleared,
            3 => State::Loopy,
            4 => State::Inert,
            5 => State::Cut,
            6 => State::Fired,
            _ => State::Duplicate,
        }
    }

    /// Whether Top may yet rewrite the call.
    #[inline(always)]
    pub fn may_fire(self) -> bool {
        self < State::Inert
    }

    /// Whether the call stands for itself: nothing has rewritten it, or taken its place.
    #[inline(always)]
    pub fn is_stuck(self) -> bool {
        self < State::Fired
    }
}
