// The calls of a type checker at work: `forall`, recovery, kept bindings, matching and retraction.
#include "check.h"

static tyeq_context *cx;
static tyeq_query *query;
static tyeq_answer *answer;
static tyeq_type integer, boolean, a, b;
static size_t len;

// Solves and checks some wanteds, whose sides come in pairs. Gives the verdict.
static uint32_t solve(const tyeq_type *sides, size_t count) {
    OK(tyeq_query_clear(query));
    for (size_t i = 0; i < count; i += 2) OK(tyeq_query_wanted(query, sides[i], sides[i + 1], 0, NULL));
    tyeq_answer_free(answer);
    OK(tyeq_solve(cx, query, &answer));
    OK(tyeq_check(cx, query, answer));
    return tyeq_answer_verdict(answer);
}
#define SOLVE(...) solve((tyeq_type[]){__VA_ARGS__}, sizeof((tyeq_type[]){__VA_ARGS__}) / sizeof(tyeq_type))

static uint32_t match(tyeq_type pattern, tyeq_type subject) {
    tyeq_answer_free(answer);
    OK(tyeq_match(cx, NULL, pattern, subject, &answer));
    return tyeq_answer_verdict(answer);
}

static int is_stuck_for(uint32_t expected) {
    uint32_t reason = 0;
    return !tyeq_answer_residual_reason(answer, 0, &reason, NULL) && reason == expected;
}

static tyeq_type arrow(tyeq_type from, tyeq_type to) { return tyeq_function(cx, from, to); }

static void forall_types(void) {
    tyeq_type identity = tyeq_forall(cx, &a, 1, arrow(a, a)), x = tyeq_flexible(cx, NAME("x"));
    CHECK(identity == tyeq_forall(cx, &b, 1, arrow(b, b)) && tyeq_open(cx, identity, x) == arrow(x, x));

    uint32_t index = 0, step = 0;
    tyeq_type outer = tyeq_forall(cx, (tyeq_type[]){a, b}, 2, a);
    tyeq_type bound = tyeq_type_child(cx, tyeq_type_child(cx, outer, 0), 0);
    CHECK(tyeq_type_kind(cx, outer) == TYEQ_KIND_FORALL && tyeq_type_child_count(cx, outer) == 1);
    CHECK(tyeq_type_kind(cx, bound) == TYEQ_KIND_BOUND && !tyeq_type_index(cx, bound, &index) && index == 1);

    tyeq_family same = tyeq_family_declare(cx, NAME("Same"), 1);
    CHECK(tyeq_instance(cx, tyeq_call(cx, same, &a, 1), a, 0));
    CHECK(SOLVE(tyeq_forall(cx, &a, 1, arrow(a, tyeq_call(cx, same, &a, 1))), identity) == TYEQ_SOLVED);
    for (tyeq_coercion c = 1; step != TYEQ_STEP_FORALL; c++) OK(tyeq_coercion_parts(answer, c, &step, NULL, &len));
    CHECK(len == 1);

    CHECK(SOLVE(tyeq_forall(cx, &a, 1, arrow(a, x)), identity) == TYEQ_STUCK && is_stuck_for(TYEQ_STUCK_ESCAPE));
    tyeq_type stuck = tyeq_call(cx, tyeq_family_declare(cx, NAME("Stuck"), 1), &a, 1);
    CHECK(SOLVE(tyeq_forall(cx, &a, 1, arrow(a, stuck)), identity) == TYEQ_STUCK && is_stuck_for(TYEQ_STUCK_FORALL));
    CHECK(SOLVE(x, identity) == TYEQ_STUCK && is_stuck_for(TYEQ_STUCK_IMPREDICATIVE));
    OK(tyeq_set_option(cx, TYEQ_OPTION_IMPREDICATIVE, 1));
    CHECK(SOLVE(x, identity) == TYEQ_SOLVED && tyeq_answer_value(answer, x) == identity);
}

static void every_error_and_site(void) {
    tyeq_type x = tyeq_flexible(cx, NAME("x"));
    tyeq_wanted wanted = 0;
    tyeq_implication within = 0;
    OK(tyeq_set_option(cx, TYEQ_OPTION_RECOVER, 1));
    CHECK(SOLVE(x, integer, x, boolean, a, integer, arrow(a, b), arrow(integer, b)) == TYEQ_REFUTED);
    CHECK(tyeq_answer_aside_count(answer) == 1 && !tyeq_answer_aside(answer, 0, &wanted) && wanted == 1);
    const tyeq_wanted *sites = tyeq_answer_sites(answer, 0, &len);
    CHECK(tyeq_answer_value(answer, x) == integer && len == 2 && sites[0] == 2 && sites[1] == 3);

    // An inaccessible implication's contradiction follows those of the wanteds.
    tyeq_implication dead = tyeq_query_begin(query, NULL, 0, NULL, 0, 0);
    CHECK(tyeq_query_given(query, integer, boolean, 0) && !tyeq_query_wanted(query, a, b, 0, NULL));
    tyeq_answer_free(answer);
    OK(tyeq_solve(cx, query, &answer));
    CHECK(tyeq_answer_aside_count(answer) == 1 && tyeq_answer_conflict_count(answer) == 2);
    CHECK(!tyeq_answer_conflict(answer, 1, NULL, NULL, NULL, &within, NULL) && within == dead);

    tyeq_type spin = tyeq_call(cx, tyeq_family_declare(cx, NAME("Spin"), 0), NULL, 0);
    CHECK(tyeq_instance(cx, spin, spin, 0) && !tyeq_set_option(cx, TYEQ_OPTION_MAX_STEPS, 100));
    CHECK(SOLVE(x, integer, spin, integer) == TYEQ_LIMIT && tyeq_answer_value(answer, x) == integer);
    const tyeq_wanted *abandoned = tyeq_answer_abandoned(answer, &len);
    CHECK(len == 1 && abandoned[0] == 1);
}

static void kept_bindings(void) {
    tyeq_type x = tyeq_flexible_at(cx, NAME("x"), 1), y = tyeq_flexible_at(cx, NAME("y"), 2);
    tyeq_type z = tyeq_flexible_at(cx, NAME("z"), 2), found[2] = {0};
    uint32_t level = 0;
    OK(tyeq_push(cx));
    CHECK(SOLVE(x, tyeq_list(cx, y)) == TYEQ_SOLVED && !tyeq_keep(cx, answer));
    CHECK(shows_as(cx, tyeq_resolve(cx, x), "[?y]") && !tyeq_level(cx, y, &level) && level == 1);
    CHECK(!tyeq_generalisable(cx, arrow(x, z), 1, found, 2, &len) && len == 1 && found[0] == z);

    uint64_t mark = tyeq_mark(cx);
    CHECK(SOLVE(x, tyeq_list(cx, integer)) == TYEQ_SOLVED && !tyeq_keep(cx, answer));
    CHECK(tyeq_resolve(cx, y) == integer && !tyeq_release(cx, mark) && tyeq_resolve(cx, y) == y);
    OK(tyeq_pop(cx));
    CHECK(tyeq_resolve(cx, x) == x && !tyeq_level(cx, y, &level) && level == 2);
}

static void matching_and_retracting(void) {
    tyeq_family family = tyeq_family_declare(cx, NAME("F"), 0);
    tyeq_type call = tyeq_call(cx, family, NULL, 0), pattern = tyeq_list(cx, a);
    tyeq_equation instance = tyeq_instance(cx, call, tyeq_list(cx, integer), 0);
    CHECK(match(pattern, call) == TYEQ_MATCHED && tyeq_answer_value(answer, a) == integer);
    CHECK(tyeq_substitute(cx, answer, pattern) == tyeq_answer_reduced(answer));

    OK(tyeq_retract(cx, &instance, 1));
    CHECK(match(pattern, call) == TYEQ_STUCK && !tyeq_equation_parts(cx, instance, NULL, NULL, NULL));
    OK(tyeq_family_close(cx, family, &call, &boolean, NULL, 1));
    CHECK(match(pattern, call) == TYEQ_APART && !tyeq_retract(cx, &instance, 1));
    OK(tyeq_family_retract(cx, family));
    CHECK(match(pattern, call) == TYEQ_STUCK && tyeq_family_equations(cx, family, &len) && len == 0);
}

// A dump reads back as the question that it was made for.
static void dumps(uint32_t question) {
    uint32_t read = 0;
    SOLVE(tyeq_list(cx, a), tyeq_list(cx, integer));
    tyeq_text *text = tyeq_dump(cx, query, question, 0);
    const char *bytes = tyeq_text_bytes(text, &len);
    tyeq_context *reader = tyeq_context_new();
    tyeq_script *script = tyeq_script_read(reader, bytes, len);
    CHECK(!tyeq_script_next(reader, script, query, &read, NULL, NULL) && read == question);
    tyeq_script_free(script), tyeq_context_free(reader), tyeq_text_free(text);
}

int main(void) {
    cx = tyeq_context_new(), query = tyeq_query_new();
    integer = tyeq_constructor(cx, NAME("Int")), boolean = tyeq_constructor(cx, NAME("Bool"));
    a = tyeq_rigid(cx, NAME("a")), b = tyeq_rigid(cx, NAME("b"));
    OK(tyeq_set_option(cx, TYEQ_OPTION_EVIDENCE, 1));
    forall_types();
    kept_bindings();
    matching_and_retracting();
    every_error_and_site();
    dumps(TYEQ_QUESTION_KEEP), dumps(TYEQ_QUESTION_MATCH);
    tyeq_answer_free(answer), tyeq_query_free(query), tyeq_context_free(cx);
    return 0;
}
