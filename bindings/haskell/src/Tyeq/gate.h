// The C side of Tyeq.Gate, which says what it is for. Only that module may include it.
#ifndef TYEQ_GATE_H
#define TYEQ_GATE_H

#include <HsFFI.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <unistd.h>

typedef uint32_t (*gate_function)(void *lent, const uint32_t *arguments, size_t count, void *data);

static gate_function gate_inner;
static atomic_bool gate_is_shut;

static void gate_shut(void *unused) {
    (void)unused;
    gate_is_shut = true;
}

static void gate_wait_for_ever(void *unused) {
    (void)unused;
    for (;;) pause();
}

static uint32_t gate_enter(void *lent, const uint32_t *arguments, size_t count, void *data) {
    uint32_t result;
    if (gate_is_shut) gate_wait_for_ever(NULL);
    pthread_cleanup_push(gate_wait_for_ever, NULL);
    result = gate_inner(lent, arguments, count, data);
    pthread_cleanup_pop(0);
    return result;
}

static void gate_let_go(void *data) {
    if (!gate_is_shut) hs_free_stable_ptr(data);
}

static HsFunPtr gate_before(HsFunPtr inner) {
    gate_inner = (gate_function)inner;
    return (HsFunPtr)gate_enter;
}

#endif
