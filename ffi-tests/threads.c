// Forks on threads of their own, and a cancel from another thread.
#include <pthread.h>

#include "check.h"

static tyeq_context *shared;
static tyeq_query *sum;

static void *solve_in_a_fork(void *unused) {
    tyeq_context *cx = tyeq_context_fork(shared);
    for (int i = 0; i < 20; i++) {
        tyeq_answer *answer = NULL;
        tyeq_type value = 0;
        OK(tyeq_solve(cx, sum, &answer));
        OK(tyeq_answer_binding(answer, 0, NULL, &value));
        CHECK(shows_as(cx, value, "S (S Z)"));
        tyeq_answer_free(answer);
    }
    tyeq_context_free(cx);
    return unused;
}

static void *spin_until_cancelled(void *cx) {
    tyeq_query *query = tyeq_query_new();
    tyeq_answer *answer = NULL;
    load(cx, query, "type family Spin a where\n  Spin a = Spin a\nsolve: |- Spin 1 ~ 2");
    OK(tyeq_solve(cx, query, &answer));
    CHECK(tyeq_answer_verdict(answer) == TYEQ_LIMIT && tyeq_answer_limit(answer) == TYEQ_LIMIT_CANCELLED);
    tyeq_answer_free(answer);
    tyeq_query_free(query);
    return NULL;
}

int main(void) {
    shared = tyeq_context_new();
    sum = tyeq_query_new();
    load(shared, sum, "data Z, S n\ntype family Plus a b where\n  Plus Z b = b\n"
                      "  Plus (S a) b = S (Plus a b)\nsolve: |- Plus (S Z) (S Z) ~ ?x");
    pthread_t threads[4];
    for (int i = 0; i < 4; i++) CHECK(!pthread_create(&threads[i], NULL, solve_in_a_fork, NULL));
    for (int i = 0; i < 4; i++) CHECK(!pthread_join(threads[i], NULL));

    OK(tyeq_set_option(shared, TYEQ_OPTION_MAX_STEPS, 0));
    tyeq_canceller *canceller = tyeq_canceller_new(shared);
    CHECK(!pthread_create(&threads[0], NULL, spin_until_cancelled, shared));
    OK(tyeq_cancel(canceller));
    CHECK(!pthread_join(threads[0], NULL));
    solve_in_a_fork(NULL);

    tyeq_query_free(sum);
    tyeq_context_free(shared);
    OK(tyeq_cancel(canceller)); // It may outlive its context.
    tyeq_canceller_free(canceller);
    return 0;
}
