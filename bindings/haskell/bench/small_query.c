// The C half of the benchmark: what one match on a GADT asks, from push to pop.
#include <tyeq.h>

// Gives the number of queries that were solved.
int solve_in_c(int count) {
    tyeq_context *cx = tyeq_context_new();
    tyeq_query *query = tyeq_query_new();
    tyeq_type integer = tyeq_constructor(cx, "Int", 3), maybe = tyeq_constructor(cx, "Maybe", 5);
    tyeq_family f = tyeq_family_declare(cx, "F", 1, 1), h = tyeq_family_declare(cx, "H", 1, 2);
    tyeq_type a = tyeq_rigid(cx, "a", 1), bs[97], cs[89];
    for (int i = 0; i < 97; i++) bs[i] = tyeq_rigid(cx, "b", 1);
    for (int i = 0; i < 89; i++) cs[i] = tyeq_rigid(cx, "c", 1);

    int solved = 0;
    for (int i = 0; i < count; i++) {
        tyeq_type b = bs[i % 97], c = cs[i % 89];
        tyeq_type list_b = tyeq_list(cx, b), f_b = tyeq_call(cx, f, &b, 1), maybe_c = tyeq_apply(cx, maybe, c);
        tyeq_push(cx);
        tyeq_assume(cx, a, list_b, 0);
        tyeq_assume(cx, f_b, maybe_c, 0);
        tyeq_assume(cx, tyeq_call(cx, h, (tyeq_type[]){a, c}, 2), integer, 0);
        tyeq_type left = tyeq_tuple(cx, (tyeq_type[]){f_b, tyeq_call(cx, h, (tyeq_type[]){list_b, c}, 2)}, 2);
        tyeq_query_clear(query);
        tyeq_query_wanted(query, left, tyeq_tuple(cx, (tyeq_type[]){maybe_c, integer}, 2), 0, NULL);
        tyeq_answer *answer = NULL;
        tyeq_solve(cx, query, &answer);
        solved += tyeq_answer_verdict(answer) == TYEQ_SOLVED;
        tyeq_answer_free(answer);
        tyeq_pop(cx);
    }
    tyeq_query_free(query);
    tyeq_context_free(cx);
    return solved;
}
