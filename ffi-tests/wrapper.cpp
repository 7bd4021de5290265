// The C++ header. It is built with -fno-exceptions -fno-rtti.
#include <algorithm>
#include <array>
#include <memory>
#include <set>
#include <unordered_set>

#include <tyeq.hpp>

#include "check.h"

using namespace tyeq;

template <class Enum> constexpr bool is(Enum value, unsigned code) { return static_cast<unsigned>(value) == code; }
static_assert(is(Status::Arity, TYEQ_ERROR_ARITY) && is(Status::Internal, TYEQ_ERROR_INTERNAL));
static_assert(is(Option::MaxMemory, TYEQ_OPTION_MAX_MEMORY) && is(Kind::Family, TYEQ_KIND_FAMILY));
static_assert(is(Verdict::Normal, TYEQ_NORMAL) && is(Limit::Cancelled, TYEQ_LIMIT_CANCELLED));
static_assert(is(Stuck::Recursive, TYEQ_STUCK_RECURSIVE) && is(Input::Equation, TYEQ_INPUT_EQUATION));
static_assert(is(StepKind::Right, TYEQ_STEP_RIGHT) && is(Rule::Bind, TYEQ_RULE_BIND));
static_assert(is(Option::Compact, TYEQ_OPTION_COMPACT) && is(StepKind::Compute, TYEQ_STEP_COMPUTE));
static_assert(is(Status::Function, TYEQ_ERROR_FUNCTION) && is(Stuck::Allowance, TYEQ_STUCK_ALLOWANCE));
static_assert(is(StepKind::Arithmetic, TYEQ_STEP_ARITHMETIC) && is(Rule::Arithmetic, TYEQ_RULE_ARITHMETIC));
static_assert(is(Operation::AppendSymbol, TYEQ_OPERATION_APPEND_SYMBOL) && is(Outcome::Greater, TYEQ_OUTCOME_GREATER));
static_assert(is(Question::Reduce, TYEQ_QUESTION_REDUCE) && is(Question::Match, TYEQ_QUESTION_MATCH));
static_assert(is(Option::Impredicative, TYEQ_OPTION_IMPREDICATIVE) && is(Kind::Bound, TYEQ_KIND_BOUND));
static_assert(is(Verdict::Apart, TYEQ_APART) && is(Stuck::Forall, TYEQ_STUCK_FORALL));
static_assert(is(StepKind::Forall, TYEQ_STEP_FORALL));
static_assert(!std::is_convertible_v<Given, Wanted> && !std::is_convertible_v<Family, Type>);
static_assert(!std::is_convertible_v<int, Type> && !std::is_copy_constructible_v<Context>);

static void handles_hash_and_compare(Context &cx) {
    const Type one = cx.number(1);
    const std::array<Type, 3> types = {cx.list(one), cx.apply(cx.built_in("[]"), one), one};
    CHECK(std::unordered_set<Type>(types.begin(), types.end()).size() == 2);
    CHECK(std::set<Type>(types.begin(), types.end()).size() == 2);
    CHECK(cx.show(cx.tuple(types)) == "([1], [1], 1)" && cx.name(one) == "1");
}

static void guards_undo(Context &cx) {
    const Type a = cx.rigid("a"), one = cx.number(1);
    Query query;
    query.wanted(a, one);
    {
        const auto scope = cx.scope();
        cx.assume(one, a);
        CHECK(cx.solve(query).verdict() == Verdict::Solved);
    }
    CHECK(cx.solve(query).residuals()[0].culprit == a);
    Type released;
    {
        const auto region = cx.region();
        released = cx.list(a);
    }
    CHECK(cx.kind(released) == Kind::None && cx.error() == Status::Handle);
}

static void answers_are_ranges(Context &cx) {
    const Family box = cx.family("Box", 1);
    const Type a = cx.rigid("a"), x = cx.flexible("x"), one = cx.number(1), two = cx.number(2);
    CHECK(cx.set_injective(box, {0}) == Status::Ok);
    CHECK(cx.close(box, {{cx.call(box, {a}), cx.list(a), 9}}) == Status::Ok);
    CHECK(cx.parts(cx.equations(box)[0]).tag == 9 && cx.variables(cx.equations(box)[0])[0] == a);
    cx.set(Option::Evidence, 1);
    cx.set(Option::Trace, 1);

    Query query;
    const Wanted wanted = query.wanted(cx.call(box, {x}), cx.list(one));
    {
        const auto branch = query.branch({}, {}, 30);
        query.given(one, two, 31);
    }
    Answer answer = cx.solve(query);
    CHECK(answer.verdict() == Verdict::Solved && cx.check(query, answer) == Status::Ok);
    for (const auto [variable, value] : answer.bindings()) CHECK(variable == x && value == one);
    const Conflict dead = answer.conflicts()[0];
    CHECK(query.tag(dead.within) == 30 && dead.causes.size() == 1 && dead.causes[0].tag == 31);
    const auto trace = answer.trace();
    CHECK(std::any_of(trace.begin(), trace.end(), [](Event event) { return event.rule == Rule::Top; }));

    const Step step = answer.step(answer.coercion(wanted));
    CHECK(step.kind == StepKind::Axiom && Type(step.operands[0]) == one);
    const Coercion flipped = answer.add_step(StepKind::Sym, 0, {answer.coercion(wanted).raw});
    CHECK(cx.proves(query, answer, flipped).left == cx.list(one));
    CHECK(cx.normalise(query).normal_wanteds()[0].origin.sort == Input::Wanted);
    const Type boxed = cx.call(box, {two});
    CHECK(cx.fork().reduce(boxed).verdict() == Verdict::Reduced);
    CHECK(cx.dump(query).find("Box a = [a]") != std::string::npos);

    CHECK(cx.set(Option::Compact, 1) == Status::Ok);
    Answer compact = cx.reduce(boxed);
    const Coercion claim = compact.add_step(StepKind::Compute, 0, {boxed.raw, cx.list(two).raw});
    const Step computed = compact.step(claim);
    CHECK(computed.kind == StepKind::Compute && computed.operands.size() == 2);
    CHECK(Type(computed.operands[0]) == boxed && Type(computed.operands[1]) == cx.list(two));
    const Coercion full = cx.expand(compact, claim);
    CHECK(compact.step(full).kind == StepKind::Axiom && cx.proves(query, compact, full).left == boxed);
    cx.set(Option::Compact, 0);
}

static void trust_skips_checks(Context &cx) {
    const Family id = cx.family("Id", 2);
    const Type a = cx.rigid("a"), left = cx.call(id, {cx.rigid("k"), a});
    CHECK(cx.set_injective(id, {0, 1}) == Status::Ok && !cx.instance(left, a));
    CHECK(cx.set_trusted(id) == Status::Ok && cx.instance(left, a));
    CHECK(cx.set_trusted(Family(99)) == Status::Handle);
}

static void numbers_are_decided(Context &cx) {
    const Type yes = cx.constructor("Yes"), n = cx.rigid("n"), one = cx.number(1);
    CHECK(cx.set_outcomes({yes, cx.constructor("No"), cx.constructor("L"), cx.constructor("E"),
                           cx.constructor("G")}) == Status::Ok);
    CHECK(cx.outcome(Outcome::True) == yes && cx.show(cx.multiply(cx.add(n, one), n)) == "(n + 1) * n");
    CHECK(cx.operation_of(cx.family_of(cx.operate(Operation::Log2, {n}))) == Operation::Log2);
    cx.set(Option::Evidence, 1);
    Query query;
    query.wanted(cx.add(cx.subtract(n, one), one), n);
    CHECK(cx.solve(query).residuals()[0].reason == Stuck::Undefined);
    query.given(cx.at_most(one, n), yes);
    Answer answer = cx.solve(query);
    CHECK(answer.verdict() == Verdict::Solved && cx.check(query, answer) == Status::Ok);
    const Coercion line = answer.add_line(law_named("natural"), {}, {n});
    CHECK(law_name(Law(answer.step(line).subject)) == "natural" && answer.line_types(line)[0] == n);
    query.wanted(cx.add(n, one), one);
    CHECK(cx.solve(query).is_arithmetic(0));
}

static void foralls_close_and_open(Context &cx) {
    const Type a = cx.rigid("a"), b = cx.rigid("b"), x = cx.flexible("x"), one = cx.number(1);
    const Type both = cx.forall({a, b}, cx.function(a, b)), inner = cx.open(both, one);
    CHECK(cx.kind(both) == Kind::Forall && both == cx.forall({b, a}, cx.function(b, a)));
    CHECK(inner == cx.forall({a}, cx.function(one, a)));
    const Type outermost = cx.child(cx.child(cx.forall({a, b}, a), 0), 0);
    CHECK(cx.kind(outermost) == Kind::Bound && cx.index(outermost) == 1);
    Query query;
    query.wanted(x, inner);
    CHECK(cx.solve(query).residuals()[0].reason == Stuck::Impredicative);
    CHECK(cx.set(Option::Impredicative, 1) == Status::Ok && cx.solve(query).value(x) == inner);
    CHECK(!cx.open(one, one) && !cx.forall({x}, x));
}

static void recovery_lists_every_error(Context &cx) {
    const Family spin = cx.family("Spin", 1);
    const Type a = cx.rigid("a"), x = cx.flexible("x"), one = cx.number(1), two = cx.number(2);
    CHECK(cx.instance(cx.call(spin, {a}), cx.call(spin, {cx.list(a)})));
    cx.set(Option::Recover, 1);
    cx.set(Option::MaxSteps, 1000);
    Query query;
    const Implication dead = query.begin();
    query.given(one, two);
    query.end();
    query.wanted(x, one);
    const Wanted clash = query.wanted(x, two);
    const std::vector<Wanted> sites = {query.wanted(a, one), query.wanted(cx.list(a), cx.list(one))};
    const Answer answer = cx.solve(query);
    CHECK(answer.verdict() == Verdict::Refuted && answer.value(x) == one && answer.abandoned().empty());
    CHECK(answer.aside().size() == 1 && answer.aside()[0] == clash);
    CHECK(answer.conflicts().size() == 2 && answer.conflicts()[1].within == dead);
    CHECK(answer.sites(0) == sites && answer.sites(1).empty());
    const Wanted runaway = query.wanted(cx.call(spin, {one}), one);
    CHECK(cx.solve(query).abandoned() == std::vector<Wanted>{runaway});
}

static void bindings_are_kept(Context &cx) {
    const Type x = cx.flexible("x"), y = cx.flexible_at("y", 1), z = cx.flexible_at("z", 1);
    const Type type = cx.function(z, y);
    Query query;
    query.wanted(x, cx.list(y));
    {
        const auto scope = cx.scope();
        CHECK(cx.keep(cx.solve(query)) == Status::Ok && cx.resolve(x) == cx.list(y));
        CHECK(cx.level(y) == 0 && cx.generalisable(type, 0) == std::vector<Type>{z});
    }
    CHECK(cx.resolve(x) == x && cx.level(y) == 1 && cx.generalisable(type, 1).empty());
    CHECK((cx.generalisable(type, 0) == std::vector<Type>{z, y}));
    CHECK(cx.keep(Answer()) != Status::Ok && cx.generalisable(Type(), 0).empty());
}

static void patterns_match(Context &cx) {
    const Type e = cx.rigid("e"), c = cx.rigid("c"), one = cx.number(1), pattern = cx.list(e);
    CHECK(cx.match(pattern, one).verdict() == Verdict::Apart);
    CHECK(cx.match(pattern, c).verdict() == Verdict::Stuck);
    Query query;
    query.given(c, cx.list(one));
    const Answer answer = cx.match(query, pattern, c);
    CHECK(answer.verdict() == Verdict::Matched && cx.substitute(answer, e) == one);
}

static void equations_are_retracted(Context &cx) {
    const Family f = cx.family("F", 1);
    const Type one = cx.number(1), two = cx.number(2), call = cx.call(f, {one});
    CHECK(cx.retract({cx.instance(call, one)}) == Status::Ok && cx.reduce(call).reduced() == call);
    CHECK(cx.close(f, {{call, two}}) == Status::Ok && cx.reduce(call).reduced() == two);
    CHECK(cx.retract_family(f) == Status::Ok && cx.equations(f).empty());
    CHECK(cx.retract({Equation(99)}) == Status::Handle);
}

static Type never(Context &lent, Span<Type>) { return lent.fail("never"); }

static void any_callable_computes(Context &cx) {
    const Family f = cx.family("F", 1), g = cx.family("G", 0);
    const Type one = cx.number(1), a = cx.rigid("a");
    auto shared = std::make_shared<int>();
    {
        const auto region = cx.region();
        auto function = [shared, calls = std::make_unique<int>()](Context &lent, Span<Type> types) mutable {
            ++*calls;
            return lent.kind(types[0]) == Kind::Number ? lent.add(types[0], types[0]) : Type();
        };
        CHECK(cx.set_function(f, std::move(function)) == Status::Ok && shared.use_count() == 2);
        CHECK(cx.name(cx.reduce(cx.call(f, {one})).reduced()) == "2");
        CHECK(cx.reduce(cx.call(f, {a})).reduced() == cx.call(f, {a}));
    }
    CHECK(shared.use_count() == 1 && cx.set_function(g, never) == Status::Ok);
    CHECK(!cx.reduce(cx.call(g, {})) && cx.error_message() == "the function failed on `G`: never");
}

static void failures_test_false(Context &cx) {
    const Family f = cx.family("F", 2);
    Query query;
    query.wanted(cx.list(cx.call(f, {})), cx.number(1));
    const Answer answer = cx.solve(query);
    CHECK(!answer && answer.verdict() == Verdict::None && answer.bindings().empty());
    CHECK(cx.error() == Status::Arity && cx.error_message() == "`F` takes 2 arguments, but has 0 here");

    cx.canceller().cancel();
    CHECK(cx.solve(Query()).limit() == Limit::Cancelled);
    Context moved = std::move(cx);
    CHECK(moved && !cx && !cx.number(1) && cx.error_message().empty());
}

static void ranges_outlive_their_answers(Context &cx) {
    const Type x = cx.flexible("x"), one = cx.number(1);
    Query query;
    const Wanted first = query.wanted(x, one, 7);
    CHECK(first && first.raw == 0 && !Wanted() && first == Wanted());
    std::size_t count = 0;
    for (const auto binding : cx.solve(query).bindings()) count += binding.variable == x && binding.value == one;
    query.wanted(x, cx.number(2), 8);
    for (const Cause cause : cx.solve(query).conflicts()[0].causes) count += cause.tag;
    const auto conflict = cx.solve(query).conflicts().begin();
    CHECK(count == 16 && (*conflict).causes.size() == 2);
    query.clear();
    query.wanted(cx.rigid("a"), one);
    CHECK(cx.solve(query).residuals()[0].wanted);
}

static void a_moved_query_is_refused(Context &cx) {
    const Type a = cx.rigid("a"), one = cx.number(1);
    Query query;
    query.given(a, one);
    query.wanted(a, one);
    cx.set(Option::Evidence, 1);
    const Answer answer = cx.solve(query), bare = cx.reduce(one);
    Query taken = std::move(query);
    CHECK(cx.check(taken, answer) == Status::Ok && cx.check(query, bare) == Status::Argument);
    CHECK(!cx.reduce(query, a) && !cx.match(query, a, a) && cx.dump(query).empty() && !query.wanted(a, a));
    CHECK(!cx.proves(query, bare, bare.reduction_coercion()).left);
    CHECK(tyeq_check(cx.get(), nullptr, answer.get()) == TYEQ_ERROR_PROOF);
    OK(tyeq_check(cx.get(), nullptr, bare.get()));
    taken.clear();
    CHECK(cx.check(taken, answer) == Status::Proof);
}

int main() {
    for (auto test : {handles_hash_and_compare, guards_undo, answers_are_ranges, trust_skips_checks,
                      numbers_are_decided, foralls_close_and_open, recovery_lists_every_error,
                      bindings_are_kept, patterns_match, equations_are_retracted,
                      any_callable_computes, failures_test_false, ranges_outlive_their_answers,
                      a_moved_query_is_refused}) {
        Context cx;
        test(cx);
    }
}
