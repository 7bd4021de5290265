//! Sequences of calls on the C ABI, made from a string of bytes. Arguments are often wrong.

use std::collections::BTreeMap;
use std::ffi::{c_char, c_void};
use std::ptr::null_mut;
use std::rc::Rc;

// Links the library, whose C functions are declared below.
use tyeq as _;

type Object = *mut c_void;

const ERROR_INTERNAL: u32 = 9;

unsafe extern "C" {
    fn tyeq_context_new() -> Object;
    fn tyeq_context_fork(cx: Object) -> Object;
    fn tyeq_context_free(cx: Object);
    fn tyeq_error(cx: Object) -> u32;
    fn tyeq_set_option(cx: Object, option: u32, setting: u64) -> u32;
    fn tyeq_push(cx: Object) -> u32;
    fn tyeq_pop(cx: Object) -> u32;
    fn tyeq_assume(cx: Object, left: u32, right: u32, tag: u64) -> u32;
    fn tyeq_mark(cx: Object) -> u64;
    fn tyeq_release(cx: Object, mark: u64) -> u32;
    fn tyeq_canceller_new(cx: Object) -> Object;
    fn tyeq_canceller_free(canceller: Object);
    fn tyeq_cancel(canceller: Object) -> u32;
    fn tyeq_constructor(cx: Object, name: *const c_char, len: usize) -> u32;
    fn tyeq_rigid(cx: Object, name: *const c_char, len: usize) -> u32;
    fn tyeq_flexible(cx: Object, name: *const c_char, len: usize) -> u32;
    fn tyeq_string(cx: Object, text: *const c_char, len: usize) -> u32;
    fn tyeq_apply(cx: Object, function: u32, argument: u32) -> u32;
    fn tyeq_list(cx: Object, element: u32) -> u32;
    fn tyeq_tuple(cx: Object, parts: *const u32, count: usize) -> u32;
    fn tyeq_call(cx: Object, family: u32, arguments: *const u32, count: usize) -> u32;
    fn tyeq_type_child(cx: Object, t: u32, index: usize) -> u32;
    fn tyeq_family_declare(cx: Object, name: *const c_char, len: usize, arity: usize) -> u32;
    fn tyeq_family_set_injective(
        cx: Object,
        family: u32,
        positions: *const usize,
        count: usize,
    ) -> u32;
    fn tyeq_family_set_trusted(cx: Object, family: u32) -> u32;
    fn tyeq_instance(cx: Object, left: u32, right: u32, tag: u64) -> u32;
    fn tyeq_family_close(
        cx: Object,
        family: u32,
        lefts: *const u32,
        rights: *const u32,
        tags: *const u64,
        count: usize,
    ) -> u32;
    fn tyeq_number(cx: Object, number: u64) -> u32;
    fn tyeq_operation(cx: Object, operation: u32) -> u32;
    fn tyeq_family_operation(cx: Object, family: u32) -> u32;
    fn tyeq_outcome(cx: Object, outcome: u32) -> u32;
    fn tyeq_set_outcomes(cx: Object, constructors: *const u32, count: usize) -> u32;
    fn tyeq_family_set_function(
        cx: Object,
        family: u32,
        compute: unsafe extern "C" fn(Object, *const u32, usize, Object) -> u32,
        data: Object,
        destroy: unsafe extern "C" fn(Object),
    ) -> u32;
    fn tyeq_fail(cx: Object, message: *const c_char, len: usize) -> u32;
    fn tyeq_answer_conflict_arithmetic(answer: Object, index: usize) -> u32;
    fn tyeq_line_types(answer: Object, line: u32, count: *mut usize) -> *const u32;
    fn tyeq_line_add(
        answer: Object,
        law: u32,
        premises: *const u32,
        premise_count: usize,
        types: *const u32,
        type_count: usize,
    ) -> u32;
    fn tyeq_law_name(law: u32, len: *mut usize) -> *const c_char;
    fn tyeq_law_named(name: *const c_char, len: usize) -> u32;
    fn tyeq_query_new() -> Object;
    fn tyeq_query_free(query: Object);
    fn tyeq_query_clear(query: Object) -> u32;
    fn tyeq_query_given(query: Object, left: u32, right: u32, tag: u64) -> u32;
    fn tyeq_query_wanted(query: Object, left: u32, right: u32, tag: u64, wanted: *mut u32) -> u32;
    fn tyeq_query_begin(
        query: Object,
        forall: *const u32,
        foralls: usize,
        exists: *const u32,
        count: usize,
        tag: u64,
    ) -> u32;
    fn tyeq_query_end(query: Object) -> u32;
    fn tyeq_solve(cx: Object, query: Object, answer: *mut Object) -> u32;
    fn tyeq_normalise(cx: Object, query: Object, answer: *mut Object) -> u32;
    fn tyeq_reduce(cx: Object, query: Object, subject: u32, answer: *mut Object) -> u32;
    fn tyeq_answer_free(answer: Object);
    fn tyeq_substitute(cx: Object, answer: Object, t: u32) -> u32;
    fn tyeq_residual_query(cx: Object, query: Object, answer: Object) -> Object;
    fn tyeq_coercion_add(
        answer: Object,
        code: u32,
        subject: u32,
        operands: *const u32,
        count: usize,
    ) -> u32;
    fn tyeq_expand(cx: Object, answer: Object, coercion: u32) -> u32;
    fn tyeq_check(cx: Object, query: Object, answer: Object) -> u32;
    fn tyeq_proves(
        cx: Object,
        query: Object,
        answer: Object,
        coercion: u32,
        within: u32,
        left: *mut u32,
        right: *mut u32,
    ) -> u32;
    fn tyeq_show(cx: Object, t: u32) -> Object;
    fn tyeq_dump(cx: Object, query: Object, question: u32, subject: u32) -> Object;
    fn tyeq_text_bytes(text: Object, len: *mut usize) -> *const c_char;
    fn tyeq_text_free(text: Object);
    fn tyeq_script_read(cx: Object, bytes: *const c_char, len: usize) -> Object;
    fn tyeq_script_free(script: Object);
    fn tyeq_depth(cx: Object) -> usize;
    fn tyeq_forall(cx: Object, variables: *const u32, count: usize, body: u32) -> u32;
    fn tyeq_open(cx: Object, forall: u32, argument: u32) -> u32;
    fn tyeq_type_kind(cx: Object, t: u32) -> u32;
    fn tyeq_type_index(cx: Object, t: u32, index: *mut u32) -> u32;
    fn tyeq_keep(cx: Object, answer: Object) -> u32;
    fn tyeq_resolve(cx: Object, t: u32) -> u32;
    fn tyeq_flexible_at(cx: Object, name: *const c_char, len: usize, level: u32) -> u32;
    fn tyeq_level(cx: Object, variable: u32, level: *mut u32) -> u32;
    fn tyeq_generalisable(
        cx: Object,
        t: u32,
        level: u32,
        variables: *mut u32,
        capacity: usize,
        count: *mut usize,
    ) -> u32;
    fn tyeq_match(cx: Object, query: Object, pattern: u32, t: u32, answer: *mut Object) -> u32;
    fn tyeq_retract(cx: Object, instances: *const u32, count: usize) -> u32;
    fn tyeq_family_retract(cx: Object, family: u32) -> u32;
    fn tyeq_family_equations(cx: Object, family: u32, count: *mut usize) -> *const u32;
    fn tyeq_answer_verdict(answer: Object) -> u32;
    fn tyeq_answer_reduced(answer: Object) -> u32;
    fn tyeq_answer_binding(answer: Object, index: usize, variable: *mut u32, t: *mut u32) -> u32;
    fn tyeq_answer_residual_count(answer: Object) -> usize;
    fn tyeq_answer_conflict_count(answer: Object) -> usize;
    fn tyeq_answer_sites(answer: Object, residual: usize, count: *mut usize) -> *const u32;
    fn tyeq_answer_aside_count(answer: Object) -> usize;
    fn tyeq_answer_aside(answer: Object, index: usize, wanted: *mut u32) -> u32;
    fn tyeq_answer_abandoned(answer: Object, count: *mut usize) -> *const u32;
}

const OPTION_EVIDENCE: u32 = 2;
const OPTION_MAX_STEPS: u32 = 5;
const OPTION_MAX_MEMORY: u32 = 6;
const OPTION_COMPACT: u32 = 7;
const OPTION_RECOVER: u32 = 8;
const OPTION_IMPREDICATIVE: u32 = 9;
const KIND_BOUND: u32 = 10;
const QUESTION_KEEP: u32 = 4;
const QUESTION_MATCH: u32 = 5;
const MATCHED: u32 = 8;
const ERROR_LIMIT: u32 = 6;
const OPERATION_LOG2: u32 = 9;
const STEP_COMPUTE: u32 = 11;
const ERROR_PROOF: u32 = 7;

/// For some flexible variables, the text of each one's value and its level.
type Kept = BTreeMap<u32, (String, u32)>;

struct Host {
    cx: Object,
    query: Object,
    answer: Object,
    /// The types made so far, whether or not they have been released.
    types: Vec<u32>,
    evidence: bool,
    /// Shared with each function that has not been destroyed.
    functions: Rc<()>,
    /// What was kept at each push, and at each mark.
    scopes: Vec<Kept>,
    marks: BTreeMap<u64, Kept>,
}

/// A computed family's data: what its function does, and a share in [`Host::functions`].
type Data = (u8, Rc<()>);

unsafe extern "C" fn compute(lent: Object, types: *const u32, count: usize, data: Object) -> u32 {
    unsafe {
        match (*data.cast::<Data>()).0 % 8 {
            0 => 0,
            1 => tyeq_fail(lent, c"no".as_ptr(), 2),
            2 => tyeq_rigid(lent, c"a".as_ptr(), 1),
            3 => u32::MAX,
            4 => tyeq_number(lent, count as u64),
            5 if count > 0 => tyeq_open(lent, *types, *types.add(count - 1)),
            6 if count > 0 => tyeq_resolve(lent, *types),
            _ => tyeq_tuple(lent, types, count),
        }
    }
}

unsafe extern "C" fn destroy(data: Object) {
    drop(unsafe { Box::from_raw(data.cast::<Data>()) });
}

/// Copies an array that the library lends; empty if it gives none.
unsafe fn copied<T: Copy>(lend: impl FnOnce(*mut usize) -> *const T) -> Vec<T> {
    let mut count = 0;
    let items = lend(&mut count);
    (0..count).map(|index| unsafe { *items.add(index) }).collect()
}

/// Looks in a fork, because resolving leaves traces that might hide a fault.
unsafe fn kept(cx: Object, types: impl IntoIterator<Item = u32>) -> Kept {
    unsafe {
        let (fork, mut found, mut level) = (tyeq_context_fork(cx), Kept::new(), 0);
        for t in types {
            if tyeq_level(fork, t, &mut level) == 0 {
                let text = tyeq_show(fork, tyeq_resolve(fork, t));
                let bytes = copied(|len| tyeq_text_bytes(text, len).cast::<u8>());
                found.insert(t, (String::from_utf8(bytes).unwrap(), level));
                tyeq_text_free(text);
            }
        }
        assert_ne!(tyeq_error(fork), ERROR_INTERNAL);
        tyeq_context_free(fork);
        found
    }
}

/// The variables have the values and the levels that they had.
unsafe fn assert_kept(cx: Object, before: &Kept) {
    assert_eq!(&unsafe { kept(cx, before.keys().copied()) }, before);
}

/// Each residual has its sites in order, and each wanted that is set aside is so once.
unsafe fn assert_lists(answer: Object) {
    unsafe {
        for residual in 0..tyeq_answer_residual_count(answer) {
            let sites = copied(|count| tyeq_answer_sites(answer, residual, count));
            assert!(!sites.is_empty() && sites.is_sorted_by(|a, b| a < b));
        }
        let (mut aside, mut wanted) = (copied(|count| tyeq_answer_abandoned(answer, count)), 0);
        assert!(tyeq_answer_aside_count(answer) <= tyeq_answer_conflict_count(answer));
        for index in 0..tyeq_answer_aside_count(answer) {
            assert!(tyeq_answer_aside(answer, index, &mut wanted) == 0 && !aside.contains(&wanted));
            aside.push(wanted);
        }
    }
}

/// Makes the calls. No call may crash or find a fault in the library, each fresh answer must pass
/// the checker, each dump must read back, and a pop or a release must undo what was kept.
pub fn run(bytes: &[u8]) {
    // SAFETY: every pointer is null, or an object or array that is alive.
    unsafe {
        let (cx, query) = (tyeq_context_new(), tyeq_query_new());
        let (answer, functions) = (null_mut(), Rc::new(()));
        let (types, scopes, marks) = (vec![0], Vec::new(), BTreeMap::new());
        let mut host = Host { cx, query, answer, types, evidence: false, functions, scopes, marks };
        tyeq_set_option(cx, OPTION_MAX_STEPS, 300);
        tyeq_set_option(cx, OPTION_MAX_MEMORY, 16 << 20);
        for call in bytes.as_chunks::<4>().0 {
            let made = host.call(*call);
            host.types.extend((made != 0).then_some(made));
            assert_ne!(tyeq_error(host.cx), ERROR_INTERNAL);
        }
        tyeq_answer_free(host.answer);
        tyeq_query_free(host.query);
        tyeq_context_free(host.cx);
        assert_eq!(Rc::strong_count(&host.functions), 1);
    }
}

impl Host {
    /// Gives the type that the call made, or 0.
    unsafe fn call(&mut self, [code, a, b, c]: [u8; 4]) -> u32 {
        let Host { cx, query, answer, .. } = *self;
        let recent =
            |byte: u8| self.types[self.types.len() - 1 - usize::from(byte) % self.types.len()];
        let types =
            [a, b, c].map(|byte| if byte < 250 { recent(byte) } else { u32::from(byte).pow(4) });
        let ([s, t, u], bytes, family) = (types, [a, b, c], u32::from(c % 5));
        let (name, len) = (bytes.as_ptr().cast(), usize::from(c % 4));
        unsafe {
            match code % 32 {
                // The inputs in `tests/fuzzed` have none of these codes, so each keeps its meaning.
                _ if matches!(code, 164..=173 | 200..=211) => return self.numbers(bytes, types),
                _ if matches!(code, 94..=98 | 190..=197 | 222..=225) => {
                    return self.inference(bytes, types);
                }
                0 => return tyeq_constructor(cx, name, len),
                1 => return tyeq_rigid(cx, name, len),
                2 => return tyeq_flexible(cx, name, len),
                3 => return tyeq_string(cx, name, len),
                4 => return tyeq_apply(cx, s, t),
                5 => return tyeq_list(cx, s),
                6 => return tyeq_tuple(cx, types.as_ptr(), len),
                7..=9 => return tyeq_call(cx, family, types.as_ptr(), usize::from(code % 32 - 7)),
                10 => return tyeq_type_child(cx, s, len),
                11 => return tyeq_substitute(cx, answer, s),
                12 => _ = tyeq_family_declare(cx, name, len, usize::from(a % 3)),
                13 if b % 4 == 3 => _ = tyeq_family_set_trusted(cx, family),
                13 => _ = tyeq_family_set_injective(cx, family, &usize::from(a % 3), 1),
                14 => _ = tyeq_instance(cx, s, t, 0),
                15 => {
                    _ = tyeq_family_close(
                        cx,
                        family,
                        [s, recent(a / 8)].as_ptr(),
                        [t, recent(b / 8)].as_ptr(),
                        null_mut(),
                        len % 3,
                    )
                }
                16 if a % 2 == 0 => self.push(),
                16 => self.pop(),
                17 => _ = tyeq_assume(cx, s, t, 0),
                18 if a % 2 == 0 => self.mark(),
                18 => self.release(u64::from(b % 6)),
                19 => _ = tyeq_query_given(query, s, t, 0),
                20 | 21 => _ = tyeq_query_wanted(query, s, t, 0, null_mut()),
                22 => _ = tyeq_query_begin(query, &s, len % 2, &t, len / 2, 0),
                23 => _ = if a % 2 == 0 { tyeq_query_end(query) } else { tyeq_query_clear(query) },
                24 | 25 => _ = self.ask(a % 4, t, u),
                26 if a % 5 == 0 && c % 2 == 0 => self.set_option(OPTION_COMPACT, b % 3),
                26 => self.set_option(u32::from(a % 5), b % 3),
                27 if u32::from(a % 12) == STEP_COMPUTE => self.compute([t, u]),
                27 => {
                    _ = tyeq_coercion_add(
                        answer,
                        u32::from(a % 12),
                        t,
                        [u32::from(b % 8), u].as_ptr(),
                        len % 3,
                    )
                }
                28 if c % 4 == 3 => _ = tyeq_expand(cx, answer, u32::from(a % 8)),
                28 => {
                    _ = tyeq_proves(
                        cx,
                        query,
                        answer,
                        a.into(),
                        u32::from(b % 3),
                        null_mut(),
                        null_mut(),
                    )
                }
                29 => self.print(u32::from(a % 4), t),
                _ => self.replace(a % 4),
            }
        }
        0
    }

    unsafe fn kept(&self) -> Kept {
        unsafe { kept(self.cx, self.types.iter().copied()) }
    }

    unsafe fn push(&mut self) {
        self.scopes.push(unsafe { self.kept() });
        unsafe { tyeq_push(self.cx) };
    }

    unsafe fn pop(&mut self) {
        if unsafe { tyeq_pop(self.cx) } == 0 {
            unsafe { assert_kept(self.cx, &self.scopes.pop().unwrap()) };
        }
    }

    unsafe fn mark(&mut self) {
        unsafe { self.marks.insert(tyeq_mark(self.cx), self.kept()) };
    }

    unsafe fn release(&mut self, mark: u64) {
        unsafe {
            if tyeq_release(self.cx, mark) == 0 {
                self.scopes.truncate(tyeq_depth(self.cx));
                assert_kept(self.cx, &self.marks[&mark]);
            }
        }
    }

    /// Calls about `forall`, kept bindings, matching and retraction. Gives the type that the call
    /// made, or 0.
    unsafe fn inference(&mut self, [a, b, c]: [u8; 3], [_, t, u]: [u32; 3]) -> u32 {
        let (cx, query) = (self.cx, self.query);
        unsafe {
            match a % 16 {
                0 | 1 => {
                    let forall = tyeq_forall(cx, &t, 1, u);
                    assert!(forall == 0 || [0, u].contains(&tyeq_open(cx, forall, t)));
                    return forall;
                }
                2 => return tyeq_forall(cx, [t, u].as_ptr(), usize::from(a / 16 % 3), u),
                3 => return tyeq_open(cx, t, u),
                4 => {
                    let is_bound = tyeq_type_kind(cx, t) == KIND_BOUND;
                    assert_eq!(tyeq_type_index(cx, t, &mut 0) == 0, is_bound);
                    return tyeq_type_child(cx, t, 0);
                }
                5 | 6 => return tyeq_flexible_at(cx, c"x".as_ptr(), 1, u32::from(b % 4)),
                7 => {
                    self.generalise(t, u32::from(c % 4));
                    let resolved = tyeq_resolve(cx, t);
                    assert_eq!(tyeq_resolve(cx, resolved), resolved);
                    return resolved;
                }
                8 => _ = self.keep(),
                9..=11 => {
                    if a / 16 % 2 == 0 {
                        tyeq_query_clear(query);
                        tyeq_query_wanted(query, t, u, 0, null_mut());
                    }
                    if self.ask(2, 0, 0) {
                        assert!([0, ERROR_LIMIT].contains(&self.keep()));
                        assert!(
                            !self.evidence || tyeq_check(cx, query, self.answer) != ERROR_PROOF
                        );
                    }
                }
                12 => {
                    if self.ask(4, t, u) && tyeq_answer_verdict(self.answer) == MATCHED {
                        let normal = tyeq_answer_reduced(self.answer);
                        assert!([0, normal].contains(&tyeq_substitute(cx, self.answer, u)));
                    }
                }
                13 => self.retract(a / 16 % 4, [b % 8, c % 8].map(u32::from)),
                14 if b % 2 == 0 => self.set_option(OPTION_RECOVER, c % 3),
                14 => self.set_option(OPTION_IMPREDICATIVE, c % 3),
                _ => self.print(if b % 2 == 0 { QUESTION_KEEP } else { QUESTION_MATCH }, u),
            }
        }
        0
    }

    /// Keeps the latest answer, however stale: all its bindings, or none. Gives the status.
    unsafe fn keep(&self) -> u32 {
        let (Host { cx, answer, .. }, mut variable, mut value) = (self, 0, 0);
        unsafe {
            let (before, status) = (self.kept(), tyeq_keep(*cx, *answer));
            if status != 0 {
                assert_kept(*cx, &before);
                return status;
            }
            let (fork, mut index) = (tyeq_context_fork(*cx), 0);
            while tyeq_answer_binding(*answer, index, &mut variable, &mut value) == 0 {
                assert_eq!(tyeq_resolve(fork, variable), tyeq_resolve(fork, value));
                index += 1;
            }
            tyeq_context_free(fork);
        }
        0
    }

    /// Only an unbound variable above the level may be generalised.
    unsafe fn generalise(&self, t: u32, above: u32) {
        let (cx, mut found, mut count, mut level) = (self.cx, [0; 3], 0, 0);
        unsafe {
            tyeq_generalisable(cx, t, above, found.as_mut_ptr(), found.len(), &mut count);
            for &variable in found.iter().take(count) {
                assert!(tyeq_level(cx, variable, &mut level) == 0 && level > above);
                assert_eq!(tyeq_resolve(cx, variable), variable);
            }
        }
    }

    /// Retracts so many instances, or with 3 a family. Just those go, and none if it is refused.
    unsafe fn retract(&self, count: u8, handles: [u32; 2]) {
        let (cx, count) = (self.cx, usize::from(count));
        unsafe {
            let of = |family: u32| copied(|count| tyeq_family_equations(cx, family, count));
            let mut expected: Vec<u32> = (1..8).flat_map(of).collect();
            let (gone, status) = match handles.get(..count) {
                Some(some) => (some.to_vec(), tyeq_retract(cx, some.as_ptr(), count)),
                None => (of(handles[0]), tyeq_family_retract(cx, handles[0])),
            };
            expected.retain(|equation| status != 0 || !gone.contains(equation));
            assert_eq!((1..8).flat_map(of).collect::<Vec<u32>>(), expected);
        }
    }

    /// Calls about built-in and computed families. Gives the type that the call made, or 0.
    unsafe fn numbers(&self, [a, b, c]: [u8; 3], types: [u32; 3]) -> u32 {
        let Host { cx, answer, .. } = *self;
        unsafe {
            match a % 12 {
                0 | 1 => return tyeq_number(cx, u64::from(b % 8)),
                2..=5 => {
                    let code = u32::from(a / 12 % 15);
                    let family = tyeq_operation(cx, code);
                    assert!(family == 0 || tyeq_family_operation(cx, family) == code);
                    let count = if code == OPERATION_LOG2 { 1 } else { 2 };
                    return tyeq_call(cx, family, types[1..].as_ptr(), count);
                }
                6 => return tyeq_outcome(cx, u32::from(b % 7)),
                7 => {
                    let fresh = || tyeq_constructor(cx, c"C".as_ptr(), 1);
                    let five = [types[1], fresh(), fresh(), fresh(), fresh()];
                    tyeq_set_outcomes(cx, five.as_ptr(), 5 - usize::from(c % 8 == 0));
                }
                8 | 9 => {
                    let data: Box<Data> = Box::new((b, Rc::clone(&self.functions)));
                    let (family, data) = (u32::from(c % 5), Box::into_raw(data).cast());
                    tyeq_family_set_function(cx, family, compute, data, destroy);
                }
                10 => _ = tyeq_answer_conflict_arithmetic(answer, usize::from(b % 2)),
                _ => self.line(b, c, types),
            }
        }
        0
    }

    /// Adds a line about some types, or about those of another line, and has it checked.
    unsafe fn line(&self, law: u8, shape: u8, types: [u32; 3]) {
        let Host { cx, query, answer, .. } = *self;
        let (mut len, mut count) = (0, usize::from(shape % 4));
        let premises = [u32::from(shape / 16), u32::from(shape / 32)];
        unsafe {
            let name = tyeq_law_name(u32::from(law % 64), &mut len);
            let law = tyeq_law_named(name, len);
            let lent = tyeq_line_types(answer, premises[0], &mut count);
            let types = if lent.is_null() { types.as_ptr() } else { lent };
            let used = usize::from(shape / 4 % 3);
            let line = tyeq_line_add(answer, law, premises.as_ptr(), used, types, count);
            tyeq_proves(cx, query, answer, line, 0, null_mut(), null_mut());
        }
    }

    unsafe fn set_option(&mut self, option: u32, setting: u8) {
        self.evidence = if option == OPTION_EVIDENCE { setting != 0 } else { self.evidence };
        unsafe { tyeq_set_option(self.cx, option, setting.into()) };
    }

    /// Claims that two types compute to one. If the checker agrees, it must accept the expansion.
    unsafe fn compute(&mut self, sides: [u32; 2]) {
        let Host { cx, query, answer, .. } = *self;
        unsafe {
            let proves = |c| tyeq_proves(cx, query, answer, c, 0, null_mut(), null_mut());
            let compact = tyeq_coercion_add(answer, STEP_COMPUTE, 0, sides.as_ptr(), 2);
            if proves(compact) == 0 {
                let full = tyeq_expand(cx, answer, compact);
                assert!(full == 0 || proves(full) != ERROR_PROOF);
            }
        }
    }

    /// True if there is a new answer.
    unsafe fn ask(&mut self, question: u8, subject: u32, pattern: u32) -> bool {
        let (cx, query, mut answer) = (self.cx, self.query, null_mut());
        unsafe {
            let status = match question {
                0 => tyeq_normalise(cx, query, &mut answer),
                1 => tyeq_reduce(cx, query, subject, &mut answer),
                4 => tyeq_match(cx, query, pattern, subject, &mut answer),
                _ => tyeq_solve(cx, query, &mut answer),
            };
            if status == 0 {
                tyeq_answer_free(std::mem::replace(&mut self.answer, answer));
                assert!(!self.evidence || tyeq_check(cx, query, answer) != ERROR_PROOF);
                assert_lists(answer);
            }
            status == 0
        }
    }

    unsafe fn print(&self, question: u32, subject: u32) {
        unsafe {
            tyeq_text_free(tyeq_show(self.cx, subject));
            let (dump, mut len) = (tyeq_dump(self.cx, self.query, question, subject), 0);
            if !dump.is_null() {
                let (bytes, reader) = (tyeq_text_bytes(dump, &mut len), tyeq_context_new());
                let script = tyeq_script_read(reader, bytes, len);
                assert!(
                    !script.is_null(),
                    "{}",
                    String::from_utf8_lossy(std::slice::from_raw_parts(bytes.cast(), len))
                );
                tyeq_script_free(script);
                tyeq_context_free(reader);
            }
            tyeq_text_free(dump);
        }
    }

    /// Calls that use, or swap in, a whole object.
    unsafe fn replace(&mut self, which: u8) {
        let Host { cx, query, answer, .. } = *self;
        unsafe {
            match which {
                0 => tyeq_context_free(std::mem::replace(&mut self.cx, tyeq_context_fork(cx))),
                1 => match tyeq_residual_query(cx, query, answer) {
                    residuals if residuals.is_null() => {}
                    residuals => tyeq_query_free(std::mem::replace(&mut self.query, residuals)),
                },
                2 => _ = tyeq_check(cx, query, answer),
                _ => {
                    let canceller = tyeq_canceller_new(cx);
                    tyeq_cancel(canceller);
                    tyeq_canceller_free(canceller);
                }
            }
        }
    }
}
