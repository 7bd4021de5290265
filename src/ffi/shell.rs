//! What every exported function shares: one guard, and one way to read each sort of pointer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use libc::c_char;

use super::codes::{self, TYEQ_ERROR_ARGUMENT, TYEQ_ERROR_INTERNAL, TYEQ_OK};
use super::{tyeq_context, tyeq_status};
use crate::{Context, Error, ErrorKind};

pub(super) enum Failure {
    Refused(Error),
    /// Something that Rust's types would not have let through.
    Argument(&'static str),
    Panicked,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Refused(error)
    }
}

impl Failure {
    pub fn status(&self) -> tyeq_status {
        match self {
            Failure::Refused(error) => codes::error(error.kind()),
            Failure::Argument(_) => TYEQ_ERROR_ARGUMENT,
            Failure::Panicked => TYEQ_ERROR_INTERNAL,
        }
    }

    pub fn message(&self) -> &str {
        match self {
            Failure::Refused(error) => error.message(),
            Failure::Argument(message) => message,
            Failure::Panicked => "a fault in tyeq itself has left this context unusable",
        }
    }

    pub fn error(&self) -> Option<&Error> {
        if let Failure::Refused(error) = self { Some(error) } else { None }
    }
}

pub(super) type Outcome<T = ()> = Result<T, Failure>;

pub(super) const NULL: Failure = Failure::Argument("a pointer is null or misaligned");
pub(super) const RANGE: Failure = Failure::Argument("an index is out of range");
pub(super) const CODE: Failure = Failure::Argument("a code is not one that the header defines");

/// The one panic guard.
#[inline(always)]
fn guard<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(Failure::Panicked))
}

impl tyeq_context {
    pub(super) fn new(cx: Context) -> tyeq_context {
        tyeq_context { cx, failure: None, scratch: String::new(), is_busy: false, is_lent: false }
    }

    pub(super) fn boxed(cx: Context) -> *mut tyeq_context {
        give(tyeq_context::new(cx))
    }

    /// Keeps a failure as the last error, unless it only follows from the one that is there.
    #[cold]
    fn fail(&mut self, failure: Failure) -> tyeq_status {
        let kept = self.failure.take().filter(|_| failure.error().is_some_and(Error::is_inherited));
        self.failure.insert(kept.unwrap_or(failure)).status()
    }
}

/// A context, unless a call on it is under way. That call has borrowed the fields that it works
/// on, so the flag is read before any reference is made.
#[inline(always)]
pub(super) unsafe fn idle(cx: *const tyeq_context) -> Outcome<*mut tyeq_context> {
    if cx.is_null() {
        Err(NULL)
    } else if unsafe { (*cx).is_busy } {
        Err(busy())
    } else {
        Ok(cx.cast_mut())
    }
}

#[cold]
fn busy() -> Failure {
    Error::new(ErrorKind::Function, "the context is in the middle of another call").into()
}

/// Runs a call on a context and its scratch string, and records its failure there.
#[inline(always)]
unsafe fn attempt<T>(
    cx: *mut tyeq_context,
    work: impl FnOnce(&mut Context, &mut String) -> Outcome<T>,
) -> Result<T, tyeq_status> {
    unsafe {
        let cx = idle(cx).map_err(|failure| failure.status())?;
        if matches!((*cx).failure, Some(Failure::Panicked)) {
            return Err(TYEQ_ERROR_INTERNAL);
        }
        (*cx).is_busy = true;
        let outcome = guard(|| work(&mut (*cx).cx, &mut (*cx).scratch));
        (*cx).is_busy = false;
        outcome.map_err(|failure| (*cx).fail(failure))
    }
}

/// A call on a context that gives a status.
#[inline(always)]
pub(super) unsafe fn status(
    cx: *mut tyeq_context,
    work: impl FnOnce(&mut Context) -> Outcome,
) -> tyeq_status {
    unsafe { attempt(cx, |cx, _| work(cx)) }.err().unwrap_or(TYEQ_OK)
}

/// A call on a context that gives a value, which is 0 or null on failure.
#[inline(always)]
pub(super) unsafe fn value<T: Default>(
    cx: *mut tyeq_context,
    work: impl FnOnce(&mut Context) -> Outcome<T>,
) -> T {
    unsafe { attempt(cx, |cx, _| work(cx)) }.unwrap_or_default()
}

/// As [`value`], for a call that takes a string.
pub(super) unsafe fn named<T: Default>(
    cx: *mut tyeq_context,
    (text, len): (*const c_char, usize),
    work: impl FnOnce(&mut Context, &str) -> Result<T, Error>,
) -> T {
    let call = |cx: &mut Context, scratch: &mut String| {
        let text = str::from_utf8(unsafe { array(text.cast::<u8>(), len) }?);
        text.map_err(|_| Failure::Argument("a string is not UTF-8"))?.clone_into(scratch);
        Ok(work(cx, scratch)?)
    };
    unsafe { attempt(cx, call) }.unwrap_or_default()
}

/// A call with no context to record its failure in, that gives a status.
#[inline(always)]
pub(super) fn plain_status(work: impl FnOnce() -> Outcome) -> tyeq_status {
    guard(work).err().map_or(TYEQ_OK, |failure| failure.status())
}

/// A call with no context to record its failure in, that gives 0 or null for it.
#[inline(always)]
pub(super) fn plain_value<T: Default>(work: impl FnOnce() -> Outcome<T>) -> T {
    guard(work).unwrap_or_default()
}

#[inline(always)]
pub(super) unsafe fn borrow<'a, T>(object: *const T) -> Outcome<&'a T> {
    unsafe { object.as_ref() }.ok_or(NULL)
}

#[inline(always)]
pub(super) unsafe fn borrow_mut<'a, T>(object: *mut T) -> Outcome<&'a mut T> {
    unsafe { object.as_mut() }.ok_or(NULL)
}

/// An array of the host's. An empty one may be null. `T` is an integer, or a handle that wraps one.
#[inline(always)]
pub(super) unsafe fn array<'a, T>(items: *const T, count: usize) -> Outcome<&'a [T]> {
    match count {
        0 => Ok(&[]),
        _ if items.is_null() || !items.is_aligned() => Err(NULL),
        _ if count > u32::MAX as usize / size_of::<T>() => {
            Err(Failure::Argument("an array is impossibly long"))
        }
        _ => Ok(unsafe { std::slice::from_raw_parts(items, count) }),
    }
}

/// Writes an output, unless the host has passed null for it.
#[inline(always)]
pub(super) unsafe fn put<T>(output: *mut T, value: T) {
    if !output.is_null() {
        unsafe { output.write_unaligned(value) }
    }
}

/// Lends a slice to the host: writes its length, and gives its start.
pub(super) unsafe fn lend<T, U>(items: &[T], count: *mut usize) -> Outcome<*const U> {
    if count.is_null() {
        return Err(NULL);
    }
    unsafe { put(count, items.len()) };
    Ok(items.as_ptr().cast())
}

/// Hands an object over to the host.
pub(super) fn give<T>(object: T) -> *mut T {
    Box::into_raw(Box::new(object))
}

/// Takes back and drops an object that [`give`] made. Null is ignored.
pub(super) unsafe fn free<T>(object: *mut T) {
    if !object.is_null() {
        drop(unsafe { Box::from_raw(object) });
    }
}
