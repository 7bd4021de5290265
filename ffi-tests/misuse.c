// Every exported function, misused: with nulls, wild and released handles, bad codes, strings that
// are not UTF-8, and out of order.
#include "check.h"

#define ARGUMENT TYEQ_ERROR_ARGUMENT
#define HANDLE TYEQ_ERROR_HANDLE

static tyeq_context *cx;
static size_t len;
static tyeq_type polymorphic; // forall a. [a]

// The call gave `failure`, and the context says why.
#define FAILS(call, failure, status)                                                               \
    do {                                                                                           \
        tyeq_error_clear(cx);                                                                      \
        CHECK((call) == (failure) && tyeq_error(cx) == (status));                                  \
        CHECK(tyeq_error_message(cx, &len) && len > 0);                                            \
    } while (0)
#define ZERO(call, status) FAILS(call, 0, status)
#define STATUS(call, status) FAILS(call, status, status)

// A computed family's function that does all that it may not. `data` is the query.
static tyeq_type meddle(tyeq_context *lent, const tyeq_type *arguments, size_t count, void *data) {
    tyeq_answer *out = NULL;
    tyeq_context_free(lent), tyeq_context_free(cx);
    CHECK(!tyeq_context_fork(lent) && !tyeq_context_fork(cx) && !tyeq_list(cx, arguments[0]));
    CHECK(!tyeq_error_message(cx, &len) && !tyeq_error_tags(cx, &len) && !tyeq_mark(cx));
    CHECK(!tyeq_family_declare(lent, NAME("G"), 1) && !tyeq_assume(lent, arguments[0], arguments[0], 0));
    CHECK(!tyeq_script_read(lent, NAME("data A")));
    tyeq_status statuses[] = {
        tyeq_solve(cx, data, &out), tyeq_pop(cx), tyeq_error(cx), tyeq_error_clear(cx),
        tyeq_solve(lent, data, &out), tyeq_release(lent, tyeq_mark(lent)),
        tyeq_family_set_function(lent, 1, meddle, NULL, NULL)};
    for (size_t i = 0; i < sizeof statuses / sizeof *statuses; i++) CHECK(statuses[i] == TYEQ_ERROR_FUNCTION);
    return count == 1 ? tyeq_rigid(lent, NAME("a")) : UINT32_MAX;
}

// A computed family's function that tries a type checker's calls. `data` is an answer.
static tyeq_type intrude(tyeq_context *lent, const tyeq_type *arguments, size_t count, void *data) {
    tyeq_answer *out = NULL;
    tyeq_type t = arguments[0], one = tyeq_number(lent, 1);
    for (int own = 0; own < 2; own++) {
        tyeq_context *on = own ? cx : lent;
        CHECK(!tyeq_resolve(on, t) && !tyeq_flexible_at(on, NAME("x"), 1));
        tyeq_status statuses[] = {
            tyeq_keep(on, data), tyeq_generalisable(on, t, 0, NULL, 0, &len), tyeq_match(on, NULL, one, t, &out),
            tyeq_retract(on, NULL, 0), tyeq_family_retract(on, 1)};
        for (size_t i = 0; i < sizeof statuses / sizeof *statuses; i++) CHECK(statuses[i] == TYEQ_ERROR_FUNCTION);
    }
    CHECK(!tyeq_forall(cx, NULL, 0, t) && !tyeq_open(cx, t, t) && out == NULL);
    CHECK(tyeq_level(cx, t, NULL) == TYEQ_ERROR_FUNCTION && tyeq_type_index(cx, t, NULL) == TYEQ_ERROR_FUNCTION);
    return count == 1 ? tyeq_list(lent, t) : 0;
}

static void null_contexts(tyeq_query *query, tyeq_answer *answer) {
    tyeq_type t = 1;
    tyeq_answer *out = NULL;
    CHECK(!tyeq_context_fork(NULL) && !tyeq_memory_used(NULL) && !tyeq_type_count(NULL));
    CHECK(!tyeq_error_message(NULL, &len) && !tyeq_error_tags(NULL, &len) && !tyeq_depth(NULL));
    CHECK(!tyeq_assume(NULL, t, t, 0) && !tyeq_mark(NULL) && !tyeq_canceller_new(NULL));
    CHECK(!tyeq_constructor(NULL, "A", 1) && !tyeq_rigid(NULL, "a", 1) && !tyeq_flexible(NULL, "a", 1));
    CHECK(!tyeq_number(NULL, 1) && !tyeq_big_number(NULL, "1", 1) && !tyeq_string(NULL, "a", 1));
    CHECK(!tyeq_built_in(NULL, "[]", 2) && !tyeq_apply(NULL, t, t) && !tyeq_apply_all(NULL, t, &t, 1));
    CHECK(!tyeq_list(NULL, t) && !tyeq_function(NULL, t, t) && !tyeq_tuple(NULL, &t, 1));
    CHECK(!tyeq_call(NULL, 1, &t, 1) && !tyeq_type_kind(NULL, t) && !tyeq_type_child_count(NULL, t));
    CHECK(!tyeq_type_child(NULL, t, 0) && !tyeq_type_family(NULL, t) && !tyeq_type_name(NULL, t, &len));
    CHECK(!tyeq_family_declare(NULL, "F", 1, 1) && !tyeq_instance(NULL, t, t, 0));
    CHECK(!tyeq_family_name(NULL, 1, &len) && !tyeq_family_equations(NULL, 1, &len));
    CHECK(!tyeq_equation_variables(NULL, 1, &len) && !tyeq_substitute(NULL, answer, t));
    CHECK(!tyeq_residual_query(NULL, query, answer) && !tyeq_show(NULL, t) && !tyeq_expand(NULL, answer, 1));
    CHECK(!tyeq_dump(NULL, query, TYEQ_QUESTION_SOLVE, 0) && !tyeq_script_read(NULL, "", 0));
    CHECK(!tyeq_operation(NULL, 1) && !tyeq_family_operation(NULL, 1) && !tyeq_outcome(NULL, 1));
    CHECK(!tyeq_fail(NULL, "", 0) && !tyeq_forall(NULL, &t, 1, t) && !tyeq_open(NULL, t, t));
    CHECK(!tyeq_resolve(NULL, t) && !tyeq_flexible_at(NULL, "a", 1, 1));
    tyeq_status statuses[] = {
        tyeq_type_index(NULL, t, NULL), tyeq_retract(NULL, &t, 1), tyeq_family_retract(NULL, 1),
        tyeq_match(NULL, query, t, t, &out), tyeq_keep(NULL, answer), tyeq_level(NULL, t, NULL),
        tyeq_generalisable(NULL, t, 0, NULL, 0, &len),
        tyeq_set_outcomes(NULL, &t, 1), tyeq_family_set_function(NULL, 1, meddle, NULL, NULL),
        tyeq_set_option(NULL, TYEQ_OPTION_INFER, 1), tyeq_error(NULL), tyeq_error_span(NULL, 0, NULL, NULL),
        tyeq_error_clear(NULL), tyeq_push(NULL), tyeq_pop(NULL), tyeq_release(NULL, 1),
        tyeq_type_tag(NULL, t, NULL), tyeq_type_set_tag(NULL, t, 0), tyeq_family_set_injective(NULL, 1, NULL, 0),
        tyeq_family_close(NULL, 1, NULL, NULL, NULL, 0), tyeq_family_arity(NULL, 1, NULL),
        tyeq_family_tag(NULL, 1, NULL), tyeq_family_set_tag(NULL, 1, 0), tyeq_family_set_trusted(NULL, 1),
        tyeq_equation_parts(NULL, 1, NULL, NULL, NULL), tyeq_given_parts(NULL, query, 1, NULL, NULL, NULL, NULL),
        tyeq_solve(NULL, query, &out), tyeq_normalise(NULL, query, &out), tyeq_reduce(NULL, query, t, &out),
        tyeq_check(NULL, query, answer), tyeq_proves(NULL, query, answer, 1, 0, NULL, NULL),
        tyeq_script_next(NULL, NULL, query, NULL, NULL, NULL)};
    for (size_t i = 0; i < sizeof statuses / sizeof *statuses; i++) CHECK(statuses[i] == ARGUMENT);
    CHECK(out == NULL);
}

static void null_objects(tyeq_query *query, tyeq_answer *answer) {
    tyeq_context_free(NULL), tyeq_query_free(NULL), tyeq_answer_free(NULL);
    tyeq_canceller_free(NULL), tyeq_text_free(NULL), tyeq_script_free(NULL);
    CHECK(tyeq_cancel(NULL) == ARGUMENT && tyeq_canceller_reset(NULL) == ARGUMENT);
    CHECK(!tyeq_text_bytes(NULL, &len) && !tyeq_script_name(NULL, &len));
    CHECK(!tyeq_query_given(NULL, 1, 1, 0) && !tyeq_query_begin(NULL, NULL, 0, NULL, 0, 0));
    CHECK(tyeq_query_clear(NULL) == ARGUMENT && tyeq_query_wanted(NULL, 1, 1, 0, NULL) == ARGUMENT);
    CHECK(tyeq_query_add_forall(NULL, 1) == ARGUMENT && tyeq_query_add_exists(NULL, 1) == ARGUMENT);
    CHECK(tyeq_query_end(NULL) == ARGUMENT && tyeq_query_counts(NULL, NULL, NULL, NULL) == ARGUMENT);
    CHECK(!tyeq_answer_verdict(NULL) && !tyeq_answer_cut(NULL) && !tyeq_answer_steps(NULL));
    CHECK(!tyeq_answer_limit(NULL) && !tyeq_answer_limit_family(NULL) && !tyeq_answer_reduced(NULL));
    CHECK(!tyeq_answer_binding_count(NULL) && !tyeq_answer_residual_count(NULL));
    CHECK(!tyeq_answer_promoted_count(NULL) && !tyeq_answer_conflict_count(NULL));
    CHECK(!tyeq_answer_trace_count(NULL) && !tyeq_answer_normal_count(NULL, TYEQ_INPUT_GIVEN));
    CHECK(!tyeq_answer_reduction_coercion(NULL) && !tyeq_answer_coercion_count(NULL));
    CHECK(!tyeq_answer_aside_count(NULL) && !tyeq_answer_abandoned(NULL, &len) && !tyeq_answer_abandoned(answer, NULL));

    tyeq_answer *out = NULL;
    STATUS(tyeq_solve(cx, NULL, &out), ARGUMENT);
    STATUS(tyeq_normalise(cx, query, NULL), ARGUMENT);
    STATUS(tyeq_check(cx, query, NULL), ARGUMENT);
    STATUS(tyeq_keep(cx, NULL), ARGUMENT);
    STATUS(tyeq_match(cx, NULL, 1, 1, NULL), ARGUMENT);
    STATUS(tyeq_script_next(cx, NULL, query, NULL, NULL, NULL), ARGUMENT);
    ZERO(tyeq_substitute(cx, NULL, 1), ARGUMENT);
    ZERO(tyeq_residual_query(cx, NULL, answer), ARGUMENT);
}

static void bad_strings_and_arrays(tyeq_query *query, tyeq_type t, tyeq_family family) {
    tyeq_type (*named[])(tyeq_context *, const char *, size_t) = {
        tyeq_constructor, tyeq_rigid, tyeq_flexible, tyeq_big_number, tyeq_string, tyeq_built_in};
    for (size_t i = 0; i < sizeof named / sizeof *named; i++) {
        ZERO(named[i](cx, NULL, 3), ARGUMENT);
        ZERO(named[i](cx, "\xFF\xC0", 2), ARGUMENT);
        ZERO(named[i](cx, "a", SIZE_MAX), ARGUMENT);
    }
    CHECK(tyeq_string(cx, NULL, 0) == tyeq_string(cx, "", 0));
    ZERO(tyeq_big_number(cx, NAME("-1")), TYEQ_ERROR_SYNTAX);
    ZERO(tyeq_built_in(cx, NAME("(]")), TYEQ_ERROR_SYNTAX);
    ZERO(tyeq_family_declare(cx, "\xED\xA0\x80", 3, 1), ARGUMENT);
    ZERO(tyeq_family_declare(cx, NAME("F"), SIZE_MAX), TYEQ_ERROR_LIMIT);
    ZERO(tyeq_script_read(cx, NAME("data A\xFF")), TYEQ_ERROR_SYNTAX);
    CHECK(tyeq_error_span(cx, 0, &len, NULL) == TYEQ_OK && len == 6);
    CHECK(tyeq_error_span(cx, 1, &len, NULL) == ARGUMENT);

    ZERO(tyeq_apply_all(cx, t, NULL, 1), ARGUMENT);
    ZERO(tyeq_tuple(cx, &t, SIZE_MAX), ARGUMENT);
    ZERO(tyeq_call(cx, family, NULL, 0), TYEQ_ERROR_ARITY);
    ZERO(tyeq_type_name(cx, t, NULL), ARGUMENT);
    STATUS(tyeq_family_set_injective(cx, family, NULL, 1), ARGUMENT);
    STATUS(tyeq_family_set_injective(cx, family, (size_t[]){SIZE_MAX}, 1), TYEQ_ERROR_ARITY);
    STATUS(tyeq_family_close(cx, family, &t, NULL, NULL, 1), ARGUMENT);
    CHECK(!tyeq_query_begin(query, NULL, 1, NULL, 0, 0));
    ZERO(tyeq_flexible_at(cx, NULL, 3, 1), ARGUMENT);
    ZERO(tyeq_flexible_at(cx, "\xFF\xC0", 2, 1), ARGUMENT);
    ZERO(tyeq_forall(cx, NULL, 1, t), ARGUMENT);
    ZERO(tyeq_forall(cx, &t, SIZE_MAX, t), ARGUMENT);
    STATUS(tyeq_retract(cx, NULL, 1), ARGUMENT);
    STATUS(tyeq_retract(cx, &t, SIZE_MAX), ARGUMENT);
    STATUS(tyeq_generalisable(cx, t, 0, NULL, 1, &len), ARGUMENT);
}

// `bad` is no handle of any sort; `t` is a good type.
static void bad_handles(uint32_t bad, tyeq_type t, tyeq_family family, tyeq_answer *answer) {
    ZERO(tyeq_apply(cx, t, bad), HANDLE);
    ZERO(tyeq_apply_all(cx, bad, &t, 1), HANDLE);
    ZERO(tyeq_list(cx, bad), HANDLE);
    ZERO(tyeq_function(cx, bad, t), HANDLE);
    ZERO(tyeq_tuple(cx, &bad, 1), HANDLE);
    ZERO(tyeq_call(cx, family, &bad, 1), HANDLE);
    ZERO(tyeq_call(cx, bad, &t, 1), HANDLE);
    ZERO(tyeq_type_kind(cx, bad), HANDLE);
    ZERO(tyeq_type_child_count(cx, bad), HANDLE);
    ZERO(tyeq_type_child(cx, bad, 0), HANDLE);
    ZERO(tyeq_type_family(cx, bad), HANDLE);
    ZERO(tyeq_type_name(cx, bad, &len), HANDLE);
    ZERO(tyeq_show(cx, bad), HANDLE);
    ZERO(tyeq_assume(cx, t, bad, 0), HANDLE);
    ZERO(tyeq_instance(cx, bad, t, 0), HANDLE);
    ZERO(tyeq_family_name(cx, bad, &len), HANDLE);
    ZERO(tyeq_family_equations(cx, bad, &len), HANDLE);
    ZERO(tyeq_equation_variables(cx, bad, &len), HANDLE);
    ZERO(tyeq_substitute(cx, answer, bad), HANDLE);
    ZERO(tyeq_dump(cx, NULL, TYEQ_QUESTION_REDUCE, bad), HANDLE);
    ZERO(tyeq_family_operation(cx, bad), HANDLE);
    ZERO(tyeq_forall(cx, &bad, 1, t), HANDLE);
    ZERO(tyeq_forall(cx, NULL, 0, bad), HANDLE);
    ZERO(tyeq_open(cx, bad, t), HANDLE);
    ZERO(tyeq_open(cx, polymorphic, bad), HANDLE);
    ZERO(tyeq_resolve(cx, bad), HANDLE);
    STATUS(tyeq_type_index(cx, bad, NULL), HANDLE);
    STATUS(tyeq_level(cx, bad, NULL), HANDLE);
    STATUS(tyeq_generalisable(cx, bad, 0, NULL, 0, &len), HANDLE);
    STATUS(tyeq_retract(cx, &bad, 1), HANDLE);
    STATUS(tyeq_family_retract(cx, bad), HANDLE);
    STATUS(tyeq_set_outcomes(cx, (tyeq_type[]){bad, t, t, t, t}, 5), HANDLE);
    STATUS(tyeq_family_set_function(cx, bad, meddle, NULL, NULL), HANDLE);
    CHECK(!tyeq_line_types(answer, bad, &len) && !tyeq_line_add(answer, 1, &bad, 1, NULL, 0));
    STATUS(tyeq_proves(cx, NULL, answer, tyeq_line_add(answer, tyeq_law_named(NAME("add")), NULL, 0, &bad, 1), 0,
                       NULL, NULL), TYEQ_ERROR_PROOF);
    STATUS(tyeq_type_tag(cx, bad, NULL), HANDLE);
    STATUS(tyeq_type_set_tag(cx, bad, 0), HANDLE);
    STATUS(tyeq_family_set_injective(cx, bad, NULL, 0), HANDLE);
    STATUS(tyeq_family_set_trusted(cx, bad), HANDLE);
    STATUS(tyeq_family_close(cx, bad, NULL, NULL, NULL, 0), HANDLE);
    STATUS(tyeq_family_close(cx, family, &bad, &t, NULL, 1), HANDLE);
    STATUS(tyeq_family_arity(cx, bad, NULL), HANDLE);
    STATUS(tyeq_family_tag(cx, bad, NULL), HANDLE);
    STATUS(tyeq_family_set_tag(cx, bad, 0), HANDLE);
    STATUS(tyeq_equation_parts(cx, bad, NULL, NULL, NULL), HANDLE);
    STATUS(tyeq_given_parts(cx, NULL, bad, NULL, NULL, NULL, NULL), HANDLE);
    STATUS(tyeq_proves(cx, NULL, answer, bad, 0, NULL, NULL), HANDLE);
    CHECK(!tyeq_answer_value(answer, bad) && !tyeq_coercion_operand(answer, bad, 0));
    CHECK(tyeq_coercion_parts(answer, bad, NULL, NULL, NULL) == HANDLE);
    CHECK(!tyeq_coercion_add(answer, TYEQ_STEP_SYM, 0, &bad, 1));
    ZERO(tyeq_expand(cx, answer, bad), HANDLE);
    tyeq_coercion computed = tyeq_coercion_add(answer, TYEQ_STEP_COMPUTE, 0, (tyeq_type[]){t, bad}, 2);
    STATUS(tyeq_proves(cx, NULL, answer, computed, 0, NULL, NULL), TYEQ_ERROR_PROOF);
    ZERO(tyeq_expand(cx, answer, computed), HANDLE);

    tyeq_answer *out = NULL;
    STATUS(tyeq_reduce(cx, NULL, bad, &out), HANDLE);
    STATUS(tyeq_match(cx, NULL, bad, t, &out), HANDLE);
    STATUS(tyeq_match(cx, NULL, t, bad, &out), HANDLE);
    for (int place = 0; place < 3; place++) {
        tyeq_query *query = tyeq_query_new();
        tyeq_query_given(query, place == 0 ? bad : t, t, 0);
        tyeq_query_begin(query, &bad, place == 1, NULL, 0, 0);
        tyeq_query_wanted(query, t, place == 2 ? bad : t, 0, NULL);
        STATUS(tyeq_solve(cx, query, &out), HANDLE);
        STATUS(tyeq_normalise(cx, query, &out), HANDLE);
        STATUS(tyeq_match(cx, query, t, t, &out), HANDLE);
        ZERO(tyeq_dump(cx, query, TYEQ_QUESTION_KEEP, 0), HANDLE);
        ZERO(tyeq_dump(cx, query, TYEQ_QUESTION_SOLVE, 0), HANDLE);
        tyeq_query_free(query);
    }
    CHECK(out == NULL);
}

// Either the object is null, or it has no item at `index`.
static void bad_indices(tyeq_query *query, tyeq_answer *answer, uint32_t index) {
    uint32_t out = 77;
    CHECK(!tyeq_query_given_at(query, index) && !tyeq_answer_coercion(answer, index));
    CHECK(!tyeq_answer_conflict_arithmetic(answer, index) && !tyeq_answer_sites(answer, index, &len));
    CHECK(!tyeq_implication_forall(query, index, &len) && !tyeq_implication_exists(query, index, &len));
    tyeq_status statuses[] = {
        tyeq_wanted_parts(query, index, &out, NULL, NULL, NULL), tyeq_implication_parts(query, index, &out, NULL),
        tyeq_answer_binding(answer, index, &out, NULL), tyeq_answer_promoted(answer, index, &out, NULL),
        tyeq_answer_residual(answer, index, &out, NULL, NULL, NULL, NULL),
        tyeq_answer_residual_reason(answer, index, &out, NULL),
        tyeq_answer_conflict(answer, index, &out, NULL, NULL, NULL, NULL),
        tyeq_answer_cause(answer, index, 0, &out, NULL, NULL),
        tyeq_answer_normal(answer, TYEQ_INPUT_GIVEN, index, &out, NULL, NULL),
        tyeq_answer_normal_origin(answer, index, 0, &out, NULL, NULL),
        tyeq_answer_trace(answer, index, &out, NULL, NULL), tyeq_answer_aside(answer, index, &out)};
    for (size_t i = 0; i < sizeof statuses / sizeof *statuses; i++) CHECK(statuses[i] == ARGUMENT);
    CHECK(out == 77);
}

static void bad_codes_and_order(tyeq_query *query, tyeq_answer *answer, tyeq_type t, tyeq_family family) {
    STATUS(tyeq_set_option(cx, 0, 1), ARGUMENT);
    STATUS(tyeq_set_option(cx, UINT32_MAX, 1), ARGUMENT);
    ZERO(tyeq_dump(cx, query, 99, 0), ARGUMENT);
    ZERO(tyeq_type_child(cx, t, 0), ARGUMENT);
    CHECK(!tyeq_coercion_add(answer, 99, t, NULL, 0) && !tyeq_coercion_add(answer, TYEQ_STEP_TRANS, 0, NULL, 0));
    CHECK(!tyeq_coercion_add(NULL, TYEQ_STEP_REFL, t, NULL, 0) && !tyeq_answer_normal_count(answer, 99));
    STATUS(tyeq_proves(cx, query, answer, tyeq_coercion_add(answer, TYEQ_STEP_REFL, 1u << 31, NULL, 0), 0, NULL, NULL),
           TYEQ_ERROR_PROOF);
    tyeq_type sides[] = {t, tyeq_list(cx, t)};
    tyeq_coercion forged = tyeq_coercion_add(answer, TYEQ_STEP_COMPUTE, 0, sides, 2);
    CHECK(tyeq_coercion_operand(answer, forged, 1) == sides[1] && !tyeq_coercion_operand(answer, forged, 2));
    CHECK(!tyeq_coercion_add(answer, TYEQ_STEP_COMPUTE, 0, sides, 1));
    STATUS(tyeq_proves(cx, query, answer, forged, 0, NULL, NULL), TYEQ_ERROR_PROOF);
    ZERO(tyeq_expand(cx, answer, forged), TYEQ_ERROR_PROOF);
    ZERO(tyeq_expand(cx, NULL, forged), ARGUMENT);

    STATUS(tyeq_pop(cx), TYEQ_ERROR_SCOPE);
    STATUS(tyeq_release(cx, 0), TYEQ_ERROR_SCOPE);
    CHECK(tyeq_query_end(query) == TYEQ_ERROR_SCOPE);
    OK(tyeq_push(cx));
    uint64_t inner = tyeq_mark(cx);
    OK(tyeq_pop(cx));
    STATUS(tyeq_release(cx, inner), TYEQ_ERROR_SCOPE);

    tyeq_type call = tyeq_call(cx, family, &t, 1);
    CHECK(tyeq_instance(cx, call, t, 7));
    ZERO(tyeq_instance(cx, call, tyeq_list(cx, t), 8), TYEQ_ERROR_EQUATION);
    const uint64_t *tags = tyeq_error_tags(cx, &len);
    CHECK(len == 2 && tags[0] == 8 && tags[1] == 7);
    STATUS(tyeq_family_close(cx, family, NULL, NULL, NULL, 0), TYEQ_ERROR_EQUATION);
    STATUS(tyeq_family_set_injective(cx, family, (size_t[]){0}, 1), TYEQ_ERROR_EQUATION);

    // A nested expression keeps its first error.
    ZERO(tyeq_list(cx, tyeq_apply(cx, t, tyeq_call(cx, family, NULL, 0))), TYEQ_ERROR_ARITY);
}

static void bad_numbers_and_functions(tyeq_query *query, tyeq_answer *answer, tyeq_type t) {
    ZERO(tyeq_operation(cx, 0), ARGUMENT);
    ZERO(tyeq_outcome(cx, 99), ARGUMENT);
    ZERO(tyeq_fail(cx, NULL, 1), ARGUMENT);
    ZERO(tyeq_fail(cx, NAME("why")), TYEQ_ERROR_FUNCTION);
    STATUS(tyeq_set_outcomes(cx, NULL, 5), ARGUMENT);
    STATUS(tyeq_set_outcomes(cx, &t, 1), ARGUMENT);
    STATUS(tyeq_set_outcomes(cx, (tyeq_type[]){t, t, t, t, t}, 5), HANDLE);
    CHECK(!tyeq_law_name(0, &len) && !tyeq_law_name(UINT32_MAX, &len) && !tyeq_law_name(1, NULL));
    CHECK(!tyeq_law_named(NULL, 1) && !tyeq_law_named(NAME("\xFF")) && !tyeq_law_named(NAME("luck")));
    CHECK(!tyeq_line_add(NULL, 1, NULL, 0, NULL, 0) && !tyeq_line_add(answer, 0, NULL, 0, NULL, 0));
    CHECK(!tyeq_line_add(answer, 1, NULL, 1, NULL, 0) && !tyeq_line_add(answer, 1, NULL, 0, NULL, 1));
    CHECK(!tyeq_line_types(NULL, 1, &len) && !tyeq_line_types(answer, 1, &len));
    STATUS(tyeq_family_set_function(cx, tyeq_operation(cx, TYEQ_OPERATION_ADD), meddle, NULL, NULL),
           TYEQ_ERROR_EQUATION);
    for (size_t arity = 1; arity <= 2; arity++) {
        tyeq_answer *out = NULL;
        tyeq_family family = tyeq_family_declare(cx, NAME("Meddle"), arity);
        STATUS(tyeq_family_set_function(cx, family, NULL, NULL, NULL), ARGUMENT);
        OK(tyeq_family_set_function(cx, family, meddle, query, NULL));
        STATUS(tyeq_reduce(cx, NULL, tyeq_call(cx, family, (tyeq_type[]){t, t}, arity), &out), TYEQ_ERROR_FUNCTION);
    }
}

// The answer to one wanted.
static tyeq_answer *solved(tyeq_type left, tyeq_type right) {
    tyeq_query *query = tyeq_query_new();
    tyeq_answer *answer = NULL;
    OK(tyeq_query_wanted(query, left, right, 0, NULL));
    OK(tyeq_solve(cx, query, &answer));
    tyeq_query_free(query);
    return answer;
}

// `inside` is a part of a `forall` that holds its variable.
static void not_a_whole_type(tyeq_type inside, tyeq_type t, tyeq_family family) {
    tyeq_answer *out = NULL;
    tyeq_type call = tyeq_call(cx, family, &t, 1), inner = tyeq_call(cx, family, &inside, 1);
    size_t types = tyeq_type_count(cx);
    ZERO(tyeq_forall(cx, NULL, 0, inside), HANDLE);
    ZERO(tyeq_forall(cx, &inside, 1, t), HANDLE);
    ZERO(tyeq_open(cx, inside, t), HANDLE);
    ZERO(tyeq_open(cx, polymorphic, inside), HANDLE);
    ZERO(tyeq_assume(cx, t, inside, 0), HANDLE);
    ZERO(tyeq_instance(cx, call, inside, 0), TYEQ_ERROR_EQUATION);
    ZERO(tyeq_instance(cx, inner, t, 0), TYEQ_ERROR_EQUATION);
    ZERO(tyeq_dump(cx, NULL, TYEQ_QUESTION_REDUCE, inside), HANDLE);
    STATUS(tyeq_family_close(cx, family, &call, &inside, NULL, 1), TYEQ_ERROR_EQUATION);
    STATUS(tyeq_reduce(cx, NULL, inside, &out), HANDLE);
    STATUS(tyeq_match(cx, NULL, inside, t, &out), HANDLE);
    STATUS(tyeq_match(cx, NULL, t, inside, &out), HANDLE);
    STATUS(tyeq_level(cx, inside, NULL), HANDLE);
    for (int place = 0; place < 2; place++) {
        tyeq_query *query = tyeq_query_new();
        tyeq_query_given(query, place == 0 ? inside : t, t, 0);
        tyeq_query_wanted(query, t, place == 1 ? inside : t, 0, NULL);
        STATUS(tyeq_solve(cx, query, &out), HANDLE);
        STATUS(tyeq_normalise(cx, query, &out), HANDLE);
        ZERO(tyeq_dump(cx, query, TYEQ_QUESTION_SOLVE, 0), HANDLE);
        tyeq_query_free(query);
    }
    CHECK(!out && tyeq_type_count(cx) == types && tyeq_family_equations(cx, family, &len) && len == 0);
}

static void bad_foralls_and_patterns(tyeq_type t, tyeq_type x) {
    tyeq_family family = tyeq_family_declare(cx, NAME("G"), 1);
    tyeq_type body = tyeq_type_child(cx, polymorphic, 0), call = tyeq_call(cx, family, &t, 1);
    not_a_whole_type(body, t, family);
    not_a_whole_type(tyeq_type_child(cx, body, 1), t, family);

    uint32_t number = 77;
    tyeq_answer *out = NULL;
    ZERO(tyeq_forall(cx, &x, 1, x), HANDLE);
    ZERO(tyeq_open(cx, t, t), HANDLE);
    ZERO(tyeq_type_child(cx, polymorphic, 1), ARGUMENT);
    ZERO(tyeq_instance(cx, call, polymorphic, 0), TYEQ_ERROR_EQUATION);
    STATUS(tyeq_type_index(cx, body, &number), HANDLE);
    STATUS(tyeq_level(cx, t, &number), HANDLE);
    tyeq_type patterns[] = {x, call, polymorphic};
    for (size_t i = 0; i < 3; i++) STATUS(tyeq_match(cx, NULL, patterns[i], t, &out), TYEQ_ERROR_EQUATION);
    tyeq_error_clear(cx);
    CHECK(!tyeq_dump(cx, NULL, TYEQ_QUESTION_MATCH, 0) && tyeq_error(cx) != TYEQ_OK);
    CHECK(number == 77 && out == NULL);
}

static void stale_answers(tyeq_type t) {
    tyeq_type x = tyeq_flexible_at(cx, NAME("x"), 1), y = tyeq_flexible_at(cx, NAME("y"), 2);
    tyeq_type z = tyeq_flexible_at(cx, NAME("z"), 3), a = tyeq_rigid(cx, NAME("a"));
    tyeq_type zs = tyeq_list(cx, z), found[] = {77, 77};
    tyeq_answer *both = solved(tyeq_function(cx, x, y), tyeq_function(cx, zs, t)), *other = solved(y, a);
    tyeq_answer *loop = solved(z, tyeq_list(cx, x)), *stuck = solved(a, t), *matched = NULL;
    uint32_t level = 0;

    // The first binding is good and the second is not, so neither is kept.
    OK(tyeq_push(cx));
    OK(tyeq_keep(cx, other));
    STATUS(tyeq_keep(cx, both), TYEQ_ERROR_SCOPE);
    CHECK(tyeq_resolve(cx, x) == x && tyeq_resolve(cx, y) == a && !tyeq_level(cx, z, &level) && level == 3);
    OK(tyeq_pop(cx));

    // Together these two would make an infinite type.
    OK(tyeq_push(cx));
    OK(tyeq_keep(cx, both));
    STATUS(tyeq_keep(cx, loop), TYEQ_ERROR_SCOPE);
    CHECK(tyeq_resolve(cx, x) == zs && tyeq_resolve(cx, z) == z);
    OK(tyeq_pop(cx));

    // A match binds rigid variables, which cannot be kept.
    OK(tyeq_match(cx, NULL, a, t, &matched));
    STATUS(tyeq_keep(cx, matched), HANDLE);
    CHECK(tyeq_resolve(cx, a) == a && !tyeq_answer_sites(stuck, 0, NULL) && !tyeq_answer_sites(stuck, 1, &len));

    // Nothing is written beyond the capacity.
    OK(tyeq_generalisable(cx, tyeq_function(cx, x, y), 0, found, 1, &len));
    CHECK(len == 2 && found[0] == x && found[1] == 77);

    tyeq_answer *out = NULL;
    tyeq_family family = tyeq_family_declare(cx, NAME("Intrude"), 1);
    OK(tyeq_family_set_function(cx, family, intrude, both, NULL));
    OK(tyeq_reduce(cx, NULL, tyeq_call(cx, family, &z, 1), &out));
    CHECK(tyeq_answer_reduced(out) == zs && tyeq_resolve(cx, x) == x);
    STATUS(tyeq_family_retract(cx, family), TYEQ_ERROR_EQUATION);
    tyeq_answer *answers[] = {both, other, loop, stuck, matched, out};
    for (size_t i = 0; i < sizeof answers / sizeof *answers; i++) tyeq_answer_free(answers[i]);
}

// One bad equation in a list saves the others.
static void bad_retractions(tyeq_type t) {
    tyeq_family open = tyeq_family_declare(cx, NAME("Open"), 0), closed = tyeq_family_declare(cx, NAME("Closed"), 0);
    tyeq_equation instance = tyeq_instance(cx, tyeq_call(cx, open, NULL, 0), t, 0);
    OK(tyeq_family_close(cx, closed, (tyeq_type[]){tyeq_call(cx, closed, NULL, 0)}, &t, NULL, 1));
    tyeq_equation equation = *tyeq_family_equations(cx, closed, &len);
    STATUS(tyeq_retract(cx, (tyeq_equation[]){instance, equation}, 2), TYEQ_ERROR_EQUATION);
    STATUS(tyeq_retract(cx, (tyeq_equation[]){instance, UINT32_MAX}, 2), HANDLE);
    STATUS(tyeq_family_retract(cx, tyeq_operation(cx, TYEQ_OPERATION_ADD)), TYEQ_ERROR_EQUATION);
    CHECK(tyeq_family_equations(cx, open, &len) && len == 1 && tyeq_family_equations(cx, closed, &len) && len == 1);
}

int main(void) {
    CHECK(tyeq_abi_version() >= 1);
    cx = tyeq_context_new();
    tyeq_type t = tyeq_constructor(cx, NAME("T")), x = tyeq_flexible(cx, NAME("x"));
    tyeq_family family = tyeq_family_declare(cx, NAME("F"), 1);
    tyeq_type a = tyeq_rigid(cx, NAME("a"));
    polymorphic = tyeq_forall(cx, &a, 1, tyeq_list(cx, a));

    // An answer that binds `x` to a type which is then released.
    tyeq_query *query = tyeq_query_new();
    tyeq_answer *answer = NULL;
    uint64_t mark = tyeq_mark(cx);
    tyeq_type released = t;
    for (int i = 0; i < 100; i++) released = tyeq_list(cx, released);
    OK(tyeq_set_option(cx, TYEQ_OPTION_EVIDENCE, 1));
    OK(tyeq_query_wanted(query, x, released, 0, NULL));
    OK(tyeq_solve(cx, query, &answer));
    OK(tyeq_release(cx, mark));
    ZERO(tyeq_substitute(cx, answer, x), HANDLE);
    STATUS(tyeq_check(cx, query, answer), HANDLE);
    STATUS(tyeq_keep(cx, answer), HANDLE);
    CHECK(tyeq_resolve(cx, x) == x);

    null_contexts(query, answer);
    null_objects(query, answer);
    bad_strings_and_arrays(query, t, family);
    uint32_t bad[] = {0, released, 1u << 30, 1u << 31, UINT32_MAX};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) bad_handles(bad[i], t, family, answer);
    bad_indices(NULL, NULL, 0);
    bad_indices(query, answer, UINT32_MAX);
    bad_codes_and_order(query, answer, t, family);
    bad_numbers_and_functions(query, answer, t);
    bad_foralls_and_patterns(t, x);
    stale_answers(t);
    bad_retractions(t);

    // None of that has done any harm.
    tyeq_answer_free(answer);
    OK(tyeq_reduce(cx, NULL, tyeq_call(cx, family, &t, 1), &answer));
    CHECK(tyeq_answer_reduced(answer) == t && tyeq_depth(cx) == 0);
    tyeq_answer_free(answer);
    tyeq_query_free(query);
    tyeq_context_free(cx);
    return 0;
}
