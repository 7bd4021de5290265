//! The text format.

use libc::c_char;

use super::codes::*;
use super::query::optional;
use super::shell::*;
use super::*;
use crate::Type;
use crate::text::{self, Question, Script};

/// == Text ==
///
/// A type in the text format, in space linear in its graph. The caller frees it with
/// `tyeq_text_free`. Null on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_show(cx: *mut tyeq_context, t: tyeq_type) -> *mut tyeq_text {
    unsafe { value(cx, |cx| Ok(give(tyeq_text(text::show(cx, Type::from_raw(t))?)))) }
}

/// A `.tyeq` file that gives the same answer as a `TYEQ_QUESTION_` about `query` does now.
/// `subject` counts only for `TYEQ_QUESTION_REDUCE`, and `query` may be null. The caller frees it
/// with `tyeq_text_free`. Null on failure.
///
/// Kept bindings are applied to it, so dump a query before keeping its answer. A computed family has
/// an instance for each call that has had an answer, so dump a query after asking it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_dump(
    cx: *mut tyeq_context,
    query: *const tyeq_query,
    question: u32,
    subject: tyeq_type,
) -> *mut tyeq_text {
    unsafe {
        value(cx, |cx| {
            let question = match question {
                TYEQ_QUESTION_SOLVE => Question::Solve,
                TYEQ_QUESTION_NORMALISE => Question::Normalise,
                TYEQ_QUESTION_KEEP => Question::Keep,
                TYEQ_QUESTION_MATCH => Question::Match,
                TYEQ_QUESTION_REDUCE => Question::Reduce(Type::from_raw(subject)),
                _ => return Err(CODE),
            };
            Ok(give(tyeq_text(text::dump(cx, optional(query), question)?)))
        })
    }
}

/// A text's bytes; null on failure. The pointer holds until the text is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_text_bytes(text: *const tyeq_text, len: *mut usize) -> *const c_char {
    unsafe { plain_value(|| lend(borrow(text)?.0.as_bytes(), len)) }
}

/// Frees a text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_text_free(text: *mut tyeq_text) {
    unsafe { free(text) }
}

/// Reads the bytes of a `.tyeq` file, and declares what stands above its first query. Each tag in
/// it is a range of the file's UTF-8 text: the start in the high half, and the end in the low.
/// The caller frees the script with `tyeq_script_free`. Null on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_script_read(
    cx: *mut tyeq_context,
    bytes: *const c_char,
    len: usize,
) -> *mut tyeq_script {
    unsafe {
        value(cx, |cx| {
            // Copied, because the bytes may be the context's own.
            let bytes = array(bytes.cast::<u8>(), len)?.to_vec();
            let script = Script::read(cx, &text::decode(&bytes).map_err(|(_, error)| error)?)?;
            Ok(give(tyeq_script { script, name: String::new() }))
        })
    }
}

/// Declares the instances up to a script's next query, and puts that query in `query`. At the end
/// of the script `question` is 0. `subject` is the type to reduce, or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_script_next(
    cx: *mut tyeq_context,
    script: *mut tyeq_script,
    query: *mut tyeq_query,
    question: *mut u32,
    subject: *mut tyeq_type,
    line: *mut usize,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| {
            let (script, query) = (borrow_mut(script)?, borrow_mut(query)?);
            let Some(task) = script.script.next(cx)? else {
                put(question, 0);
                return Ok(());
            };
            let asked = match task.question {
                Question::Solve => (TYEQ_QUESTION_SOLVE, 0),
                Question::Normalise => (TYEQ_QUESTION_NORMALISE, 0),
                Question::Keep => (TYEQ_QUESTION_KEEP, 0),
                Question::Match => (TYEQ_QUESTION_MATCH, 0),
                Question::Reduce(t) => (TYEQ_QUESTION_REDUCE, t.to_raw()),
            };
            (script.name, query.0) = (task.name, task.query);
            put(question, asked.0);
            put(subject, asked.1);
            put(line, task.line);
            Ok(())
        })
    }
}

/// The name of the last query that a script gave; null on failure. The pointer holds until the
/// script's next use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_script_name(
    script: *const tyeq_script,
    len: *mut usize,
) -> *const c_char {
    unsafe { plain_value(|| lend(borrow(script)?.name.as_bytes(), len)) }
}

/// Frees a script.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_script_free(script: *mut tyeq_script) {
    unsafe { free(script) }
}
