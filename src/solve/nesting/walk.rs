//! Goes through a query's implications, each before those inside it, and keeps the closure in step.

use super::workspace::Workspace;
use crate::query::{Implication, Query};
use crate::solve::closure::Snapshot;

#[derive(Default)]
pub(super) struct Walk {
    next: u32,
    /// The implications that have been entered and not left, each with the state before it.
    around: Vec<(Implication, Snapshot)>,
}

impl Walk {
    /// The next implication for which `stop` holds. The closure is then as it was left by the last
    /// such implication around it.
    #[inline]
    pub fn next(
        &mut self,
        ws: &mut Workspace,
        stop: impl Fn(Implication) -> bool,
    ) -> Option<Implication> {
        let query = ws.inputs.query;
        let within =
            (self.next..=query.implications().len() as u32).map(Implication).find(|&i| stop(i))?;
        self.next = within.0 + 1;
        if within != Implication::ROOT {
            let left = |(open, _): &mut (Implication, _)| !query.extent(*open).contains(within);
            let outermost = std::iter::from_fn(|| self.around.pop_if(left)).last();
            outermost.inspect(|(_, snapshot)| ws.rollback(snapshot));
            self.around.push((within, ws.snapshot()));
        }
        Some(within)
    }

    /// Passes over the implications inside one.
    pub fn skip(&mut self, query: &Query, within: Implication) {
        self.next = query.extent(within).end;
    }
}
