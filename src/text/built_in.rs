//! The names that a file may use without declaring them: the built-in families, and the outcomes of
//! comparisons. A file's own declaration of such a name, wherever it stands, hides the built-in one.
//! So the file has to be hoisted first.

use super::cursor::Cursor;
use super::names::Meaning;
use crate::{Error, Family, Operation, Outcome, Type};

/// The file's constructor for an outcome, if it declares one.
fn declared(cursor: &Cursor, outcome: Outcome) -> Option<Type> {
    cursor.names.get_plain(outcome.name())?.get().ok()
}

pub(super) fn family(cursor: &mut Cursor, operation: Operation) -> Result<Family, Error> {
    let chosen = Outcome::ALL.map(|outcome| declared(cursor, outcome));
    cursor.cx.arena.make_room(0)?;
    Ok(cursor.cx.arena.operation_giving(operation, |outcome| chosen[outcome as usize]))
}

/// What a name means that the file does not declare.
pub(super) fn meaning(cursor: &mut Cursor, name: &str) -> Result<Option<Meaning>, Error> {
    if let Some(&operation) = Operation::ALL.iter().find(|operation| operation.name() == name) {
        return family(cursor, operation).map(|family| Some(Meaning::of_family(family)));
    }
    let outcome = Outcome::ALL.into_iter().find(|outcome| outcome.name() == name);
    outcome.map(|outcome| cursor.cx.outcome(outcome).map(Meaning::of_type)).transpose()
}
