//! The workloads through the C ABI, as a compiler would make them: built and solved, with no text.

use std::ffi::{c_char, c_void};
use std::ptr::null_mut;

type Object = *mut c_void;

const SOLVED: u32 = 1;

unsafe extern "C" {
    fn tyeq_context_new() -> Object;
    fn tyeq_context_fork(cx: Object) -> Object;
    fn tyeq_context_free(cx: Object);
    fn tyeq_constructor(cx: Object, name: *const c_char, len: usize) -> u32;
    fn tyeq_rigid(cx: Object, name: *const c_char, len: usize) -> u32;
    fn tyeq_family_declare(cx: Object, name: *const c_char, len: usize, arity: usize) -> u32;
    fn tyeq_apply(cx: Object, function: u32, argument: u32) -> u32;
    fn tyeq_list(cx: Object, element: u32) -> u32;
    fn tyeq_tuple(cx: Object, parts: *const u32, count: usize) -> u32;
    fn tyeq_call(cx: Object, family: u32, arguments: *const u32, count: usize) -> u32;
    fn tyeq_push(cx: Object) -> u32;
    fn tyeq_pop(cx: Object) -> u32;
    fn tyeq_assume(cx: Object, left: u32, right: u32, tag: u64) -> u32;
    fn tyeq_query_new() -> Object;
    fn tyeq_query_free(query: Object);
    fn tyeq_query_clear(query: Object) -> u32;
    fn tyeq_query_given(query: Object, left: u32, right: u32, tag: u64) -> u32;
    fn tyeq_query_wanted(query: Object, left: u32, right: u32, tag: u64, wanted: *mut u32) -> u32;
    fn tyeq_solve(cx: Object, query: Object, answer: *mut Object) -> u32;
    fn tyeq_answer_verdict(answer: Object) -> u32;
    fn tyeq_answer_free(answer: Object);
}

/// A context with `Int`, `Maybe`, `F a`, `H a b` and some rigid variables, and a query to fill.
pub struct Host {
    cx: Object,
    query: Object,
    /// `Int`, `Maybe`, `F` and `H`.
    symbols: [u32; 4],
    variables: Vec<u32>,
}

// SAFETY: a context and a query may move between threads.
unsafe impl Send for Host {}

// SAFETY, throughout: the two objects live as long as the host, and each array as long as its call.
impl Host {
    pub fn new(variables: usize) -> Host {
        unsafe {
            let (cx, name) = (tyeq_context_new(), c"T".as_ptr());
            let [int, maybe] = [(); 2].map(|()| tyeq_constructor(cx, name, 1));
            let [f, h] = [1, 2].map(|arity| tyeq_family_declare(cx, name, 1, arity));
            let variables = (0..variables).map(|_| tyeq_rigid(cx, name, 1)).collect();
            Host { cx, query: tyeq_query_new(), symbols: [int, maybe, f, h], variables }
        }
    }

    pub fn fork(&self) -> Host {
        let (cx, query) = unsafe { (tyeq_context_fork(self.cx), tyeq_query_new()) };
        Host { cx, query, symbols: self.symbols, variables: self.variables.clone() }
    }

    fn solve(&mut self, left: u32, right: u32) {
        let mut answer = null_mut();
        unsafe {
            tyeq_query_wanted(self.query, left, right, 0, null_mut());
            tyeq_solve(self.cx, self.query, &mut answer);
            assert_eq!(tyeq_answer_verdict(answer), SOLVED);
            tyeq_answer_free(answer);
            tyeq_query_clear(self.query);
        }
    }

    /// The `i`th query of `branches`, from push to pop. It needs 187 variables.
    pub fn branch(&mut self, i: usize) {
        let (cx, [int, maybe, f, h]) = (self.cx, self.symbols);
        let [a, b, c] = [0, 1 + i % 97, 98 + i % 89].map(|place| self.variables[place]);
        unsafe {
            let (list_b, f_b, maybe_c) =
                (tyeq_list(cx, b), tyeq_call(cx, f, &b, 1), tyeq_apply(cx, maybe, c));
            tyeq_push(cx);
            tyeq_assume(cx, a, list_b, 0);
            tyeq_assume(cx, f_b, maybe_c, 0);
            tyeq_assume(cx, tyeq_call(cx, h, [a, c].as_ptr(), 2), int, 0);
            let left = [f_b, tyeq_call(cx, h, [list_b, c].as_ptr(), 2)];
            self.solve(
                tyeq_tuple(cx, left.as_ptr(), 2),
                tyeq_tuple(cx, [maybe_c, int].as_ptr(), 2),
            );
            tyeq_pop(cx);
        }
    }

    /// `congruence`, with a given `F v[i] ~ v[i + 2]` for each `i` in `order`. It needs two more
    /// variables than that.
    pub fn congruence(&mut self, order: &[usize]) {
        let (v, f) = (&self.variables, self.symbols[2]);
        unsafe {
            for &i in order {
                tyeq_query_given(self.query, tyeq_call(self.cx, f, &v[i], 1), v[i + 2], 0);
            }
            tyeq_query_given(self.query, v[0], v[1], 0);
        }
        self.solve(v[order.len()], v[order.len() + 1]);
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        unsafe {
            tyeq_query_free(self.query);
            tyeq_context_free(self.cx);
        }
    }
}
