// What the C and C++ tests share.
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <tyeq.h>

#define NAME(literal) literal, sizeof literal - 1

#define CHECK(...) check_holds(!!(__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
#define OK(call) CHECK((call) == TYEQ_OK)

static inline void check_holds(int holds, const char *claim, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: failed: %s\n", file, line, claim);
        exit(1);
    }
}

static inline int is_text(const char *bytes, size_t len, const char *expected) {
    return bytes && len == strlen(expected) && memcmp(bytes, expected, len) == 0;
}

static inline int shows_as(tyeq_context *cx, tyeq_type t, const char *expected) {
    size_t len = 0;
    tyeq_text *text = tyeq_show(cx, t);
    const char *bytes = tyeq_text_bytes(text, &len);
    int same = is_text(bytes, len, expected);
    tyeq_text_free(text);
    return same;
}

// Reads a file with one query, puts that in `query`, and gives the type to reduce, if any.
static inline tyeq_type load(tyeq_context *cx, tyeq_query *query, const char *text) {
    tyeq_type subject = 0;
    tyeq_script *script = tyeq_script_read(cx, text, strlen(text));
    OK(tyeq_script_next(cx, script, query, NULL, &subject, NULL));
    tyeq_script_free(script);
    return subject;
}

#endif
