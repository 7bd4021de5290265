//! Building queries, and reading them back.

use super::shell::*;
use super::*;
use crate::{Equality, Error, Given, Implication, Type};

/// == Queries ==
///
/// An empty query. The caller frees it with `tyeq_query_free`. Its handles are checked when it is
/// asked, which may be any number of times.
#[unsafe(no_mangle)]
pub extern "C" fn tyeq_query_new() -> *mut tyeq_query {
    give(tyeq_query(Query::new()))
}

/// Frees a query.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_query_free(query: *mut tyeq_query) {
    unsafe { free(query) }
}

/// Empties a query, and keeps its memory for the next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_query_clear(query: *mut tyeq_query) -> tyeq_status {
    unsafe { plain_status(|| borrow_mut(query).map(|query| query.0.clear())) }
}

/// Assumes `left ~ right` throughout the open implication, or else the whole query. If a side is
/// 0, so is the result, and asking the query fails too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_query_given(
    query: *mut tyeq_query,
    left: tyeq_type,
    right: tyeq_type,
    tag: u64,
) -> tyeq_given {
    plain_value(|| {
        let given =
            unsafe { borrow_mut(query) }?.0.given(Type::from_raw(left), Type::from_raw(right), tag);
        require_types([left, right]).map(|()| given.to_raw())
    })
}

/// Asks for `left ~ right` in the open implication, or else at the top of the query. If a side is
/// 0 this fails, and asking the query fails too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_query_wanted(
    query: *mut tyeq_query,
    left: tyeq_type,
    right: tyeq_type,
    tag: u64,
    wanted: *mut tyeq_wanted,
) -> tyeq_status {
    plain_status(|| unsafe {
        let added = borrow_mut(query)?.0.wanted(Type::from_raw(left), Type::from_raw(right), tag);
        require_types([left, right]).map(|()| put(wanted, added.index() as u32))
    })
}

fn require_types<const N: usize>(types: [tyeq_type; N]) -> Outcome {
    if types.contains(&0) { Err(Error::handle(0, "a type").into()) } else { Ok(()) }
}

/// Opens an implication inside the open one; 0 on failure. It binds the rigid variables `forall`
/// and the flexible variables `exists`, which nothing outside it may use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_query_begin(
    query: *mut tyeq_query,
    forall: *const tyeq_type,
    forall_count: usize,
    exists: *const tyeq_type,
    exists_count: usize,
    tag: u64,
) -> tyeq_implication {
    unsafe {
        plain_value(|| {
            // Copied, because they may be the query's own.
            let forall = array(forall.cast::<Type>(), forall_count)?.to_vec();
            let exists = array(exists.cast::<Type>(), exists_count)?.to_vec();
            Ok(borrow_mut(query)?.0.begin(&forall, &exists, tag).index() as u32)
        })
    }
}

/// Adds a rigid variable to those that the open implication binds. The top of the query needs no
/// binders, so there this does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_query_add_forall(
    query: *mut tyeq_query,
    variable: tyeq_type,
) -> tyeq_status {
    plain_status(|| {
        unsafe { borrow_mut(query) }?.0.add_forall(Type::from_raw(variable));
        require_types([variable])
    })
}

/// The same for a flexible variable. A type checker calls it for each one that it makes, as it
/// cannot know on entering a branch which it will need.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_query_add_exists(
    query: *mut tyeq_query,
    variable: tyeq_type,
) -> tyeq_status {
    plain_status(|| {
        unsafe { borrow_mut(query) }?.0.add_exists(Type::from_raw(variable));
        require_types([variable])
    })
}

/// Closes the open implication. Any that are left open end with the query.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_query_end(query: *mut tyeq_query) -> tyeq_status {
    unsafe { plain_status(|| Ok(borrow_mut(query)?.0.end()?)) }
}

/// The numbers of givens, wanteds and implications in a query.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_query_counts(
    query: *const tyeq_query,
    givens: *mut usize,
    wanteds: *mut usize,
    implications: *mut usize,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let query = &borrow(query)?.0;
            put(givens, query.givens().len());
            put(wanteds, query.wanteds().len());
            put(implications, query.implications().len());
            Ok(())
        })
    }
}

/// The handle of a query's given, counting from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_query_given_at(query: *const tyeq_query, index: usize) -> tyeq_given {
    unsafe {
        plain_value(|| {
            borrow(query)?
                .0
                .givens()
                .get(index)
                .map(|_| Given::in_query(index).to_raw())
                .ok_or(RANGE)
        })
    }
}

/// The parts of a given of an open scope or of `query`, which may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_given_parts(
    cx: *mut tyeq_context,
    query: *const tyeq_query,
    given: tyeq_given,
    left: *mut tyeq_type,
    right: *mut tyeq_type,
    tag: *mut u64,
    within: *mut tyeq_implication,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| {
            put_equality(
                &cx.given(optional(query), Given::from_raw(given))?,
                left,
                right,
                tag,
                within,
            );
            Ok(())
        })
    }
}

/// The parts of a wanted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_wanted_parts(
    query: *const tyeq_query,
    wanted: tyeq_wanted,
    left: *mut tyeq_type,
    right: *mut tyeq_type,
    tag: *mut u64,
    within: *mut tyeq_implication,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            put_equality(
                borrow(query)?.0.wanteds().get(wanted as usize).ok_or(RANGE)?,
                left,
                right,
                tag,
                within,
            );
            Ok(())
        })
    }
}

/// The implication around an implication, and its tag.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_implication_parts(
    query: *const tyeq_query,
    implication: tyeq_implication,
    parent: *mut tyeq_implication,
    tag: *mut u64,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let (query, implication) = nested(query, implication)?;
            put(parent, query.parent(implication).unwrap_or_default().index() as u32);
            put(tag, query.tag(implication));
            Ok(())
        })
    }
}

/// The rigid variables that an implication binds; null on failure. The pointer holds until the
/// query changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_implication_forall(
    query: *const tyeq_query,
    implication: tyeq_implication,
    count: *mut usize,
) -> *const tyeq_type {
    unsafe {
        plain_value(|| {
            nested(query, implication)
                .and_then(|(query, implication)| lend(query.forall(implication), count))
        })
    }
}

/// The flexible variables that an implication binds; null on failure. The pointer holds until the
/// query changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_implication_exists(
    query: *const tyeq_query,
    implication: tyeq_implication,
    count: *mut usize,
) -> *const tyeq_type {
    unsafe {
        plain_value(|| {
            nested(query, implication)
                .and_then(|(query, implication)| lend(query.exists(implication), count))
        })
    }
}

/// The query, or an empty one for null.
pub(super) unsafe fn optional<'a>(query: *const tyeq_query) -> &'a Query {
    unsafe { borrow(query) }.map_or(const { &Query::new() }, |query| &query.0)
}

unsafe fn nested<'a>(
    query: *const tyeq_query,
    index: tyeq_implication,
) -> Outcome<(&'a Query, Implication)> {
    let (query, implication) = (&unsafe { borrow(query) }?.0, Implication::from_index(index));
    query.parent(implication).map(|_| (query, implication)).ok_or(RANGE)
}

unsafe fn put_equality(
    equality: &Equality,
    left: *mut tyeq_type,
    right: *mut tyeq_type,
    tag: *mut u64,
    within: *mut tyeq_implication,
) {
    unsafe {
        put(left, equality.left.to_raw());
        put(right, equality.right.to_raw());
        put(tag, equality.tag);
        put(within, equality.within.index() as u32);
    }
}
