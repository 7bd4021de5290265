// Declaring, asking, and taking every part of an answer apart.
#include "check.h"

static tyeq_answer *solve(tyeq_context *cx, const tyeq_query *query, uint32_t verdict) {
    tyeq_answer *answer = NULL;
    OK(tyeq_solve(cx, query, &answer));
    CHECK(tyeq_answer_verdict(answer) == verdict);
    return answer;
}

static void types_come_apart(tyeq_context *cx) {
    tyeq_type parts[] = {tyeq_number(cx, 7), tyeq_string(cx, NAME("a\"b")), tyeq_flexible(cx, NAME("x"))};
    tyeq_type triple = tyeq_tuple(cx, parts, 3);
    CHECK(triple == tyeq_apply_all(cx, tyeq_built_in(cx, NAME("(,,)")), parts, 3));
    CHECK(parts[0] == tyeq_big_number(cx, NAME("007")));
    CHECK(shows_as(cx, tyeq_function(cx, triple, parts[0]), "(7, \"a\\\"b\", ?x) -> 7"));
    CHECK(tyeq_type_kind(cx, triple) == TYEQ_KIND_APPLY && tyeq_type_child(cx, triple, 1) == parts[2]);

    tyeq_family family = tyeq_family_declare(cx, NAME("F"), 3);
    tyeq_type call = tyeq_call(cx, family, parts, 3);
    CHECK(tyeq_type_family(cx, call) == family && tyeq_type_child_count(cx, call) == 3);

    uint64_t tag = 0;
    size_t len = 0;
    OK(tyeq_type_set_tag(cx, parts[2], UINT64_MAX));
    CHECK(tyeq_type_tag(cx, parts[2], &tag) == TYEQ_OK && tag == UINT64_MAX);
    const char *name = tyeq_type_name(cx, parts[2], &len);
    CHECK(shows_as(cx, tyeq_rigid(cx, name, len), "x")); // A lent name may be handed straight back.
}

static void a_closed_family_leaves_a_proof(tyeq_context *cx, tyeq_query *query) {
    tyeq_type yes = tyeq_constructor(cx, NAME("Yes")), no = tyeq_constructor(cx, NAME("No"));
    tyeq_type a = tyeq_rigid(cx, NAME("a")), b = tyeq_rigid(cx, NAME("b")), x = tyeq_flexible(cx, NAME("x"));
    tyeq_family same = tyeq_family_declare(cx, NAME("Same"), 2);
    tyeq_type lefts[] = {tyeq_call(cx, same, (tyeq_type[]){a, a}, 2), tyeq_call(cx, same, (tyeq_type[]){a, b}, 2)};
    OK(tyeq_family_close(cx, same, lefts, (tyeq_type[]){yes, no}, (uint64_t[]){10, 11}, 2));

    OK(tyeq_set_option(cx, TYEQ_OPTION_EVIDENCE, 1));
    OK(tyeq_push(cx));
    tyeq_given given = tyeq_assume(cx, a, b, 5);
    OK(tyeq_query_wanted(query, lefts[1], x, 6, NULL));
    tyeq_answer *answer = solve(cx, query, TYEQ_SOLVED);
    CHECK(tyeq_substitute(cx, answer, tyeq_list(cx, x)) == tyeq_list(cx, yes));
    OK(tyeq_check(cx, query, answer));

    tyeq_type left = 0, right = 0;
    OK(tyeq_proves(cx, query, answer, tyeq_answer_coercion(answer, 0), 0, &left, &right));
    CHECK(left == lefts[1] && right == yes);
    int givens = 0, axioms = 0;
    for (tyeq_coercion c = 1; c <= tyeq_answer_coercion_count(answer); c++) {
        uint32_t code = 0, subject = 0;
        uint64_t tag = 0;
        OK(tyeq_coercion_parts(answer, c, &code, &subject, NULL));
        givens += code == TYEQ_STEP_GIVEN && subject == given;
        axioms += code == TYEQ_STEP_AXIOM && !tyeq_equation_parts(cx, subject, NULL, NULL, &tag) && tag == 10;
    }
    CHECK(givens == 1 && axioms == 1);

    OK(tyeq_pop(cx));
    CHECK(tyeq_check(cx, query, answer) == TYEQ_ERROR_PROOF); // Its given is gone.
    tyeq_answer_free(answer);
}

static void a_residual_is_asked_again(tyeq_context *cx, tyeq_query *query) {
    tyeq_type a = tyeq_rigid(cx, NAME("a")), b = tyeq_rigid(cx, NAME("b")), one = tyeq_number(cx, 1);
    tyeq_implication inner = tyeq_query_begin(query, &b, 1, NULL, 0, 40), within = 0;
    tyeq_query_given(query, b, a, 41);
    OK(tyeq_query_wanted(query, tyeq_list(cx, b), tyeq_list(cx, one), 42, NULL));
    OK(tyeq_query_end(query));
    tyeq_answer *stuck = solve(cx, query, TYEQ_STUCK);
    uint64_t tag = 0;
    uint32_t reason = 0;
    OK(tyeq_answer_residual(stuck, 0, NULL, NULL, NULL, &tag, &within));
    OK(tyeq_answer_residual_reason(stuck, 0, &reason, NULL));
    CHECK(tyeq_answer_residual_count(stuck) == 1 && tag == 42 && within == inner && reason == TYEQ_STUCK_RIGID);

    tyeq_query *again = tyeq_residual_query(cx, query, stuck);
    tyeq_query_given(again, a, one, 0);
    tyeq_answer_free(solve(cx, again, TYEQ_SOLVED));
    tyeq_query_free(again);
    tyeq_answer_free(stuck);
}

static void a_refusal_hands_back_tags(tyeq_context *cx, tyeq_query *query) {
    tyeq_type x = tyeq_flexible(cx, NAME("x")), y = tyeq_flexible(cx, NAME("y"));
    tyeq_query_wanted(query, x, tyeq_number(cx, 1), 100, NULL);
    tyeq_query_wanted(query, y, tyeq_number(cx, 3), 101, NULL);
    tyeq_query_wanted(query, x, tyeq_number(cx, 2), 102, NULL);
    tyeq_answer *answer = solve(cx, query, TYEQ_REFUTED);
    size_t count = 0;
    uint64_t tags[2] = {0, 0};
    OK(tyeq_answer_conflict(answer, 0, NULL, NULL, NULL, NULL, &count));
    OK(tyeq_answer_cause(answer, 0, 0, NULL, NULL, &tags[0]));
    OK(tyeq_answer_cause(answer, 0, 1, NULL, NULL, &tags[1]));
    CHECK(count == 2 && tags[0] == 100 && tags[1] == 102);
    tyeq_answer_free(answer);
}

static void a_dump_normalises_and_reduces_alike(tyeq_context *cx, tyeq_query *query) {
    tyeq_type subject = load(cx, query, "type family E c\ntype instance E [e] = e\nreduce: c ~ [[1]] |- E c");
    size_t len = 0;
    tyeq_text *dump = tyeq_dump(cx, query, TYEQ_QUESTION_REDUCE, subject);
    const char *bytes = tyeq_text_bytes(dump, &len);
    tyeq_context *other = tyeq_context_new();
    tyeq_script *script = tyeq_script_read(other, bytes, len);
    uint32_t question = 0;
    OK(tyeq_script_next(other, script, query, &question, &subject, NULL));
    tyeq_answer *reduced = NULL, *normal = NULL;
    OK(tyeq_reduce(other, query, subject, &reduced));
    CHECK(question == TYEQ_QUESTION_REDUCE && shows_as(other, tyeq_answer_reduced(reduced), "[1]"));
    OK(tyeq_normalise(other, query, &normal));
    CHECK(tyeq_answer_normal_count(normal, TYEQ_INPUT_GIVEN) == 1);
    CHECK(tyeq_script_next(other, script, query, &question, NULL, NULL) == TYEQ_OK && question == 0);
    tyeq_answer_free(normal);
    tyeq_answer_free(reduced);
    tyeq_script_free(script);
    tyeq_context_free(other);
    tyeq_text_free(dump);
}

static void a_trusted_family_is_not_checked(tyeq_context *cx, tyeq_query *query) {
    tyeq_type k = tyeq_rigid(cx, NAME("k")), a = tyeq_rigid(cx, NAME("a")), one = tyeq_number(cx, 1);
    tyeq_family id = tyeq_family_declare(cx, NAME("Id"), 2);
    tyeq_type left = tyeq_call(cx, id, (tyeq_type[]){k, a}, 2);
    OK(tyeq_family_set_injective(cx, id, (size_t[]){0, 1}, 2));
    CHECK(!tyeq_instance(cx, left, a, 0));
    OK(tyeq_family_set_trusted(cx, id));
    CHECK(tyeq_instance(cx, left, a, 0));
    OK(tyeq_query_wanted(query, tyeq_call(cx, id, (tyeq_type[]){k, one}, 2), one, 0, NULL));
    tyeq_answer_free(solve(cx, query, TYEQ_SOLVED));
}

int main(void) {
    CHECK(tyeq_abi_version() == TYEQ_ABI_VERSION);
    void (*tests[])(tyeq_context *, tyeq_query *) = {a_closed_family_leaves_a_proof, a_residual_is_asked_again,
                                                     a_refusal_hands_back_tags, a_dump_normalises_and_reduces_alike,
                                                     a_trusted_family_is_not_checked};
    tyeq_context *cx = tyeq_context_new();
    tyeq_query *query = tyeq_query_new();
    types_come_apart(cx);
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        size_t types = tyeq_type_count(cx);
        uint64_t mark = tyeq_mark(cx);
        OK(tyeq_query_clear(query));
        tests[i](cx, query);
        OK(tyeq_release(cx, mark));
        CHECK(tyeq_type_count(cx) == types);
    }
    tyeq_query_free(query);
    tyeq_context_free(cx);
    return 0;
}
