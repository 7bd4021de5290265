//! The integers that stand for enums in C. Once released, none may change.

use super::tyeq_status;
use crate::{Constructor, ErrorKind, Input, Limit, Operation, Rule, Stuck, Verdict, View};

/// The version of this header. It rises when functions are added; none is removed or changed.
pub const TYEQ_ABI_VERSION: u32 = 2;

/// Status: success.
pub const TYEQ_OK: tyeq_status = 0;
/// Status: a null pointer, an index out of range, an unknown code, or text that is not UTF-8.
pub const TYEQ_ERROR_ARGUMENT: tyeq_status = 1;
/// Status: a handle that is 0, out of range or released, or of the wrong sort.
pub const TYEQ_ERROR_HANDLE: tyeq_status = 2;
/// Status: a family was given the wrong number of arguments.
pub const TYEQ_ERROR_ARITY: tyeq_status = 3;
/// Status: an equation is ill-formed, or conflicts with another.
pub const TYEQ_ERROR_EQUATION: tyeq_status = 4;
/// Status: a pop without a push, a stale mark, or a misused binder.
pub const TYEQ_ERROR_SCOPE: tyeq_status = 5;
/// Status: the memory budget, the space of handles or a fixed size limit was reached.
pub const TYEQ_ERROR_LIMIT: tyeq_status = 6;
/// Status: the checker rejected a proof.
pub const TYEQ_ERROR_PROOF: tyeq_status = 7;
/// Status: text that is not in the `.tyeq` format.
pub const TYEQ_ERROR_SYNTAX: tyeq_status = 8;
/// Status: a fault in tyeq itself. The context refuses all further work, but can be freed.
pub const TYEQ_ERROR_INTERNAL: tyeq_status = 9;
/// Status: a computed family's function failed, or made a call that it may not make.
pub const TYEQ_ERROR_FUNCTION: tyeq_status = 10;

/// Option: if not 0, no binding holds a family application. 0 by default.
pub const TYEQ_OPTION_INFER: u32 = 1;
/// Option: if not 0, answers carry coercions. 0 by default.
pub const TYEQ_OPTION_EVIDENCE: u32 = 2;
/// Option: if not 0, answers list each rule that fired. 0 by default.
pub const TYEQ_OPTION_TRACE: u32 = 3;
/// Option: how often a loopy equality is unfolded. 8 by default.
pub const TYEQ_OPTION_UNFOLD: u32 = 4;
/// Option: the reduction steps of one query; 0 lifts the budget. 10 million by default.
pub const TYEQ_OPTION_MAX_STEPS: u32 = 5;
/// Option: the bytes of the context; 0 lifts the budget. 4 GiB by default.
pub const TYEQ_OPTION_MAX_MEMORY: u32 = 6;
/// Option: if not 0, and evidence is on, a reduction by the equations alone is one
/// `TYEQ_STEP_COMPUTE`, however long it is. 0 by default.
pub const TYEQ_OPTION_COMPACT: u32 = 7;
/// Option: if not 0, a wanted that contradicts the rest, or runs out of steps, is set aside so that
/// the others can be answered. 0 by default.
pub const TYEQ_OPTION_RECOVER: u32 = 8;
/// Option: if not 0, a flexible variable may be bound to a type that holds a `forall`. 0 by default.
pub const TYEQ_OPTION_IMPREDICATIVE: u32 = 9;

/// Kind of type: a constructor that the host declared.
pub const TYEQ_KIND_CONSTRUCTOR: u32 = 1;
/// Kind of type: `[]`, `(->)`, `()` or a tuple's constructor.
pub const TYEQ_KIND_BUILT_IN: u32 = 2;
/// Kind of type: a natural number, whose name is its digits.
pub const TYEQ_KIND_NUMBER: u32 = 3;
/// Kind of type: a string, whose name is its text.
pub const TYEQ_KIND_STRING: u32 = 4;
/// Kind of type: a rigid variable.
pub const TYEQ_KIND_RIGID: u32 = 5;
/// Kind of type: a flexible variable.
pub const TYEQ_KIND_FLEXIBLE: u32 = 6;
/// Kind of type: an application, with two children.
pub const TYEQ_KIND_APPLY: u32 = 7;
/// Kind of type: a family application, with a child for each argument.
pub const TYEQ_KIND_FAMILY: u32 = 8;
/// Kind of type: `forall`, with its body as its one child.
pub const TYEQ_KIND_FORALL: u32 = 9;
/// Kind of type: only inside such a body, a variable that a `forall` binds.
pub const TYEQ_KIND_BOUND: u32 = 10;

/// Built-in family: `a + b`.
pub const TYEQ_OPERATION_ADD: u32 = 1;
/// Built-in family: `a * b`.
pub const TYEQ_OPERATION_MULTIPLY: u32 = 2;
/// Built-in family: `a ^ b`, where `0 ^ 0` is 1.
pub const TYEQ_OPERATION_POWER: u32 = 3;
/// Built-in family: `Max a b`.
pub const TYEQ_OPERATION_MAX: u32 = 4;
/// Built-in family: `Min a b`.
pub const TYEQ_OPERATION_MIN: u32 = 5;
/// Built-in family: `a - b`, undefined for `a < b`.
pub const TYEQ_OPERATION_SUBTRACT: u32 = 6;
/// Built-in family: `Div a b`, rounded down and undefined for `b = 0`.
pub const TYEQ_OPERATION_DIV: u32 = 7;
/// Built-in family: `Mod a b`, undefined for `b = 0`.
pub const TYEQ_OPERATION_MOD: u32 = 8;
/// Built-in family: `Log2 a`, rounded down and undefined for `a = 0`.
pub const TYEQ_OPERATION_LOG2: u32 = 9;
/// Built-in family: `a <=? b`, which is `True` or `False`.
pub const TYEQ_OPERATION_AT_MOST: u32 = 10;
/// Built-in family: `CmpNat a b`, which is `LT`, `EQ` or `GT`.
pub const TYEQ_OPERATION_CMP_NAT: u32 = 11;
/// Built-in family: `CmpSymbol a b`, which compares strings by code point.
pub const TYEQ_OPERATION_CMP_SYMBOL: u32 = 12;
/// Built-in family: `AppendSymbol a b`, which joins two strings.
pub const TYEQ_OPERATION_APPEND_SYMBOL: u32 = 13;

/// Outcome of a comparison: `True`.
pub const TYEQ_OUTCOME_TRUE: u32 = 1;
/// Outcome of a comparison: `False`.
pub const TYEQ_OUTCOME_FALSE: u32 = 2;
/// Outcome of a comparison: `LT`.
pub const TYEQ_OUTCOME_LESS: u32 = 3;
/// Outcome of a comparison: `EQ`.
pub const TYEQ_OUTCOME_EQUAL: u32 = 4;
/// Outcome of a comparison: `GT`.
pub const TYEQ_OUTCOME_GREATER: u32 = 5;

/// Question: `tyeq_solve`.
pub const TYEQ_QUESTION_SOLVE: u32 = 1;
/// Question: `tyeq_normalise`.
pub const TYEQ_QUESTION_NORMALISE: u32 = 2;
/// Question: `tyeq_reduce`.
pub const TYEQ_QUESTION_REDUCE: u32 = 3;
/// Question: `tyeq_solve`, and then `tyeq_keep`.
pub const TYEQ_QUESTION_KEEP: u32 = 4;
/// Question: `tyeq_match`. The query's one wanted has the pattern on its left and the type on its right.
pub const TYEQ_QUESTION_MATCH: u32 = 5;

/// Verdict: with the bindings applied, the givens prove every wanted.
pub const TYEQ_SOLVED: u32 = 1;
/// Verdict: some residual equalities remain.
pub const TYEQ_STUCK: u32 = 2;
/// Verdict: givens and wanteds together are contradictory.
pub const TYEQ_REFUTED: u32 = 3;
/// Verdict: the givens contradict each other.
pub const TYEQ_INACCESSIBLE: u32 = 4;
/// Verdict: a budget ran out, or the host cancelled.
pub const TYEQ_LIMIT: u32 = 5;
/// Verdict: `tyeq_reduce` found the normal form.
pub const TYEQ_REDUCED: u32 = 6;
/// Verdict: `tyeq_normalise` accepted every equality.
pub const TYEQ_NORMAL: u32 = 7;
/// Verdict: the type is an instance of the pattern.
pub const TYEQ_MATCHED: u32 = 8;
/// Verdict: the type can never be an instance of the pattern.
pub const TYEQ_APART: u32 = 9;

/// Limit: the query's reduction steps.
pub const TYEQ_LIMIT_STEPS: u32 = 1;
/// Limit: the context's memory, or its space of handles.
pub const TYEQ_LIMIT_MEMORY: u32 = 2;
/// Limit: the host cancelled.
pub const TYEQ_LIMIT_CANCELLED: u32 = 3;

/// Why a residual is stuck: no given fixes the culprit, a rigid variable.
pub const TYEQ_STUCK_RIGID: u32 = 1;
/// Why a residual is stuck: no equation can ever match the culprit.
pub const TYEQ_STUCK_NO_EQUATION: u32 = 2;
/// Why a residual is stuck: an equation might match once the culprit, a variable, is known.
pub const TYEQ_STUCK_WAITING: u32 = 3;
/// Why a residual is stuck: the culprit is loopy, and its unfolding was cut.
pub const TYEQ_STUCK_CUT: u32 = 4;
/// Why a residual is stuck: a given stands between it and the culprit, a flexible variable.
pub const TYEQ_STUCK_UNTOUCHABLE: u32 = 5;
/// Why a residual is stuck: binding the culprit would let a `forall` variable out.
pub const TYEQ_STUCK_ESCAPE: u32 = 6;
/// Why a residual is stuck: in infer mode the culprit may not be bound to a family application.
pub const TYEQ_STUCK_INFER: u32 = 7;
/// Why a residual is stuck: the culprit would have to hold itself, under a family.
pub const TYEQ_STUCK_RECURSIVE: u32 = 8;
/// Why a residual is stuck: the givens allow numbers for which the culprit has another value.
pub const TYEQ_STUCK_ARITHMETIC: u32 = 9;
/// Why a residual is stuck: the givens allow the culprit to be undefined.
pub const TYEQ_STUCK_UNDEFINED: u32 = 10;
/// Why a residual is stuck: the culprit rests on a product or power of unknowns.
pub const TYEQ_STUCK_NONLINEAR: u32 = 11;
/// Why a residual is stuck: the allowance of work for arithmetic ran out on the culprit.
pub const TYEQ_STUCK_ALLOWANCE: u32 = 12;
/// Why a residual is stuck: the culprit may not be bound to a type that holds a `forall`.
pub const TYEQ_STUCK_IMPREDICATIVE: u32 = 13;
/// Why a residual is stuck: the body of this `forall` type is not known to equal the other's.
pub const TYEQ_STUCK_FORALL: u32 = 14;

/// Sort of input: a `tyeq_given`.
pub const TYEQ_INPUT_GIVEN: u32 = 1;
/// Sort of input: a `tyeq_wanted`.
pub const TYEQ_INPUT_WANTED: u32 = 2;
/// Sort of input: a `tyeq_equation`.
pub const TYEQ_INPUT_EQUATION: u32 = 3;

/// Step: `t ~ t`. The subject is `t`.
pub const TYEQ_STEP_REFL: u32 = 1;
/// Step: from its operand `s ~ t`, `t ~ s`.
pub const TYEQ_STEP_SYM: u32 = 2;
/// Step: from its operands `s ~ t` and `t ~ u`, `s ~ u`.
pub const TYEQ_STEP_TRANS: u32 = 3;
/// Step: the subject, a given, with the bindings applied.
pub const TYEQ_STEP_GIVEN: u32 = 4;
/// Step: the residual, or after `tyeq_normalise` the normal wanted, whose index is the subject.
pub const TYEQ_STEP_HOLE: u32 = 5;
/// Step: the subject, an equation, with its variables set to the operands, which are types.
pub const TYEQ_STEP_AXIOM: u32 = 6;
/// Step: from its operands `f ~ g` and `x ~ y`, `f x ~ g y`.
pub const TYEQ_STEP_APPLY: u32 = 7;
/// Step: from an operand for each argument, an equality between applications of the subject.
pub const TYEQ_STEP_FAMILY: u32 = 8;
/// Step: from its operand `f x ~ g y`, `f ~ g`.
pub const TYEQ_STEP_LEFT: u32 = 9;
/// Step: from its operand `f x ~ g y`, `x ~ y`.
pub const TYEQ_STEP_RIGHT: u32 = 10;
/// Step: the equations alone make its two operands, which are types, equal.
pub const TYEQ_STEP_COMPUTE: u32 = 11;
/// Step: its first operand, an application of a built-in or computed family, gives the second.
pub const TYEQ_STEP_EVALUATE: u32 = 12;
/// Step: a line of a certificate. The subject is its law, and the operands are its premises.
pub const TYEQ_STEP_ARITHMETIC: u32 = 13;
/// Step: two `forall` types are equal, as the one operand proves their bodies to be.
pub const TYEQ_STEP_FORALL: u32 = 14;

/// Rule in a trace: a given, or a part of one, is taken in.
pub const TYEQ_RULE_GIVEN: u32 = 1;
/// Rule in a trace: a wanted, or a part of one, is assumed to find bindings.
pub const TYEQ_RULE_WANTED: u32 = 2;
/// Rule in a trace: two applications are equal, so their halves are.
pub const TYEQ_RULE_DECOMPOSE: u32 = 3;
/// Rule in a trace: a variable is replaced by what it equals.
pub const TYEQ_RULE_SUBST_VAR: u32 = 4;
/// Rule in a trace: two applications of a family have equal arguments.
pub const TYEQ_RULE_SUBST_FAM: u32 = 5;
/// Rule in a trace: an equation rewrites a family application.
pub const TYEQ_RULE_TOP: u32 = 6;
/// Rule in a trace: injectivity suggests an equality.
pub const TYEQ_RULE_IMPROVE: u32 = 7;
/// Rule in a trace: a flexible variable is bound.
pub const TYEQ_RULE_BIND: u32 = 8;
/// Rule in a trace: an equality follows from the laws of the built-in families.
pub const TYEQ_RULE_ARITHMETIC: u32 = 9;

pub(super) fn error(kind: ErrorKind) -> tyeq_status {
    match kind {
        ErrorKind::Handle => TYEQ_ERROR_HANDLE,
        ErrorKind::Arity => TYEQ_ERROR_ARITY,
        ErrorKind::Equation => TYEQ_ERROR_EQUATION,
        ErrorKind::Scope => TYEQ_ERROR_SCOPE,
        ErrorKind::Limit => TYEQ_ERROR_LIMIT,
        ErrorKind::Proof => TYEQ_ERROR_PROOF,
        ErrorKind::Syntax => TYEQ_ERROR_SYNTAX,
        ErrorKind::Function => TYEQ_ERROR_FUNCTION,
    }
}

pub(super) fn kind(kind: View) -> u32 {
    match kind {
        View::Constructor(Constructor::Declared) => TYEQ_KIND_CONSTRUCTOR,
        View::Constructor(Constructor::BuiltIn) => TYEQ_KIND_BUILT_IN,
        View::Constructor(Constructor::Number) => TYEQ_KIND_NUMBER,
        View::Constructor(Constructor::String) => TYEQ_KIND_STRING,
        View::Rigid => TYEQ_KIND_RIGID,
        View::Flexible => TYEQ_KIND_FLEXIBLE,
        View::Apply(..) => TYEQ_KIND_APPLY,
        View::Family(..) => TYEQ_KIND_FAMILY,
        View::Forall(_) => TYEQ_KIND_FORALL,
        View::Bound(_) => TYEQ_KIND_BOUND,
    }
}

pub(super) fn operation(operation: Operation) -> u32 {
    match operation {
        Operation::Add => TYEQ_OPERATION_ADD,
        Operation::Multiply => TYEQ_OPERATION_MULTIPLY,
        Operation::Power => TYEQ_OPERATION_POWER,
        Operation::Max => TYEQ_OPERATION_MAX,
        Operation::Min => TYEQ_OPERATION_MIN,
        Operation::Subtract => TYEQ_OPERATION_SUBTRACT,
        Operation::Div => TYEQ_OPERATION_DIV,
        Operation::Mod => TYEQ_OPERATION_MOD,
        Operation::Log2 => TYEQ_OPERATION_LOG2,
        Operation::AtMost => TYEQ_OPERATION_AT_MOST,
        Operation::CmpNat => TYEQ_OPERATION_CMP_NAT,
        Operation::CmpSymbol => TYEQ_OPERATION_CMP_SYMBOL,
        Operation::AppendSymbol => TYEQ_OPERATION_APPEND_SYMBOL,
    }
}

pub(super) fn outcome(outcome: crate::Outcome) -> u32 {
    match outcome {
        crate::Outcome::True => TYEQ_OUTCOME_TRUE,
        crate::Outcome::False => TYEQ_OUTCOME_FALSE,
        crate::Outcome::Less => TYEQ_OUTCOME_LESS,
        crate::Outcome::Equal => TYEQ_OUTCOME_EQUAL,
        crate::Outcome::Greater => TYEQ_OUTCOME_GREATER,
    }
}

pub(super) fn verdict(verdict: Verdict) -> u32 {
    match verdict {
        Verdict::Solved => TYEQ_SOLVED,
        Verdict::Stuck => TYEQ_STUCK,
        Verdict::Refuted => TYEQ_REFUTED,
        Verdict::Inaccessible => TYEQ_INACCESSIBLE,
        Verdict::Limit => TYEQ_LIMIT,
        Verdict::Reduced => TYEQ_REDUCED,
        Verdict::Normal => TYEQ_NORMAL,
        Verdict::Matched => TYEQ_MATCHED,
        Verdict::Apart => TYEQ_APART,
    }
}

pub(super) fn limit(limit: Limit) -> u32 {
    match limit {
        Limit::Steps => TYEQ_LIMIT_STEPS,
        Limit::Memory => TYEQ_LIMIT_MEMORY,
        Limit::Cancelled => TYEQ_LIMIT_CANCELLED,
    }
}

pub(super) fn stuck(stuck: Stuck) -> u32 {
    match stuck {
        Stuck::Rigid => TYEQ_STUCK_RIGID,
        Stuck::NoEquation => TYEQ_STUCK_NO_EQUATION,
        Stuck::Waiting => TYEQ_STUCK_WAITING,
        Stuck::Cut => TYEQ_STUCK_CUT,
        Stuck::Untouchable => TYEQ_STUCK_UNTOUCHABLE,
        Stuck::Escape => TYEQ_STUCK_ESCAPE,
        Stuck::Infer => TYEQ_STUCK_INFER,
        Stuck::Recursive => TYEQ_STUCK_RECURSIVE,
        Stuck::Arithmetic => TYEQ_STUCK_ARITHMETIC,
        Stuck::Undefined => TYEQ_STUCK_UNDEFINED,
        Stuck::Nonlinear => TYEQ_STUCK_NONLINEAR,
        Stuck::Allowance => TYEQ_STUCK_ALLOWANCE,
        Stuck::Impredicative => TYEQ_STUCK_IMPREDICATIVE,
        Stuck::Forall => TYEQ_STUCK_FORALL,
    }
}

pub(super) fn rule(rule: Rule) -> u32 {
    match rule {
        Rule::Given => TYEQ_RULE_GIVEN,
        Rule::Wanted => TYEQ_RULE_WANTED,
        Rule::Decompose => TYEQ_RULE_DECOMPOSE,
        Rule::SubstVar => TYEQ_RULE_SUBST_VAR,
        Rule::SubstFam => TYEQ_RULE_SUBST_FAM,
        Rule::Top => TYEQ_RULE_TOP,
        Rule::Improve => TYEQ_RULE_IMPROVE,
        Rule::Bind => TYEQ_RULE_BIND,
        Rule::Arithmetic => TYEQ_RULE_ARITHMETIC,
    }
}

/// An input's sort and handle.
pub(super) fn input(input: Input) -> (u32, u32) {
    match input {
        Input::Given(given) => (TYEQ_INPUT_GIVEN, given.to_raw()),
        Input::Wanted(wanted) => (TYEQ_INPUT_WANTED, wanted.index() as u32),
        Input::Equation(equation) => (TYEQ_INPUT_EQUATION, equation.to_raw()),
    }
}
