// Calls tyeq and another Rust library. With an argument, it expects tyeq to panic when it is asked to
// count a hundred types.
#include <assert.h>
#include <stdbool.h>
#include <tyeq.h>

bool other_catches(void);

int main(int argc, char **argv) {
    (void)argv;
    assert(other_catches());
    tyeq_context *cx = tyeq_context_new();
    for (uint64_t n = 0; n < 100; n++) assert(tyeq_number(cx, n));
    size_t count = tyeq_type_count(cx);
    if (argc > 1) {
        assert(count == 0 && tyeq_error(cx) == TYEQ_ERROR_INTERNAL);
        assert(tyeq_push(cx) == TYEQ_ERROR_INTERNAL);
    } else {
        assert(count >= 100 && tyeq_error(cx) == TYEQ_OK);
    }
    tyeq_context_free(cx);
    assert(other_catches());
}
