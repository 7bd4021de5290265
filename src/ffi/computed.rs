//! Computed families.

use libc::{c_char, c_void};

use super::shell::*;
use super::*;
use crate::{Error, ErrorKind, Family, Type};

/// A computed family's function. See `tyeq_family_set_function`.
pub type tyeq_compute = Option<
    unsafe extern "C" fn(
        lent: *mut tyeq_context,
        arguments: *const tyeq_type,
        count: usize,
        data: *mut c_void,
    ) -> tyeq_type,
>;

/// Frees the data of a computed family's function.
pub type tyeq_destroy = Option<unsafe extern "C" fn(data: *mut c_void)>;

/// The host's data, which is destroyed when this is dropped.
struct Data {
    pointer: *mut c_void,
    destroy: tyeq_destroy,
}

// SAFETY: the header has the host promise this for any context that it moves or forks.
unsafe impl Send for Data {}
unsafe impl Sync for Data {}

impl Data {
    fn pointer(&self) -> *mut c_void {
        self.pointer
    }
}

impl Drop for Data {
    fn drop(&mut self) {
        if let Some(destroy) = self.destroy {
            unsafe { destroy(self.pointer) }
        }
    }
}

/// Wraps the lent context for one call of the host's function, and reads what that has said.
fn lending(
    cx: &mut Context,
    call: impl FnOnce(*mut tyeq_context) -> tyeq_type,
) -> Result<Option<Type>, Box<dyn std::error::Error>> {
    let mut lent = tyeq_context::new(std::mem::take(cx));
    lent.is_lent = true;
    let result = call(&raw mut lent);
    *cx = lent.cx;
    match (result, lent.failure) {
        (0, Some(failure)) | (_, Some(failure @ Failure::Panicked)) => {
            Err(failure.message().into())
        }
        (0, None) => Ok(None),
        _ => Ok(Some(Type::from_raw(result))),
    }
}

/// == Computed families ==
///
/// Defines a family that has no equations by a function of its reduced arguments. The function
/// must be pure, and its result must hold whatever the variables and stuck applications in the
/// arguments turn out to be. The library keeps `compute`, `data` and `destroy`. The last two may
/// be null.
///
/// Results   The function returns the result, or 0 if it cannot tell yet, and is then asked again
///           when an argument changes. If it returns 0 while `lent` has an error, from `tyeq_fail`
///           or from a refused call, it has failed. The query or check then ends with
///           `TYEQ_ERROR_FUNCTION` and that error's message, and the context stays usable.
///           `tyeq_mark` may call it too, and leaves a failure for the next query to meet.
/// Calls     `lent` and `arguments` hold until it returns. With `lent` it may take types apart,
///           build and show them, and get built-in families and outcomes. A call that declares,
///           makes a variable, assumes, asks, releases or forks is refused. So is every call on
///           the context that is asking, which keeps no error for it. `tyeq_context_free` ignores
///           both contexts. It must not change or free the query or answer that is in use.
/// Throws    It must return. No exception or `longjmp` may leave it, or leave `destroy`.
/// Forks     share it and `data`, and each calls it on its own thread, perhaps at the same time.
/// Cancels   do not interrupt it. The query ends after it has returned. Each call is one step.
/// `destroy` is called on `data` exactly once: before this call returns if it fails, and otherwise
///           on the thread that frees the last context to have the function, or that releases it
///           there. It must not use that context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_family_set_function(
    cx: *mut tyeq_context,
    family: tyeq_family,
    compute: tyeq_compute,
    data: *mut c_void,
    destroy: tyeq_destroy,
) -> tyeq_status {
    let data = Data { pointer: data, destroy };
    unsafe {
        status(cx, |cx| {
            let compute = compute.ok_or(NULL)?;
            Ok(cx.set_function(Family::from_raw(family), move |cx, arguments| {
                let (start, count) = (arguments.as_ptr().cast(), arguments.len());
                lending(cx, |lent| compute(lent, start, count, data.pointer()))
            })?)
        })
    }
}

/// Makes `TYEQ_ERROR_FUNCTION`, with a copy of this message, the context's last error, and gives
/// 0. A computed family's function fails by `return tyeq_fail(lent, message, len)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_fail(
    lent: *mut tyeq_context,
    message: *const c_char,
    len: usize,
) -> tyeq_type {
    unsafe { named(lent, (message, len), |_, text| Err(Error::new(ErrorKind::Function, text))) }
}
