// Built-in families, certificates, and computed families.
#include "check.h"

static tyeq_type operate(tyeq_context *cx, uint32_t operation, tyeq_type a, tyeq_type b) {
    return tyeq_call(cx, tyeq_operation(cx, operation), (tyeq_type[]){a, b}, 2);
}

// 0 if the query fails.
static tyeq_type reduced(tyeq_context *cx, tyeq_type t) {
    tyeq_answer *answer = NULL;
    tyeq_reduce(cx, NULL, t, &answer);
    t = tyeq_answer_reduced(answer);
    tyeq_answer_free(answer);
    return t;
}

static tyeq_answer *solve(tyeq_context *cx, tyeq_query *query, uint32_t verdict) {
    tyeq_answer *answer = NULL;
    OK(tyeq_set_option(cx, TYEQ_OPTION_EVIDENCE, 1));
    OK(tyeq_solve(cx, query, &answer));
    CHECK(tyeq_answer_verdict(answer) == verdict);
    OK(tyeq_check(cx, query, answer));
    return answer;
}

static int error_ends_with(tyeq_context *cx, const char *end) {
    size_t len = 0;
    const char *message = tyeq_error_message(cx, &len);
    return len >= strlen(end) && is_text(message + len - strlen(end), strlen(end), end);
}

static void codes_name_families_and_outcomes(tyeq_context *cx, tyeq_query *query) {
    const char *names[] = {"+", "*", "^", "Max", "Min", "-", "Div", "Mod", "Log2", "<=?",
                           "CmpNat", "CmpSymbol", "AppendSymbol"};
    const char *outcomes[] = {"Yes", "No", "Below", "Same", "Above"};
    tyeq_type chosen[5], one = tyeq_number(cx, 1), two = tyeq_number(cx, 2);
    CHECK(shows_as(cx, tyeq_outcome(cx, TYEQ_OUTCOME_LESS), "LT"));
    for (int i = 0; i < 5; i++) chosen[i] = tyeq_constructor(cx, outcomes[i], strlen(outcomes[i]));
    OK(tyeq_set_outcomes(cx, chosen, 5));
    for (uint32_t i = 0; i < 5; i++) CHECK(tyeq_outcome(cx, TYEQ_OUTCOME_TRUE + i) == chosen[i]);
    for (uint32_t code = TYEQ_OPERATION_ADD; code <= TYEQ_OPERATION_APPEND_SYMBOL; code++) {
        size_t len = 0;
        tyeq_family family = tyeq_operation(cx, code);
        const char *name = tyeq_family_name(cx, family, &len);
        CHECK(is_text(name, len, names[code - 1]) && tyeq_family_operation(cx, family) == code);
    }
    CHECK(!tyeq_family_operation(cx, tyeq_family_declare(cx, NAME("F"), 1)) && !tyeq_error(cx));
    CHECK(reduced(cx, operate(cx, TYEQ_OPERATION_CMP_NAT, two, one)) == chosen[4]);

    tyeq_query_wanted(query, operate(cx, TYEQ_OPERATION_ADD, tyeq_rigid(cx, NAME("n")), two), one, 0, NULL);
    tyeq_answer *answer = solve(cx, query, TYEQ_REFUTED);
    CHECK(tyeq_answer_conflict_arithmetic(answer, 0) == 1);
    tyeq_answer_free(answer);
}

static void a_certificate_can_be_copied(tyeq_context *cx, tyeq_query *query) {
    tyeq_type n = tyeq_rigid(cx, NAME("n")), one = tyeq_number(cx, 1), proved = 0;
    tyeq_type left = operate(cx, TYEQ_OPERATION_ADD, n, one);
    tyeq_query_wanted(query, left, operate(cx, TYEQ_OPERATION_ADD, one, n), 0, NULL);
    tyeq_answer *answer = solve(cx, query, TYEQ_SOLVED);
    tyeq_coercion copies[64], steps = (tyeq_coercion)tyeq_answer_coercion_count(answer);
    CHECK(steps < 64);
    for (tyeq_coercion c = 1; c <= steps; c++) {
        uint32_t code, law, premises[64];
        size_t count, len = 0;
        OK(tyeq_coercion_parts(answer, c, &code, &law, &count));
        copies[c] = c;
        if (code != TYEQ_STEP_ARITHMETIC) continue;
        const char *name = tyeq_law_name(law, &len);
        CHECK(tyeq_law_named(name, len) == law);
        for (size_t i = 0; i < count; i++) premises[i] = copies[tyeq_coercion_operand(answer, c, i)];
        const tyeq_type *types = tyeq_line_types(answer, c, &len);
        CHECK(copies[c] = tyeq_line_add(answer, law, premises, count, types, len));
    }
    CHECK(tyeq_answer_coercion_count(answer) > steps);
    OK(tyeq_proves(cx, query, answer, copies[tyeq_answer_coercion(answer, 0)], 0, &proved, NULL));
    CHECK(proved == left);
    tyeq_coercion forged = tyeq_line_add(answer, tyeq_law_named(NAME("conclude")), NULL, 0, (tyeq_type[]){n, one}, 2);
    CHECK(forged && tyeq_proves(cx, query, answer, forged, 0, NULL, NULL) == TYEQ_ERROR_PROOF);
    tyeq_answer_free(answer);
}

// Counts the bytes of a string, fails on a number, and waits on anything else.
static tyeq_type length(tyeq_context *lent, const tyeq_type *arguments, size_t count, void *data) {
    size_t len = 0;
    CHECK(count == 1 && *(int *)data == 0);
    if (tyeq_type_kind(lent, arguments[0]) == TYEQ_KIND_NUMBER) return tyeq_fail(lent, NAME("not a string"));
    if (tyeq_type_kind(lent, arguments[0]) != TYEQ_KIND_STRING) return 0;
    tyeq_type_name(lent, arguments[0], &len);
    return tyeq_number(lent, len);
}

static void count_destruction(void *data) { ++*(int *)data; }

static void a_function_answers_waits_and_fails(tyeq_context *cx, tyeq_query *query) {
    static int destroyed;
    tyeq_family family = tyeq_family_declare(cx, NAME("Length"), 1);
    OK(tyeq_family_set_function(cx, family, length, &destroyed, NULL));
    tyeq_type x = tyeq_flexible(cx, NAME("x")), three = tyeq_number(cx, 3);
    CHECK(!reduced(cx, tyeq_call(cx, family, &three, 1)));
    CHECK(tyeq_error(cx) == TYEQ_ERROR_FUNCTION && error_ends_with(cx, "not a string"));

    tyeq_query_wanted(query, tyeq_call(cx, family, &x, 1), three, 0, NULL);
    tyeq_answer_free(solve(cx, query, TYEQ_STUCK));
    tyeq_query_wanted(query, x, tyeq_string(cx, NAME("abc")), 0, NULL);
    tyeq_answer_free(solve(cx, query, TYEQ_SOLVED));
}

static void the_data_is_destroyed_once(tyeq_context *cx, tyeq_query *query) {
    int kept = 0, refused = 0, released = 0;
    tyeq_family family = tyeq_family_declare(cx, NAME("Length"), 1);
    tyeq_type text = tyeq_string(cx, NAME("ab")), call = tyeq_call(cx, family, &text, 1);
    uint64_t mark = tyeq_mark(cx);
    OK(tyeq_family_set_function(cx, family, length, &released, count_destruction));
    CHECK(tyeq_family_set_function(cx, family, length, &refused, count_destruction) == TYEQ_ERROR_EQUATION);
    CHECK(tyeq_family_set_function(cx, family, NULL, &refused, count_destruction) == TYEQ_ERROR_ARGUMENT);
    CHECK(tyeq_family_set_function(NULL, family, length, &refused, count_destruction) == TYEQ_ERROR_ARGUMENT);
    CHECK(refused == 3 && released == 0 && shows_as(cx, reduced(cx, call), "2"));
    OK(tyeq_release(cx, mark));
    CHECK(released == 1 && reduced(cx, call) == call);

    OK(tyeq_family_set_function(cx, family, length, &kept, count_destruction));
    tyeq_context *fork = tyeq_context_fork(cx);
    OK(tyeq_release(cx, mark));
    CHECK(kept == 0 && shows_as(fork, reduced(fork, call), "2"));
    tyeq_context_free(fork);
    CHECK(kept == 1 && released == 1);
    (void)query;
}

static tyeq_type cancel(tyeq_context *lent, const tyeq_type *arguments, size_t count, void *data) {
    OK(tyeq_cancel(data));
    return tyeq_tuple(lent, arguments, count);
}

static void a_cancel_ends_the_query_afterwards(tyeq_context *cx, tyeq_query *query) {
    tyeq_canceller *canceller = tyeq_canceller_new(cx);
    tyeq_family family = tyeq_family_declare(cx, NAME("Stop"), 1);
    tyeq_type one = tyeq_number(cx, 1);
    OK(tyeq_family_set_function(cx, family, cancel, canceller, NULL));
    tyeq_query_wanted(query, tyeq_call(cx, family, &one, 1), one, 0, NULL);
    tyeq_answer *answer = solve(cx, query, TYEQ_LIMIT);
    CHECK(tyeq_answer_limit(answer) == TYEQ_LIMIT_CANCELLED);
    tyeq_answer_free(answer);
    tyeq_canceller_free(canceller);
}

int main(void) {
    void (*tests[])(tyeq_context *, tyeq_query *) = {
        codes_name_families_and_outcomes, a_certificate_can_be_copied, a_function_answers_waits_and_fails,
        the_data_is_destroyed_once, a_cancel_ends_the_query_afterwards};
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        tyeq_context *cx = tyeq_context_new();
        tyeq_query *query = tyeq_query_new();
        tests[i](cx, query);
        tyeq_query_free(query);
        tyeq_context_free(cx);
    }
    return 0;
}
