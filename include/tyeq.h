// tyeq: normalises and solves type equalities with type families.
//
// These conventions hold for every function.
//
// Objects   are opaque, and the caller frees each one that it is given with its `_free` function,
//           which ignores null. There is no global state. An object belongs to one thread at a
//           time and may move; any number may read one that is passed as `const`.
// Handles   are 32-bit, and belong to the context that made them and to its later forks.
// Failure   A function that gives a handle, a count, a code or a pointer gives 0 or null on
//           failure. Any other gives a status. If it takes a context that is not `const`, the
//           context keeps the error, with a message, and is otherwise as it was. A call that is
//           handed the handle 0 fails too, but keeps the error that is there, so a nested
//           expression needs only one check. No panic or exception leaves the library.
// Inputs    A string is a pointer and a length in bytes, in UTF-8, with no terminator. An empty
//           string or array may be null. Any other null pointer is an error, unless the function
//           says that it is not. The library keeps no pointer that it is given, except those of a
//           computed family.
// Outputs   come last and are written only on success. Pass null for one that is not needed,
//           except for a new answer and for the length of a string or array that is lent.
// Codes     are `uint32_t`. Later versions may add more of each sort.
// Tags      are the host's own 64 bits, which answers and errors hand back.

#ifndef TYEQ_H
#define TYEQ_H

// Generated from src/ffi by cbindgen. `TYEQ_BLESS=1 cargo test --test header` writes it again.

#include <stddef.h>
#include <stdint.h>

// The version of this header. It rises when functions are added; none is removed or changed.
#define TYEQ_ABI_VERSION 2

// Option: if not 0, no binding holds a family application. 0 by default.
#define TYEQ_OPTION_INFER 1

// Option: if not 0, answers carry coercions. 0 by default.
#define TYEQ_OPTION_EVIDENCE 2

// Option: if not 0, answers list each rule that fired. 0 by default.
#define TYEQ_OPTION_TRACE 3

// Option: how often a loopy equality is unfolded. 8 by default.
#define TYEQ_OPTION_UNFOLD 4

// Option: the reduction steps of one query; 0 lifts the budget. 10 million by default.
#define TYEQ_OPTION_MAX_STEPS 5

// Option: the bytes of the context; 0 lifts the budget. 4 GiB by default.
#define TYEQ_OPTION_MAX_MEMORY 6

// Option: if not 0, and evidence is on, a reduction by the equations alone is one
// `TYEQ_STEP_COMPUTE`, however long it is. 0 by default.
#define TYEQ_OPTION_COMPACT 7

// Option: if not 0, a wanted that contradicts the rest, or runs out of steps, is set aside so that
// the others can be answered. 0 by default.
#define TYEQ_OPTION_RECOVER 8

// Option: if not 0, a flexible variable may be bound to a type that holds a `forall`. 0 by default.
#define TYEQ_OPTION_IMPREDICATIVE 9

// Kind of type: a constructor that the host declared.
#define TYEQ_KIND_CONSTRUCTOR 1

// Kind of type: `[]`, `(->)`, `()` or a tuple's constructor.
#define TYEQ_KIND_BUILT_IN 2

// Kind of type: a natural number, whose name is its digits.
#define TYEQ_KIND_NUMBER 3

// Kind of type: a string, whose name is its text.
#define TYEQ_KIND_STRING 4

// Kind of type: a rigid variable.
#define TYEQ_KIND_RIGID 5

// Kind of type: a flexible variable.
#define TYEQ_KIND_FLEXIBLE 6

// Kind of type: an application, with two children.
#define TYEQ_KIND_APPLY 7

// Kind of type: a family application, with a child for each argument.
#define TYEQ_KIND_FAMILY 8

// Kind of type: `forall`, with its body as its one child.
#define TYEQ_KIND_FORALL 9

// Kind of type: only inside such a body, a variable that a `forall` binds.
#define TYEQ_KIND_BOUND 10

// Built-in family: `a + b`.
#define TYEQ_OPERATION_ADD 1

// Built-in family: `a * b`.
#define TYEQ_OPERATION_MULTIPLY 2

// Built-in family: `a ^ b`, where `0 ^ 0` is 1.
#define TYEQ_OPERATION_POWER 3

// Built-in family: `Max a b`.
#define TYEQ_OPERATION_MAX 4

// Built-in family: `Min a b`.
#define TYEQ_OPERATION_MIN 5

// Built-in family: `a - b`, undefined for `a < b`.
#define TYEQ_OPERATION_SUBTRACT 6

// Built-in family: `Div a b`, rounded down and undefined for `b = 0`.
#define TYEQ_OPERATION_DIV 7

// Built-in family: `Mod a b`, undefined for `b = 0`.
#define TYEQ_OPERATION_MOD 8

// Built-in family: `Log2 a`, rounded down and undefined for `a = 0`.
#define TYEQ_OPERATION_LOG2 9

// Built-in family: `a <=? b`, which is `True` or `False`.
#define TYEQ_OPERATION_AT_MOST 10

// Built-in family: `CmpNat a b`, which is `LT`, `EQ` or `GT`.
#define TYEQ_OPERATION_CMP_NAT 11

// Built-in family: `CmpSymbol a b`, which compares strings by code point.
#define TYEQ_OPERATION_CMP_SYMBOL 12

// Built-in family: `AppendSymbol a b`, which joins two strings.
#define TYEQ_OPERATION_APPEND_SYMBOL 13

// Outcome of a comparison: `True`.
#define TYEQ_OUTCOME_TRUE 1

// Outcome of a comparison: `False`.
#define TYEQ_OUTCOME_FALSE 2

// Outcome of a comparison: `LT`.
#define TYEQ_OUTCOME_LESS 3

// Outcome of a comparison: `EQ`.
#define TYEQ_OUTCOME_EQUAL 4

// Outcome of a comparison: `GT`.
#define TYEQ_OUTCOME_GREATER 5

// Question: `tyeq_solve`.
#define TYEQ_QUESTION_SOLVE 1

// Question: `tyeq_normalise`.
#define TYEQ_QUESTION_NORMALISE 2

// Question: `tyeq_reduce`.
#define TYEQ_QUESTION_REDUCE 3

// Question: `tyeq_solve`, and then `tyeq_keep`.
#define TYEQ_QUESTION_KEEP 4

// Question: `tyeq_match`. The query's one wanted has the pattern on its left and the type on its right.
#define TYEQ_QUESTION_MATCH 5

// Verdict: with the bindings applied, the givens prove every wanted.
#define TYEQ_SOLVED 1

// Verdict: some residual equalities remain.
#define TYEQ_STUCK 2

// Verdict: givens and wanteds together are contradictory.
#define TYEQ_REFUTED 3

// Verdict: the givens contradict each other.
#define TYEQ_INACCESSIBLE 4

// Verdict: a budget ran out, or the host cancelled.
#define TYEQ_LIMIT 5

// Verdict: `tyeq_reduce` found the normal form.
#define TYEQ_REDUCED 6

// Verdict: `tyeq_normalise` accepted every equality.
#define TYEQ_NORMAL 7

// Verdict: the type is an instance of the pattern.
#define TYEQ_MATCHED 8

// Verdict: the type can never be an instance of the pattern.
#define TYEQ_APART 9

// Limit: the query's reduction steps.
#define TYEQ_LIMIT_STEPS 1

// Limit: the context's memory, or its space of handles.
#define TYEQ_LIMIT_MEMORY 2

// Limit: the host cancelled.
#define TYEQ_LIMIT_CANCELLED 3

// Why a residual is stuck: no given fixes the culprit, a rigid variable.
#define TYEQ_STUCK_RIGID 1

// Why a residual is stuck: no equation can ever match the culprit.
#define TYEQ_STUCK_NO_EQUATION 2

// Why a residual is stuck: an equation might match once the culprit, a variable, is known.
#define TYEQ_STUCK_WAITING 3

// Why a residual is stuck: the culprit is loopy, and its unfolding was cut.
#define TYEQ_STUCK_CUT 4

// Why a residual is stuck: a given stands between it and the culprit, a flexible variable.
#define TYEQ_STUCK_UNTOUCHABLE 5

// Why a residual is stuck: binding the culprit would let a `forall` variable out.
#define TYEQ_STUCK_ESCAPE 6

// Why a residual is stuck: in infer mode the culprit may not be bound to a family application.
#define TYEQ_STUCK_INFER 7

// Why a residual is stuck: the culprit would have to hold itself, under a family.
#define TYEQ_STUCK_RECURSIVE 8

// Why a residual is stuck: the givens allow numbers for which the culprit has another value.
#define TYEQ_STUCK_ARITHMETIC 9

// Why a residual is stuck: the givens allow the culprit to be undefined.
#define TYEQ_STUCK_UNDEFINED 10

// Why a residual is stuck: the culprit rests on a product or power of unknowns.
#define TYEQ_STUCK_NONLINEAR 11

// Why a residual is stuck: the allowance of work for arithmetic ran out on the culprit.
#define TYEQ_STUCK_ALLOWANCE 12

// Why a residual is stuck: the culprit may not be bound to a type that holds a `forall`.
#define TYEQ_STUCK_IMPREDICATIVE 13

// Why a residual is stuck: the body of this `forall` type is not known to equal the other's.
#define TYEQ_STUCK_FORALL 14

// Sort of input: a `tyeq_given`.
#define TYEQ_INPUT_GIVEN 1

// Sort of input: a `tyeq_wanted`.
#define TYEQ_INPUT_WANTED 2

// Sort of input: a `tyeq_equation`.
#define TYEQ_INPUT_EQUATION 3

// Step: `t ~ t`. The subject is `t`.
#define TYEQ_STEP_REFL 1

// Step: from its operand `s ~ t`, `t ~ s`.
#define TYEQ_STEP_SYM 2

// Step: from its operands `s ~ t` and `t ~ u`, `s ~ u`.
#define TYEQ_STEP_TRANS 3

// Step: the subject, a given, with the bindings applied.
#define TYEQ_STEP_GIVEN 4

// Step: the residual, or after `tyeq_normalise` the normal wanted, whose index is the subject.
#define TYEQ_STEP_HOLE 5

// Step: the subject, an equation, with its variables set to the operands, which are types.
#define TYEQ_STEP_AXIOM 6

// Step: from its operands `f ~ g` and `x ~ y`, `f x ~ g y`.
#define TYEQ_STEP_APPLY 7

// Step: from an operand for each argument, an equality between applications of the subject.
#define TYEQ_STEP_FAMILY 8

// Step: from its operand `f x ~ g y`, `f ~ g`.
#define TYEQ_STEP_LEFT 9

// Step: from its operand `f x ~ g y`, `x ~ y`.
#define TYEQ_STEP_RIGHT 10

// Step: the equations alone make its two operands, which are types, equal.
#define TYEQ_STEP_COMPUTE 11

// Step: its first operand, an application of a built-in or computed family, gives the second.
#define TYEQ_STEP_EVALUATE 12

// Step: a line of a certificate. The subject is its law, and the operands are its premises.
#define TYEQ_STEP_ARITHMETIC 13

// Step: two `forall` types are equal, as the one operand proves their bodies to be.
#define TYEQ_STEP_FORALL 14

// Rule in a trace: a given, or a part of one, is taken in.
#define TYEQ_RULE_GIVEN 1

// Rule in a trace: a wanted, or a part of one, is assumed to find bindings.
#define TYEQ_RULE_WANTED 2

// Rule in a trace: two applications are equal, so their halves are.
#define TYEQ_RULE_DECOMPOSE 3

// Rule in a trace: a variable is replaced by what it equals.
#define TYEQ_RULE_SUBST_VAR 4

// Rule in a trace: two applications of a family have equal arguments.
#define TYEQ_RULE_SUBST_FAM 5

// Rule in a trace: an equation rewrites a family application.
#define TYEQ_RULE_TOP 6

// Rule in a trace: injectivity suggests an equality.
#define TYEQ_RULE_IMPROVE 7

// Rule in a trace: a flexible variable is bound.
#define TYEQ_RULE_BIND 8

// Rule in a trace: an equality follows from the laws of the built-in families.
#define TYEQ_RULE_ARITHMETIC 9

// The result of a query. It does not change with the context, and may outlive it.
typedef struct tyeq_answer tyeq_answer;

// Stops a context's query from any thread. It may outlive the context.
typedef struct tyeq_canceller tyeq_canceller;

// Types, the theory, scopes of givens, and the last error.
typedef struct tyeq_context tyeq_context;

// Givens, wanteds and implications. It only holds handles, so it suits any context they hold in.
typedef struct tyeq_query tyeq_query;

// A `.tyeq` file that has been read.
typedef struct tyeq_script tyeq_script;

// A UTF-8 string that the library has made.
typedef struct tyeq_text tyeq_text;

// `TYEQ_OK`, or one of the `TYEQ_ERROR_` codes.
typedef uint32_t tyeq_status;

// An equality that is assumed, and supplies evidence. 0 is invalid.
typedef uint32_t tyeq_given;

// A type. Within one context, equal handles mean identical types. 0 is invalid.
typedef uint32_t tyeq_type;

// A type family. 0 is invalid.
typedef uint32_t tyeq_family;

// An instance of an open family, or an equation of a closed one. 0 is invalid.
typedef uint32_t tyeq_equation;

// A computed family's function. See `tyeq_family_set_function`.
typedef tyeq_type (*tyeq_compute)(tyeq_context *lent,
                                  const tyeq_type *arguments,
                                  size_t count,
                                  void *data);

// Frees the data of a computed family's function.
typedef void (*tyeq_destroy)(void *data);

// An equality that is asked for, and receives evidence. A query's wanteds count from 0.
typedef uint32_t tyeq_wanted;

// An implication. A query's implications count from 1, and 0 is the query itself.
typedef uint32_t tyeq_implication;

// A proof: a step of one answer's evidence. Steps count from 1, and 0 is invalid.
typedef uint32_t tyeq_coercion;

// Status: success.
#define TYEQ_OK 0

// Status: a null pointer, an index out of range, an unknown code, or text that is not UTF-8.
#define TYEQ_ERROR_ARGUMENT 1

// Status: a handle that is 0, out of range or released, or of the wrong sort.
#define TYEQ_ERROR_HANDLE 2

// Status: a family was given the wrong number of arguments.
#define TYEQ_ERROR_ARITY 3

// Status: an equation is ill-formed, or conflicts with another.
#define TYEQ_ERROR_EQUATION 4

// Status: a pop without a push, a stale mark, or a misused binder.
#define TYEQ_ERROR_SCOPE 5

// Status: the memory budget, the space of handles or a fixed size limit was reached.
#define TYEQ_ERROR_LIMIT 6

// Status: the checker rejected a proof.
#define TYEQ_ERROR_PROOF 7

// Status: text that is not in the `.tyeq` format.
#define TYEQ_ERROR_SYNTAX 8

// Status: a fault in tyeq itself. The context refuses all further work, but can be freed.
#define TYEQ_ERROR_INTERNAL 9

// Status: a computed family's function failed, or made a call that it may not make.
#define TYEQ_ERROR_FUNCTION 10

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// == Contexts ==
//
// The `TYEQ_ABI_VERSION` of the library that is linked.
uint32_t tyeq_abi_version(void);

// A context with nothing declared. The caller frees it with `tyeq_context_free`.
tyeq_context *tyeq_context_new(void);

// An independent copy for another thread, in which every handle and mark made so far holds. No
// declaration is checked again. It only reads `cx`, so several threads may fork one context at
// once. The caller frees it with `tyeq_context_free`. Null on failure.
tyeq_context *tyeq_context_fork(const tyeq_context *cx);

// Frees a context.
void tyeq_context_free(tyeq_context *cx);

// Sets one of the `TYEQ_OPTION_` options.
tyeq_status tyeq_set_option(tyeq_context *cx, uint32_t option, uint64_t setting);

// The bytes that count against the memory budget now.
size_t tyeq_memory_used(tyeq_context *cx);

// The number of distinct types in the context.
size_t tyeq_type_count(tyeq_context *cx);

// == Errors ==
//
// The status of the context's last error, or `TYEQ_OK` if it has had none since it was cleared.
tyeq_status tyeq_error(const tyeq_context *cx);

// The last error's message; empty if there is none. The context owns it, and the pointer holds
// until the next error or `tyeq_error_clear`.
const char *tyeq_error_message(const tyeq_context *cx, size_t *len);

// The tags of the equations or equalities at fault in the last error, the refused one first. The
// pointer holds as long as the message's.
const uint64_t *tyeq_error_tags(const tyeq_context *cx, size_t *count);

// For an error in a script: a range of bytes at fault. The first is the main one.
tyeq_status tyeq_error_span(const tyeq_context *cx, size_t index, size_t *start, size_t *end);

// Forgets the last error, unless it is `TYEQ_ERROR_INTERNAL`.
tyeq_status tyeq_error_clear(tyeq_context *cx);

// == Scopes and memory ==
//
// Opens a scope.
tyeq_status tyeq_push(tyeq_context *cx);

// Closes the innermost scope, and forgets its givens and kept bindings. Types and declarations stay.
tyeq_status tyeq_pop(tyeq_context *cx);

// The number of open scopes.
size_t tyeq_depth(tyeq_context *cx);

// Assumes `left ~ right` until the innermost scope is popped. The work is done once, by the next
// query, and a contradiction is that query's verdict.
tyeq_given tyeq_assume(tyeq_context *cx, tyeq_type left, tyeq_type right, uint64_t tag);

// Marks the present, for `tyeq_release`; 0 on failure. The mark is good until its scope is
// popped or an older mark is released. Givens that are still to be processed are processed now.
uint64_t tyeq_mark(tyeq_context *cx);

// Forgets every type, symbol, equation, given, kept binding and scope made since the mark, which
// stays good. Their handles are refused until they are given out again, and then mean
// the new things.
tyeq_status tyeq_release(tyeq_context *cx, uint64_t mark);

// == Cancelling ==
//
// A canceller for a context. The caller frees it with `tyeq_canceller_free`. Null on failure.
tyeq_canceller *tyeq_canceller_new(tyeq_context *cx);

// Frees a canceller.
void tyeq_canceller_free(tyeq_canceller *canceller);

// Ends the running query, or else the next, with `TYEQ_LIMIT_CANCELLED`. Any thread may call
// this at any time, and so may a signal handler.
tyeq_status tyeq_cancel(const tyeq_canceller *canceller);

// Withdraws a request that no query has yet acted on. Any thread may call this.
tyeq_status tyeq_canceller_reset(const tyeq_canceller *canceller);

// == Building types ==
//
// Declares a constructor. It differs from every other, whatever their names.
tyeq_type tyeq_constructor(tyeq_context *cx, const char *name, size_t len);

// A new rigid variable. Rigid variables also serve as the variables of equations.
tyeq_type tyeq_rigid(tyeq_context *cx, const char *name, size_t len);

// A new flexible variable. It is shown with `?` before its name.
tyeq_type tyeq_flexible(tyeq_context *cx, const char *name, size_t len);

// The constructor for a natural number.
tyeq_type tyeq_number(tyeq_context *cx, uint64_t number);

// The constructor for a natural number of any size, from its decimal digits.
tyeq_type tyeq_big_number(tyeq_context *cx, const char *digits, size_t len);

// The constructor for a string.
tyeq_type tyeq_string(tyeq_context *cx, const char *text, size_t len);

// A built-in constructor on its own: `[]`, `(->)`, `()`, `(,)`, `(,,)` and so on.
tyeq_type tyeq_built_in(tyeq_context *cx, const char *name, size_t len);

// `function` applied to `argument`.
tyeq_type tyeq_apply(tyeq_context *cx, tyeq_type function, tyeq_type argument);

// `head` applied to each argument in turn.
tyeq_type tyeq_apply_all(tyeq_context *cx,
                         tyeq_type head,
                         const tyeq_type *arguments,
                         size_t count);

// `[element]`.
tyeq_type tyeq_list(tyeq_context *cx, tyeq_type element);

// `from -> to`.
tyeq_type tyeq_function(tyeq_context *cx, tyeq_type from, tyeq_type to);

// A tuple. No parts make `()`, and one part is that part.
tyeq_type tyeq_tuple(tyeq_context *cx, const tyeq_type *parts, size_t count);

// A family applied to exactly its arity of arguments.
tyeq_type tyeq_call(tyeq_context *cx, tyeq_family family, const tyeq_type *arguments, size_t count);

// `forall` over some rigid variables, the first outermost. Those variables mean nothing more in the
// result, so two types that differ only in them have one handle.
tyeq_type tyeq_forall(tyeq_context *cx, const tyeq_type *variables, size_t count, tyeq_type body);

// The body of a `forall` type, with any type in place of its outermost variable.
tyeq_type tyeq_open(tyeq_context *cx, tyeq_type forall, tyeq_type argument);

// == Taking types apart ==
//
// One of the `TYEQ_KIND_` codes; 0 on failure.
uint32_t tyeq_type_kind(tyeq_context *cx, tyeq_type t);

// The number of children: 2 for an application, the arity for a family application, 1 for a
// `forall`, else 0.
size_t tyeq_type_child_count(tyeq_context *cx, tyeq_type t);

// A child, counting from 0. An application's function comes before its argument. The body of a
// `forall` may be taken apart and shown, but it takes `tyeq_open` to make a type that a query can use.
tyeq_type tyeq_type_child(tyeq_context *cx,
                          tyeq_type t,
                          size_t index);

// The family of a family application; 0 for any other type.
tyeq_family tyeq_type_family(tyeq_context *cx, tyeq_type t);

// For a type of the kind `TYEQ_KIND_BOUND`: how many other `forall`s stand between it and its own.
tyeq_status tyeq_type_index(tyeq_context *cx, tyeq_type t, uint32_t *index);

// The name of a constructor or variable; null on failure. The pointer holds until the next call
// that makes or releases anything in the context.
const char *tyeq_type_name(tyeq_context *cx, tyeq_type t, size_t *len);

// The tag of a constructor or variable, which is 0 until it is set.
tyeq_status tyeq_type_tag(tyeq_context *cx, tyeq_type t, uint64_t *tag);

// Sets the tag of a constructor or variable.
tyeq_status tyeq_type_set_tag(tyeq_context *cx, tyeq_type t, uint64_t tag);

// == Families and equations ==
//
// Declares a family, open and with no equations. Its arity is at most 65,535.
tyeq_family tyeq_family_declare(tyeq_context *cx, const char *name, size_t len, size_t arity);

// States that a family's result determines the arguments at these positions, counted from 0.
// This comes before its equations, each of which is then checked for it.
tyeq_status tyeq_family_set_injective(tyeq_context *cx,
                                      tyeq_family family,
                                      const size_t *positions,
                                      size_t count);

// States that the host has checked a family itself. The equations that it gets from now on are
// not checked for overlap or injectivity, though each must still be well formed. If instances
// disagree, a query may use either, and so prove a false equality. If the family is not injective
// as declared, a query may choose a binding that is not the only one.
tyeq_status tyeq_family_set_trusted(tyeq_context *cx, tyeq_family family);

// Adds the instance `left = right` to an open family, if it is compatible with the others.
// `left` is the family applied to the patterns, and the rigid variables in it are the equation's
// own.
tyeq_equation tyeq_instance(tyeq_context *cx, tyeq_type left, tyeq_type right, uint64_t tag);

// Closes a family that has no equations yet, with an ordered list of them. Each array has
// `count` items, but `tags` may be null.
tyeq_status tyeq_family_close(tyeq_context *cx,
                              tyeq_family family,
                              const tyeq_type *lefts,
                              const tyeq_type *rights,
                              const uint64_t *tags,
                              size_t count);

// Withdraws instances of open families, in any order. Every handle stays good, theirs too, and
// releasing a mark does not bring them back. One that has been withdrawn is passed over.
tyeq_status tyeq_retract(tyeq_context *cx, const tyeq_equation *instances, size_t count);

// Withdraws all a family's equations. It is then open, and may be closed again. It stays as
// injective and as trusted as it was.
tyeq_status tyeq_family_retract(tyeq_context *cx, tyeq_family family);

// A family's name; null on failure. The pointer holds until the next call that makes or releases
// anything in the context.
const char *tyeq_family_name(tyeq_context *cx, tyeq_family family, size_t *len);

// The number of arguments that a family takes.
tyeq_status tyeq_family_arity(tyeq_context *cx, tyeq_family family, size_t *arity);

// A family's tag, which is 0 until it is set.
tyeq_status tyeq_family_tag(tyeq_context *cx, tyeq_family family, uint64_t *tag);

// Sets a family's tag.
tyeq_status tyeq_family_set_tag(tyeq_context *cx, tyeq_family family, uint64_t tag);

// A family's equations, in order; null on failure. The pointer holds until the next declaration,
// retraction or release.
const tyeq_equation *tyeq_family_equations(tyeq_context *cx, tyeq_family family, size_t *count);

// An equation's two sides and tag.
tyeq_status tyeq_equation_parts(tyeq_context *cx,
                                tyeq_equation equation,
                                tyeq_type *left,
                                tyeq_type *right,
                                uint64_t *tag);

// An equation's variables, in the order in which an axiom sets them; null on failure. The
// pointer holds until the next declaration or release.
const tyeq_type *tyeq_equation_variables(tyeq_context *cx, tyeq_equation equation, size_t *count);

// == Numbers and strings ==
//
// The built-in family for a `TYEQ_OPERATION_` code, to be applied with `tyeq_call`. A comparison
// gives the constructors that are the outcomes now.
tyeq_family tyeq_operation(tyeq_context *cx, uint32_t operation);

// The `TYEQ_OPERATION_` code of a built-in family; 0 for any other family.
uint32_t tyeq_family_operation(tyeq_context *cx, tyeq_family family);

// The constructor that comparisons give for a `TYEQ_OUTCOME_` code. Unless the host has chosen
// one, it is a constructor of the context's own.
tyeq_type tyeq_outcome(tyeq_context *cx, uint32_t outcome);

// Chooses the outcomes: five different declared constructors, in the order of their codes. Choose
// them first. A comparison that `tyeq_operation` gave earlier keeps the outcomes that it had, and
// is another family than a later one.
tyeq_status tyeq_set_outcomes(tyeq_context *cx, const tyeq_type *constructors, size_t count);

// == Computed families ==
//
// Defines a family that has no equations by a function of its reduced arguments. The function
// must be pure, and its result must hold whatever the variables and stuck applications in the
// arguments turn out to be. The library keeps `compute`, `data` and `destroy`. The last two may
// be null.
//
// Results   The function returns the result, or 0 if it cannot tell yet, and is then asked again
//           when an argument changes. If it returns 0 while `lent` has an error, from `tyeq_fail`
//           or from a refused call, it has failed. The query or check then ends with
//           `TYEQ_ERROR_FUNCTION` and that error's message, and the context stays usable.
//           `tyeq_mark` may call it too, and leaves a failure for the next query to meet.
// Calls     `lent` and `arguments` hold until it returns. With `lent` it may take types apart,
//           build and show them, and get built-in families and outcomes. A call that declares,
//           makes a variable, assumes, asks, releases or forks is refused. So is every call on
//           the context that is asking, which keeps no error for it. `tyeq_context_free` ignores
//           both contexts. It must not change or free the query or answer that is in use.
// Throws    It must return. No exception or `longjmp` may leave it, or leave `destroy`.
// Forks     share it and `data`, and each calls it on its own thread, perhaps at the same time.
// Cancels   do not interrupt it. The query ends after it has returned. Each call is one step.
// `destroy` is called on `data` exactly once: before this call returns if it fails, and otherwise
//           on the thread that frees the last context to have the function, or that releases it
//           there. It must not use that context.
tyeq_status tyeq_family_set_function(tyeq_context *cx,
                                     tyeq_family family,
                                     tyeq_compute compute,
                                     void *data,
                                     tyeq_destroy destroy);

// Makes `TYEQ_ERROR_FUNCTION`, with a copy of this message, the context's last error, and gives
// 0. A computed family's function fails by `return tyeq_fail(lent, message, len)`.
tyeq_type tyeq_fail(tyeq_context *lent, const char *message, size_t len);

// == Queries ==
//
// An empty query. The caller frees it with `tyeq_query_free`. Its handles are checked when it is
// asked, which may be any number of times.
tyeq_query *tyeq_query_new(void);

// Frees a query.
void tyeq_query_free(tyeq_query *query);

// Empties a query, and keeps its memory for the next.
tyeq_status tyeq_query_clear(tyeq_query *query);

// Assumes `left ~ right` throughout the open implication, or else the whole query. If a side is
// 0, so is the result, and asking the query fails too.
tyeq_given tyeq_query_given(tyeq_query *query, tyeq_type left, tyeq_type right, uint64_t tag);

// Asks for `left ~ right` in the open implication, or else at the top of the query. If a side is
// 0 this fails, and asking the query fails too.
tyeq_status tyeq_query_wanted(tyeq_query *query,
                              tyeq_type left,
                              tyeq_type right,
                              uint64_t tag,
                              tyeq_wanted *wanted);

// Opens an implication inside the open one; 0 on failure. It binds the rigid variables `forall`
// and the flexible variables `exists`, which nothing outside it may use.
tyeq_implication tyeq_query_begin(tyeq_query *query,
                                  const tyeq_type *forall,
                                  size_t forall_count,
                                  const tyeq_type *exists,
                                  size_t exists_count,
                                  uint64_t tag);

// Adds a rigid variable to those that the open implication binds. The top of the query needs no
// binders, so there this does nothing.
tyeq_status tyeq_query_add_forall(tyeq_query *query, tyeq_type variable);

// The same for a flexible variable. A type checker calls it for each one that it makes, as it
// cannot know on entering a branch which it will need.
tyeq_status tyeq_query_add_exists(tyeq_query *query, tyeq_type variable);

// Closes the open implication. Any that are left open end with the query.
tyeq_status tyeq_query_end(tyeq_query *query);

// The numbers of givens, wanteds and implications in a query.
tyeq_status tyeq_query_counts(const tyeq_query *query,
                              size_t *givens,
                              size_t *wanteds,
                              size_t *implications);

// The handle of a query's given, counting from 0.
tyeq_given tyeq_query_given_at(const tyeq_query *query, size_t index);

// The parts of a given of an open scope or of `query`, which may be null.
tyeq_status tyeq_given_parts(tyeq_context *cx,
                             const tyeq_query *query,
                             tyeq_given given,
                             tyeq_type *left,
                             tyeq_type *right,
                             uint64_t *tag,
                             tyeq_implication *within);

// The parts of a wanted.
tyeq_status tyeq_wanted_parts(const tyeq_query *query,
                              tyeq_wanted wanted,
                              tyeq_type *left,
                              tyeq_type *right,
                              uint64_t *tag,
                              tyeq_implication *within);

// The implication around an implication, and its tag.
tyeq_status tyeq_implication_parts(const tyeq_query *query,
                                   tyeq_implication implication,
                                   tyeq_implication *parent,
                                   uint64_t *tag);

// The rigid variables that an implication binds; null on failure. The pointer holds until the
// query changes.
const tyeq_type *tyeq_implication_forall(const tyeq_query *query,
                                         tyeq_implication implication,
                                         size_t *count);

// The flexible variables that an implication binds; null on failure. The pointer holds until the
// query changes.
const tyeq_type *tyeq_implication_exists(const tyeq_query *query,
                                         tyeq_implication implication,
                                         size_t *count);

// == Asking ==
//
// Decides a query, under the givens of the open scopes and the kept bindings. Running out of a
// budget is a verdict, not an error. The caller frees the answer with `tyeq_answer_free`.
tyeq_status tyeq_solve(tyeq_context *cx, const tyeq_query *query, tyeq_answer **answer);

// Puts each of a query's equalities in normal form, on its own and with no equation. The caller
// frees the answer with `tyeq_answer_free`.
tyeq_status tyeq_normalise(tyeq_context *cx, const tyeq_query *query, tyeq_answer **answer);

// Finds a type's normal form under the equations, the givens of the open scopes and the
// outermost givens of `query`, which may be null. The caller frees the answer with
// `tyeq_answer_free`.
tyeq_status tyeq_reduce(tyeq_context *cx,
                        const tyeq_query *query,
                        tyeq_type subject,
                        tyeq_answer **answer);

// Compares a type's normal form, as `tyeq_reduce` finds it, with the head of a class instance. The
// pattern holds only constructors and rigid variables, which are its own. The verdict is
// `TYEQ_MATCHED`, with a binding for each of those; `TYEQ_APART`, if no binding or instance to come
// could make it match; or else `TYEQ_STUCK`. The caller frees the answer with `tyeq_answer_free`.
tyeq_status tyeq_match(tyeq_context *cx,
                       const tyeq_query *query,
                       tyeq_type pattern,
                       tyeq_type subject,
                       tyeq_answer **answer);

// A type with an answer's bindings applied, all at once. The kept ones are not.
tyeq_type tyeq_substitute(tyeq_context *cx, const tyeq_answer *answer, tyeq_type t);

// A query that asks for an answer's residuals, each in the implications that it stood in and
// with its wanted's tag. The caller frees it with `tyeq_query_free`. Null on failure.
tyeq_query *tyeq_residual_query(tyeq_context *cx,
                                const tyeq_query *query,
                                const tyeq_answer *answer);

// == Answers ==
//
// Frees an answer, and with it its coercions.
void tyeq_answer_free(tyeq_answer *answer);

// The verdict: `TYEQ_SOLVED` and so on.
uint32_t tyeq_answer_verdict(const tyeq_answer *answer);

// 1 if the answer is stuck, or a type reduced, with a loopy equality cut short; else 0.
uint32_t tyeq_answer_cut(const tyeq_answer *answer);

// The reduction steps taken. A result that the context remembered takes none.
uint64_t tyeq_answer_steps(const tyeq_answer *answer);

// For `TYEQ_LIMIT`, one of the `TYEQ_LIMIT_` codes; else 0.
uint32_t tyeq_answer_limit(const tyeq_answer *answer);

// For `TYEQ_LIMIT`, the family that was being reduced; 0 if none was.
tyeq_family tyeq_answer_limit_family(const tyeq_answer *answer);

// After `tyeq_reduce` or `tyeq_match`, the normal form; else 0.
tyeq_type tyeq_answer_reduced(const tyeq_answer *answer);

// The value of a variable; 0 if it is not bound.
tyeq_type tyeq_answer_value(const tyeq_answer *answer, tyeq_type variable);

// The number of bindings. After `tyeq_normalise`, they say what each fresh variable stands for.
size_t tyeq_answer_binding_count(const tyeq_answer *answer);

// A bound variable and its value, which holds no bound variable.
tyeq_status tyeq_answer_binding(const tyeq_answer *answer,
                                size_t index,
                                tyeq_type *variable,
                                tyeq_type *bound_to);

// The number of residuals.
size_t tyeq_answer_residual_count(const tyeq_answer *answer);

// A residual, with the first wanted that needs it, that wanted's tag, and where it stands.
tyeq_status tyeq_answer_residual(const tyeq_answer *answer,
                                 size_t index,
                                 tyeq_type *left,
                                 tyeq_type *right,
                                 tyeq_wanted *wanted,
                                 uint64_t *tag,
                                 tyeq_implication *within);

// Every wanted that needs a residual, in order; null on failure. The answer owns them.
const tyeq_wanted *tyeq_answer_sites(const tyeq_answer *answer, size_t residual, size_t *count);

// Why a residual is stuck, as a `TYEQ_STUCK_` code, and the type in the way.
tyeq_status tyeq_answer_residual_reason(const tyeq_answer *answer,
                                        size_t index,
                                        uint32_t *reason,
                                        tyeq_type *culprit);

// The number of unbound flexible variables that now belong to another implication.
size_t tyeq_answer_promoted_count(const tyeq_answer *answer);

// Such a variable, and the implication that it now belongs to.
tyeq_status tyeq_answer_promoted(const tyeq_answer *answer,
                                 size_t index,
                                 tyeq_type *variable,
                                 tyeq_implication *owner);

// The number of contradictions: one for `TYEQ_REFUTED` and `TYEQ_INACCESSIBLE`, and otherwise
// one for each inaccessible implication, whose wanteds were dropped. When recovering, there
// is one for each wanted that was set aside for a contradiction, and those others follow.
size_t tyeq_answer_conflict_count(const tyeq_answer *answer);

// Two types that would have to be equal. `cycle` is 1 if the left occurs inside the right, and 0
// if their shapes clash or `tyeq_answer_conflict_arithmetic` says why.
tyeq_status tyeq_answer_conflict(const tyeq_answer *answer,
                                 size_t index,
                                 tyeq_type *left,
                                 tyeq_type *right,
                                 uint32_t *cycle,
                                 tyeq_implication *within,
                                 size_t *cause_count);

// 1 if the built-in families rule a contradiction's two types out; else 0. The two are then the
// sides of the last equality among its causes, which the others make impossible.
uint32_t tyeq_answer_conflict_arithmetic(const tyeq_answer *answer, size_t index);

// When recovering: the number of wanteds that were set aside, each because it contradicts the givens
// and the earlier wanteds that were kept. The rest of the answer is for those kept.
size_t tyeq_answer_aside_count(const tyeq_answer *answer);

// Such a wanted. Its contradiction has the same index.
tyeq_status tyeq_answer_aside(const tyeq_answer *answer, size_t index, tyeq_wanted *wanted);

// When recovering: the wanteds that were set aside for lack of steps, in order; null on failure. The
// answer owns them.
const tyeq_wanted *tyeq_answer_abandoned(const tyeq_answer *answer,
                                         size_t *count);

// An input that led to a contradiction: its `TYEQ_INPUT_` sort, its handle and its tag.
tyeq_status tyeq_answer_cause(const tyeq_answer *answer,
                              size_t conflict,
                              size_t index,
                              uint32_t *sort,
                              uint32_t *input,
                              uint64_t *tag);

// After `tyeq_normalise`: the number of normal equalities of a sort, `TYEQ_INPUT_GIVEN` or
// `TYEQ_INPUT_WANTED`.
size_t tyeq_answer_normal_count(const tyeq_answer *answer, uint32_t sort);

// A normal equality. For a given, with evidence on, `coercion` is its proof; else it is 0.
tyeq_status tyeq_answer_normal(const tyeq_answer *answer,
                               uint32_t sort,
                               size_t index,
                               tyeq_type *left,
                               tyeq_type *right,
                               tyeq_coercion *coercion);

// The given or wanted that a normal equality came from, its tag, and where it stands.
tyeq_status tyeq_answer_normal_origin(const tyeq_answer *answer,
                                      uint32_t sort,
                                      size_t index,
                                      uint32_t *input,
                                      uint64_t *tag,
                                      tyeq_implication *within);

// With tracing on, the number of rules that fired.
size_t tyeq_answer_trace_count(const tyeq_answer *answer);

// A rule that fired, as a `TYEQ_RULE_` code, and the equality that it gave.
tyeq_status tyeq_answer_trace(const tyeq_answer *answer,
                              size_t index,
                              uint32_t *rule,
                              tyeq_type *left,
                              tyeq_type *right);

// == Kept bindings and levels ==
//
// Keeps an answer's bindings until the innermost scope is popped, or an older mark is released.
// Later queries see each variable as its value, in the scopes' givens too. An answer that disagrees
// with what has been kept since it was given is refused whole. Check an answer's proofs before
// keeping a later answer.
tyeq_status tyeq_keep(tyeq_context *cx, const tyeq_answer *answer);

// A type with the kept bindings applied. It reduces nothing.
tyeq_type tyeq_resolve(tyeq_context *cx, tyeq_type t);

// A new flexible variable at a level, which is usually the number of `let`s around it.
// `tyeq_flexible` makes one at level 0.
tyeq_type tyeq_flexible_at(tyeq_context *cx, const char *name, size_t len, uint32_t level);

// A flexible variable's level. It falls to that of any variable whose kept binding mentions it.
tyeq_status tyeq_level(tyeq_context *cx, tyeq_type variable, uint32_t *level);

// The flexible variables above a level that a type holds under the kept bindings, left to right.
// They are those that a `let` at that level may generalise. `count` gets their number, and
// `variables` as many of them as its `capacity` allows. It may be null if that is 0.
tyeq_status tyeq_generalisable(tyeq_context *cx,
                               tyeq_type t,
                               uint32_t level,
                               tyeq_type *variables,
                               size_t capacity,
                               size_t *count);

// == Evidence ==
//
// With evidence on, the proof of a wanted with the bindings applied to it. 0 if it has none, as
// in an inaccessible implication.
tyeq_coercion tyeq_answer_coercion(const tyeq_answer *answer, tyeq_wanted wanted);

// After `tyeq_reduce` with evidence on, the proof that the type equals its normal form; else 0.
tyeq_coercion tyeq_answer_reduction_coercion(const tyeq_answer *answer);

// The number of steps. They are the coercions from 1 up, each after those that it builds on.
size_t tyeq_answer_coercion_count(const tyeq_answer *answer);

// Takes a coercion apart: its last step as a `TYEQ_STEP_` code, that step's subject or 0, and
// the number of its operands.
tyeq_status tyeq_coercion_parts(const tyeq_answer *answer,
                                tyeq_coercion coercion,
                                uint32_t *code,
                                uint32_t *subject,
                                size_t *operand_count);

// An operand of a coercion's last step: a type for `TYEQ_STEP_AXIOM`, `TYEQ_STEP_COMPUTE` and
// `TYEQ_STEP_EVALUATE`, and otherwise a coercion.
uint32_t tyeq_coercion_operand(const tyeq_answer *answer, tyeq_coercion coercion, size_t index);

// Adds a step of the host's own to an answer's evidence; 0 on failure. Only the checker says
// whether it proves anything. For `TYEQ_STEP_ARITHMETIC`, call `tyeq_line_add`.
tyeq_coercion tyeq_coercion_add(tyeq_answer *answer,
                                uint32_t code,
                                uint32_t subject,
                                const uint32_t *operands,
                                size_t count);

// A coercion that proves what a compact one does, and has no `TYEQ_STEP_COMPUTE`; 0 on failure.
// Its steps are added to the answer's evidence. It takes as long as full evidence would have.
tyeq_coercion tyeq_expand(tyeq_context *cx, tyeq_answer *answer, tyeq_coercion coercion);

// Runs the checker on all that an answer claims. `query` is the one that was asked, or one that
// starts with the same contents; any other is `TYEQ_ERROR_PROOF`. It may be null after a
// `tyeq_reduce` or a `tyeq_match` that needed none of its givens. The scopes that were open then
// must still be open.
tyeq_status tyeq_check(tyeq_context *cx, const tyeq_query *query, const tyeq_answer *answer);

// Has the checker compute what one coercion proves within an implication. Calls in a row on one
// query and answer share their work, as long as neither changes.
tyeq_status tyeq_proves(tyeq_context *cx,
                        const tyeq_query *query,
                        const tyeq_answer *answer,
                        tyeq_coercion coercion,
                        tyeq_implication within,
                        tyeq_type *left,
                        tyeq_type *right);

// == Certificates ==
//
// The types that a line of a certificate, a `TYEQ_STEP_ARITHMETIC`, is about; null for any other
// step. The pointer holds until a step is added to the answer, or the answer is freed.
const tyeq_type *tyeq_line_types(const tyeq_answer *answer, tyeq_coercion line, size_t *count);

// Adds a line of the host's own to an answer's evidence; 0 on failure. Only the checker says
// whether it follows.
tyeq_coercion tyeq_line_add(tyeq_answer *answer,
                            uint32_t law,
                            const tyeq_coercion *premises,
                            size_t premise_count,
                            const tyeq_type *types,
                            size_t type_count);

// A law's name, as in the manual; null on failure. The pointer holds for good.
const char *tyeq_law_name(uint32_t law, size_t *len);

// The law with this name; 0 if there is none. Another version may number the laws otherwise, so
// store the name.
uint32_t tyeq_law_named(const char *name, size_t len);

// == Text ==
//
// A type in the text format, in space linear in its graph. The caller frees it with
// `tyeq_text_free`. Null on failure.
tyeq_text *tyeq_show(tyeq_context *cx, tyeq_type t);

// A `.tyeq` file that gives the same answer as a `TYEQ_QUESTION_` about `query` does now.
// `subject` counts only for `TYEQ_QUESTION_REDUCE`, and `query` may be null. The caller frees it
// with `tyeq_text_free`. Null on failure.
//
// Kept bindings are applied to it, so dump a query before keeping its answer. A computed family has
// an instance for each call that has had an answer, so dump a query after asking it.
tyeq_text *tyeq_dump(tyeq_context *cx,
                     const tyeq_query *query,
                     uint32_t question,
                     tyeq_type subject);

// A text's bytes; null on failure. The pointer holds until the text is freed.
const char *tyeq_text_bytes(const tyeq_text *text, size_t *len);

// Frees a text.
void tyeq_text_free(tyeq_text *text);

// Reads the bytes of a `.tyeq` file, and declares what stands above its first query. Each tag in
// it is a range of the file's UTF-8 text: the start in the high half, and the end in the low.
// The caller frees the script with `tyeq_script_free`. Null on failure.
tyeq_script *tyeq_script_read(tyeq_context *cx, const char *bytes, size_t len);

// Declares the instances up to a script's next query, and puts that query in `query`. At the end
// of the script `question` is 0. `subject` is the type to reduce, or 0.
tyeq_status tyeq_script_next(tyeq_context *cx,
                             tyeq_script *script,
                             tyeq_query *query,
                             uint32_t *question,
                             tyeq_type *subject,
                             size_t *line);

// The name of the last query that a script gave; null on failure. The pointer holds until the
// script's next use.
const char *tyeq_script_name(const tyeq_script *script, size_t *len);

// Frees a script.
void tyeq_script_free(tyeq_script *script);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TYEQ_H */
