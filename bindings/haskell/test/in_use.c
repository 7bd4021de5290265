// Aborts if a query is freed while it is being reduced. Left alone, that crashes only now and then.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>
#include <tyeq.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static const tyeq_query *_Atomic in_use;

tyeq_status tyeq_reduce(tyeq_context *cx, const tyeq_query *query, tyeq_type subject,
                        tyeq_answer **answer) {
    in_use = query;
    tyeq_status status = REAL(tyeq_reduce)(cx, query, subject, answer);
    in_use = NULL;
    return status;
}

void tyeq_query_free(tyeq_query *query) {
    if (query && query == in_use) abort();
    REAL(tyeq_query_free)(query);
}
