//! Sequences of calls on the C ABI, made from a string of bytes. Arguments are often wrong.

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
}

const OPTION_EVIDENCE: u32 = 2;
const OPTION_MAX_STEPS: u32 = 5;
const OPTION_MAX_MEMORY: u32 = 6;
const OPTION_COMPACT: u32 = 7;
const OPERATION_LOG2: u32 = 9;
const STEP_COMPUTE: u32 = 11;
const ERROR_PROOF: u32 = 7;

struct Host {
    cx: Object,
    query: Object,
    answer: Object,
    /// The types made so far, whether or not they have been released.
    types: Vec<u32>,
    evidence: bool,
    /// Shared with each function that has not been destroyed.
    functions: Rc<()>,
}

/// A computed family's data: what its function does, and a share in [`Host::functions`].
type Data = (u8, Rc<()>);

unsafe extern "C" fn compute(lent: Object, types: *const u32, count: usize, data: Object) -> u32 {
    unsafe {
        match (*data.cast::<Data>()).0 % 6 {
            0 => 0,
            1 => tyeq_fail(lent, c"no".as_ptr(), 2),
            2 => tyeq_rigid(lent, c"a".as_ptr(), 1),
            3 => u32::MAX,
            4 => tyeq_number(lent, count as u64),
            _ => tyeq_tuple(lent, types, count),
        }
    }
}

unsafe extern "C" fn destroy(data: Object) {
    drop(unsafe { Box::from_raw(data.cast::<Data>()) });
}

/// Makes the calls. No call may crash or find a fault in the library, each fresh answer must pass
/// the checker, and each dump must read back.
pub fn run(bytes: &[u8]) {
    // SAFETY: every pointer is null, or an object or array that is alive.
    unsafe {
        let (cx, query) = (tyeq_context_new(), tyeq_query_new());
        let (answer, functions) = (null_mut(), Rc::new(()));
        let mut host = Host { cx, query, answer, types: vec![0], evidence: false, functions };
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
                16 => _ = if a % 2 == 0 { tyeq_push(cx) } else { tyeq_pop(cx) },
                17 => _ = tyeq_assume(cx, s, t, 0),
                18 => {
                    _ = if a % 2 == 0 {
                        tyeq_mark(cx)
                    } else {
                        tyeq_release(cx, u64::from(b % 6)).into()
                    }
                }
                19 => _ = tyeq_query_given(query, s, t, 0),
                20 | 21 => _ = tyeq_query_wanted(query, s, t, 0, null_mut()),
                22 => _ = tyeq_query_begin(query, &s, len % 2, &t, len / 2, 0),
                23 => _ = if a % 2 == 0 { tyeq_query_end(query) } else { tyeq_query_clear(query) },
                24 | 25 => self.ask(a % 4, t),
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

    unsafe fn ask(&mut self, question: u8, subject: u32) {
        let (cx, query, mut answer) = (self.cx, self.query, null_mut());
        unsafe {
            let status = match question {
                0 => tyeq_normalise(cx, query, &mut answer),
                1 => tyeq_reduce(cx, query, subject, &mut answer),
                _ => tyeq_solve(cx, query, &mut answer),
            };
            if status == 0 {
                tyeq_answer_free(std::mem::replace(&mut self.answer, answer));
                assert!(!self.evidence || tyeq_check(cx, query, answer) != ERROR_PROOF);
            }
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
