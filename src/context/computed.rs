//! Computed families: a host's function in place of equations.
//!
//! # Note: the lent context
//! The function is handed a context, so that it reads and builds types with the calls that the host
//! already knows. That context has the asking one's arena, and nothing else of it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::Context;
use crate::error::{Error, ErrorKind};
use crate::term::{Arena, Facts, Family, Type};
use crate::theory::Function;

type Answered = Result<Option<Type>, Box<dyn std::error::Error>>;

impl Context {
    /// Defines a family that has no equations by a function of its reduced arguments.
    ///
    /// The function gives the result, or none if it cannot yet tell, and is then asked again when
    /// an argument changes. It must be pure, and its answer must hold whatever the variables and
    /// stuck applications in the arguments turn out to be. With the context that it is handed it
    /// may take types apart and build others, but may not declare, make a variable, or ask.
    ///
    /// If it fails or panics, the query ends with [`ErrorKind::Function`]. Forks share it, and may
    /// call it at the same time.
    pub fn set_function(
        &mut self,
        family: Family,
        function: impl Fn(&mut Context, &[Type]) -> Result<Option<Type>, Box<dyn std::error::Error>>
        + Send
        + Sync
        + 'static,
    ) -> Result<(), Error> {
        self.require_own()?;
        let function = Function::new(move |arena, call| lend(arena, call, &function));
        Arc::make_mut(&mut self.theory).set_function(&self.arena, family, function)?;
        self.solver.family_changed(family);
        Ok(())
    }

    /// Refuses a call that a computed family's function may not make.
    #[inline]
    pub(crate) fn require_own(&self) -> Result<(), Error> {
        const MESSAGE: &str =
            "a computed family's function may only take types apart and build them";
        if self.is_lent { Err(Error::new(ErrorKind::Function, MESSAGE)) } else { Ok(()) }
    }
}

fn lend(
    arena: &mut Arena,
    call: Type,
    function: &dyn Fn(&mut Context, &[Type]) -> Answered,
) -> Result<Option<Type>, Error> {
    // The function could not tell a variable that is bound outside the call from one bound inside.
    if arena.holds(call, Facts::LOOSE) && arena.holds(call, Facts::FORALL) {
        return Ok(None);
    }
    let (arguments, meter, mut lent) =
        (arena.children(call).to_vec(), arena.meter.clone(), Context::new());
    lent.is_lent = true;
    std::mem::swap(arena, &mut lent.arena);
    let answered = catch_unwind(AssertUnwindSafe(|| function(&mut lent, &arguments)));
    std::mem::swap(arena, &mut lent.arena);
    arena.meter = meter;
    arena.meter.room = 0;
    let cause = match answered {
        Ok(Ok(result)) => match result.map(|t| arena.check(t)).transpose() {
            Ok(Some(t)) if arena.reach(t) > arena.reach(call) => {
                "its result is the inside of a `forall`".into()
            }
            Ok(result) => return Ok(result),
            Err(error) => error.to_string(),
        },
        Ok(Err(error)) => error.to_string(),
        Err(_) => "it panicked".into(),
    };
    let message = format!("the function failed on `{}`: {cause}", arena.brief(call));
    let tag = arena.family_of(call).map_or(0, |family| arena.family_tag(family));
    Err(Error::new(ErrorKind::Function, message).with_tag(tag))
}
