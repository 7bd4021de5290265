// Stands in for a later library: each of these takes the place of the real call, and gives a code
// that the header does not define.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <tyeq.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

enum { LATER = 1000 };

static uint32_t later_verdict, later_kind;

// Chooses the verdict of each answer and the kind of each type; 0 for the real one.
void pretend(uint32_t verdict, uint32_t kind) {
    later_verdict = verdict;
    later_kind = kind;
}

uint32_t tyeq_answer_verdict(const tyeq_answer *answer) {
    return later_verdict ? later_verdict : REAL(tyeq_answer_verdict)(answer);
}

uint32_t tyeq_type_kind(tyeq_context *cx, tyeq_type t) {
    return later_kind ? later_kind : REAL(tyeq_type_kind)(cx, t);
}

uint32_t tyeq_answer_limit(const tyeq_answer *answer) {
    (void)answer;
    return LATER;
}

tyeq_status tyeq_error(const tyeq_context *cx) {
    (void)cx;
    return LATER;
}

tyeq_status tyeq_answer_residual_reason(const tyeq_answer *answer, size_t index, uint32_t *reason,
                                        tyeq_type *culprit) {
    *reason = LATER;
    return REAL(tyeq_answer_residual_reason)(answer, index, NULL, culprit);
}

tyeq_status tyeq_answer_cause(const tyeq_answer *answer, size_t conflict, size_t index,
                              uint32_t *sort, uint32_t *input, uint64_t *tag) {
    *sort = LATER;
    return REAL(tyeq_answer_cause)(answer, conflict, index, NULL, input, tag);
}

tyeq_status tyeq_answer_trace(const tyeq_answer *answer, size_t index, uint32_t *rule,
                              tyeq_type *left, tyeq_type *right) {
    *rule = LATER;
    return REAL(tyeq_answer_trace)(answer, index, NULL, left, right);
}

tyeq_status tyeq_coercion_parts(const tyeq_answer *answer, tyeq_coercion coercion, uint32_t *code,
                                uint32_t *subject, size_t *operand_count) {
    *code = LATER;
    return REAL(tyeq_coercion_parts)(answer, coercion, NULL, subject, operand_count);
}
