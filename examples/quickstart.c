// Declares `type instance Elem [e] = e`, and solves `c ~ [Int] |- Elem c ~ ?x`.
#include <stdio.h>
#include <tyeq.h>

#define NAME(literal) literal, sizeof literal - 1

int main(void) {
    tyeq_context *cx = tyeq_context_new();
    tyeq_type integer = tyeq_constructor(cx, NAME("Int"));

    tyeq_family elem = tyeq_family_declare(cx, NAME("Elem"), 1);
    tyeq_type e = tyeq_rigid(cx, NAME("e"));
    tyeq_type list_of_e = tyeq_list(cx, e);
    tyeq_instance(cx, tyeq_call(cx, elem, &list_of_e, 1), e, 0);

    tyeq_type c = tyeq_rigid(cx, NAME("c"));
    tyeq_type x = tyeq_flexible(cx, NAME("x"));
    tyeq_query *query = tyeq_query_new();
    tyeq_query_given(query, c, tyeq_list(cx, integer), 0);
    tyeq_query_wanted(query, tyeq_call(cx, elem, &c, 1), x, 0, NULL);

    tyeq_answer *answer = NULL;
    tyeq_solve(cx, query, &answer);

    // The context keeps the error of any call above, so one check will do.
    int solved = tyeq_error(cx) == TYEQ_OK && tyeq_answer_verdict(answer) == TYEQ_SOLVED;
    size_t len = 0;
    if (solved) {
        tyeq_text *value = tyeq_show(cx, tyeq_answer_value(answer, x));
        const char *bytes = tyeq_text_bytes(value, &len);
        printf("?x := %.*s\n", (int)len, bytes);
        tyeq_text_free(value);
    } else {
        const char *message = tyeq_error_message(cx, &len);
        fprintf(stderr, "not solved: %.*s\n", (int)len, message);
    }

    tyeq_answer_free(answer);
    tyeq_query_free(query);
    tyeq_context_free(cx);
    return solved ? 0 : 1;
}
