//! A mark by which an unchanged value is known again without being compared.

use std::sync::Arc;

/// Equal only to its clones. A value that carries one takes a new one when it changes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stamp(Arc<()>);

impl Stamp {
    pub fn has_clones(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

impl PartialEq for Stamp {
    fn eq(&self, other: &Stamp) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
