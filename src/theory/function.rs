//! A host's function that stands in place of a family's equations.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::error::Error;
use crate::term::{Arena, Type};

type Body = dyn Fn(&mut Arena, Type) -> Result<Option<Type>, Error> + Send + Sync;

/// Forks share it. It never unwinds: whoever makes one catches the host's panics.
pub(crate) struct Function(AssertUnwindSafe<Arc<Body>>);

impl Function {
    pub fn new(
        body: impl Fn(&mut Arena, Type) -> Result<Option<Type>, Error> + Send + Sync + 'static,
    ) -> Function {
        Function(AssertUnwindSafe(Arc::new(body)))
    }

    /// What an application of the family comes to, if the host can tell.
    pub fn call(&self, arena: &mut Arena, application: Type) -> Result<Option<Type>, Error> {
        (self.0.0)(arena, application)
    }
}

impl Clone for Function {
    fn clone(&self) -> Function {
        Function(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}
