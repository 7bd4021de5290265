// Exceptions in a computed family's function. It is built with exceptions on.
#include <thread>

#include <tyeq.hpp>

#include "check.h"

using namespace tyeq;

struct Refusal { Type argument; };

template <class Call> static Type refused(Call call) {
    try {
        call();
    } catch (const Refusal &refusal) {
        return refusal.argument;
    }
    return Type();
}

int main() {
    Context cx;
    bool throws = false;
    const Family f = cx.family("F", 1);
    cx.set(Option::Evidence, 1);
    cx.set_function(f, [&throws](Context &lent, Span<Type> arguments) {
        if (throws) throw Refusal{arguments[0]};
        return lent.list(arguments[0]);
    });
    const Type one = cx.number(1), two = cx.number(2), x = cx.flexible("x");
    Query query;
    const Wanted wanted = query.wanted(cx.call(f, {one}), x);
    const Answer answer = cx.solve(query);

    throws = true;
    CHECK(refused([&] { cx.check(query, answer); }) == one);
    CHECK(refused([&] { cx.proves(query, answer, answer.coercion(wanted)); }) == one);
    query.wanted(cx.call(f, {two}), cx.list(two));
    CHECK(refused([&] { cx.solve(query); }) && cx.error() == Status::Function);
    {
        const auto scope = cx.scope();
        cx.assume(cx.call(f, {two}), cx.rigid("a"));
        const auto region = cx.region();
        CHECK(refused([&] { cx.solve(Query()); }) == two);
    }

    // Each fork gets its own exception.
    const auto ask = [f](Context own, std::uint64_t n) {
        const Type t = own.number(n);
        for (int i = 0; i < 50; i++) CHECK(refused([&] { own.reduce(own.call(f, {t})); }) == t);
    };
    std::thread other(ask, cx.fork(), 7);
    ask(cx.fork(), 2);
    other.join();

    throws = false;
    CHECK(cx.solve(query).value(x) == cx.list(one));
}
