//! Reads `solve`, `keep`, `normalise`, `match` and `reduce`.

use super::cursor::Cursor;
use super::lex::{Kind, is_name_char};
use super::names::canonical;
use super::place::{locate, tag};
use super::task::{Question, Task, match_of};
use super::types::TypeReader;
use crate::{Error, Query, Type};

/// The size up to which a query is copied out of its draft.
const SMALL: usize = 16;

/// Reads a query that starts on `line`. `question` is none for `reduce`, whose subject is yet to
/// be read. `draft` is an empty query to write in, and is left empty.
#[inline]
pub(super) fn task(
    types: &mut TypeReader,
    draft: &mut Query,
    line: usize,
    question: Option<Question>,
) -> Result<Task, Error> {
    types.cursor.advance();
    let name = name(&mut types.cursor);
    types.cursor.expect(Kind::Colon, "`:`")?;
    let question = match question {
        Some(question) => entailment(types, draft).map(|()| question)?,
        None => Question::Reduce(subject(types, draft)?),
    };
    // A copy has no spare room, which in a file of small queries would be half of their memory.
    let query = if draft.size() > SMALL { std::mem::take(draft) } else { draft.clone() };
    draft.clear();
    if !query.is_flat() {
        crate::solve::validate(&types.cursor.cx.arena, &query, &[]).map_err(locate)?;
    }
    if question == Question::Match {
        match_of(types.cursor.cx, &query).map_err(locate)?;
    }
    Ok(Task { name, line, question, query })
}

/// Reads `push` or `push: givens`.
pub(super) fn scope(types: &mut TypeReader) -> Result<Query, Error> {
    types.cursor.advance();
    let mut query = Query::new();
    if types.cursor.eat(Kind::Colon) && !types.cursor.is_at_end() {
        some_givens(types, &mut query)?;
    }
    Ok(query)
}

/// Reads a query's name, which may be empty. It may hold `-`, and so be several tokens.
fn name(cursor: &mut Cursor) -> String {
    let (mut start, mut end) = (cursor.token.start(), cursor.token.start());
    let fits = |part: &str| !part.is_empty() && part.chars().all(|c| is_name_char(c) || c == '-');
    while cursor.token.kind != Kind::Colon
        && cursor.token.start() == end
        && fits(cursor.spelling(cursor.token))
    {
        end = cursor.advance().end();
    }
    // A last `'` has been taken for a tick on the colon.
    if cursor.token.kind == Kind::Colon && cursor.is_ticked() {
        let tick = cursor.token.start() - 1;
        (start, end) = (start.min(tick), if start == end || end == tick { tick + 1 } else { end });
    }
    canonical(&cursor.text[start..end]).into_owned()
}

/// Reads `t` or `givens |- t`, and gives `t`.
fn subject(types: &mut TypeReader, query: &mut Query) -> Result<Type, Error> {
    if types.cursor.token.kind != Kind::Turnstile {
        let (start, first) = (types.cursor.token.start(), types.read()?);
        if !matches!(types.cursor.token.kind, Kind::Tilde | Kind::AtMost) {
            return Ok(first);
        }
        let (left, right, tag) = rest_of_equality(types, start, first)?;
        query.given(left, right, tag);
        if types.cursor.token.kind != Kind::Turnstile {
            types.cursor.expect(Kind::Comma, "`,` or `|-`")?;
        }
    }
    givens(types, query)?;
    types.read()
}

/// Reads `~ t` or `<= t`, and gives the equality that began at `start` with its tag.
#[inline(always)]
fn rest_of_equality(
    types: &mut TypeReader,
    start: usize,
    left: Type,
) -> Result<(Type, Type, u64), Error> {
    let compares = types.cursor.eat(Kind::AtMost);
    if !compares {
        types.cursor.expect(Kind::Tilde, "`~`")?;
    }
    let right = types.read()?;
    let (left, right) = if compares { types.at_most(left, right)? } else { (left, right) };
    Ok((left, right, tag(start..types.cursor.previous_end)))
}

#[inline]
fn equality(types: &mut TypeReader) -> Result<(Type, Type, u64), Error> {
    let (start, left) = (types.cursor.token.start(), types.read()?);
    rest_of_equality(types, start, left)
}

/// Reads one or more givens, with commas between them.
#[inline]
fn some_givens(types: &mut TypeReader, query: &mut Query) -> Result<(), Error> {
    loop {
        let (left, right, tag) = equality(types)?;
        query.given(left, right, tag);
        if !types.cursor.eat(Kind::Comma) {
            return Ok(());
        }
    }
}

fn givens(types: &mut TypeReader, query: &mut Query) -> Result<(), Error> {
    if types.cursor.token.kind != Kind::Turnstile {
        some_givens(types, query)?;
    }
    types.cursor.expect(Kind::Turnstile, "`,` or `|-`").map(drop)
}

/// Reads `givens |- wanteds`.
fn entailment(types: &mut TypeReader, query: &mut Query) -> Result<(), Error> {
    // The brace of each open implication, and whether the list at hand may still be empty.
    let (mut braces, mut at_start) = (Vec::new(), true);
    givens(types, query)?;
    loop {
        if types.cursor.token.kind == Kind::OpenBrace {
            let brace = types.cursor.advance();
            let forall = binders(types, "forall", Kind::Lower)?;
            let exists = binders(types, "exists", Kind::Flexible)?;
            query.begin(&forall, &exists, tag(brace.start()..types.cursor.previous_end));
            givens(types, query)?;
            braces.push(brace);
            at_start = true;
            continue;
        }
        if !(at_start && matches!(types.cursor.token.kind, Kind::End | Kind::CloseBrace)) {
            let (left, right, tag) = equality(types)?;
            query.wanted(left, right, tag);
        }
        while !types.cursor.eat(Kind::Comma) {
            let Some(brace) = braces.pop() else {
                let done = types.cursor.token.kind == Kind::End;
                return if done {
                    Ok(())
                } else {
                    Err(types.cursor.unexpected("`,` or the end of the query"))
                };
            };
            types
                .cursor
                .expect(Kind::CloseBrace, "`,` or `}`")
                .map_err(|error| error.with_span(brace.span()))?;
            query.end()?;
        }
        at_start = false;
    }
}

fn binders(types: &mut TypeReader, word: &str, sort: Kind) -> Result<Vec<Type>, Error> {
    let mut variables = Vec::new();
    if types.cursor.eat_word(word) {
        while !types.cursor.eat(Kind::Dot) {
            let what = if sort == Kind::Lower {
                "a rigid variable or `.`"
            } else {
                "a flexible variable or `.`"
            };
            let name = types.cursor.expect(sort, what)?;
            variables.push(types.cursor.variable(name)?);
        }
    }
    Ok(variables)
}
