// tyeq for C++17: a header-only layer over tyeq.h, which says what each call means.
//
// Nothing here throws or needs RTTI. A builder that fails gives a handle that tests false, and so
// does any builder that is handed one, so a nested expression needs one check. The context keeps
// the error. An object that has been moved from, or whose making failed, tests false and refuses
// every call. The one exception that may come out is the host's own: see Context::set_function.
#ifndef TYEQ_HPP
#define TYEQ_HPP

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "tyeq.h"

namespace tyeq {

struct WantedSort;

namespace detail {

// Wanteds count from 0, so one has to record that it is valid. For other handles, 0 says that.
template <class Sort> struct Validity {
    constexpr explicit Validity(bool = false) {}
    static constexpr bool is_set = false;
};
template <> struct Validity<WantedSort> {
    constexpr explicit Validity(bool valid = false) : is_set(valid) {}
    bool is_set;
};

} // namespace detail

// A 32-bit number of one sort. Handles of different sorts do not mix.
template <class Sort> struct Handle : private detail::Validity<Sort> {
    std::uint32_t raw = 0;

    constexpr Handle() = default;
    constexpr explicit Handle(std::uint32_t number) : detail::Validity<Sort>(true), raw(number) {}
    // False for the invalid handle, which is the default, and for implication 0, which is the query.
    constexpr explicit operator bool() const { return raw != 0 || this->is_set; }

    friend constexpr bool operator==(Handle a, Handle b) { return a.raw == b.raw; }
    friend constexpr bool operator!=(Handle a, Handle b) { return a.raw != b.raw; }
    friend constexpr bool operator<(Handle a, Handle b) { return a.raw < b.raw; }
    friend constexpr bool operator>(Handle a, Handle b) { return a.raw > b.raw; }
    friend constexpr bool operator<=(Handle a, Handle b) { return a.raw <= b.raw; }
    friend constexpr bool operator>=(Handle a, Handle b) { return a.raw >= b.raw; }
};

// Each enum has the values of tyeq.h's codes. `None` is the 0 that a failed call gives.
enum class Status : std::uint32_t {
    Ok = TYEQ_OK, Argument, Handle, Arity, Equation, Scope, Limit, Proof, Syntax, Internal, Function
};
enum class Option : std::uint32_t {
    Infer = TYEQ_OPTION_INFER, Evidence, Trace, Unfold, MaxSteps, MaxMemory, Compact, Recover,
    Impredicative
};
enum class Kind : std::uint32_t {
    None, Constructor, BuiltIn, Number, String, Rigid, Flexible, Apply, Family, Forall, Bound
};
enum class Question : std::uint32_t { None, Solve, Normalise, Reduce, Keep, Match };
enum class Verdict : std::uint32_t {
    None, Solved, Stuck, Refuted, Inaccessible, Limit, Reduced, Normal, Matched, Apart
};
enum class Limit : std::uint32_t { None, Steps, Memory, Cancelled };
enum class Stuck : std::uint32_t {
    None, Rigid, NoEquation, Waiting, Cut, Untouchable, Escape, Infer, Recursive,
    Arithmetic, Undefined, Nonlinear, Allowance, Impredicative, Forall
};
enum class Input : std::uint32_t { None, Given, Wanted, Equation };
enum class StepKind : std::uint32_t {
    None, Refl, Sym, Trans, Given, Hole, Axiom, Apply, Family, Left, Right, Compute,
    Evaluate, Arithmetic, Forall
};
enum class Rule : std::uint32_t {
    None, Given, Wanted, Decompose, SubstVar, SubstFam, Top, Improve, Bind, Arithmetic
};
enum class Operation : std::uint32_t {
    None, Add, Multiply, Power, Max, Min, Subtract, Div, Mod, Log2, AtMost, CmpNat, CmpSymbol,
    AppendSymbol
};
enum class Outcome : std::uint32_t { True = TYEQ_OUTCOME_TRUE, False, Less, Equal, Greater };

using Type = Handle<struct TypeSort>;
using Family = Handle<struct FamilySort>;
using Equation = Handle<struct EquationSort>;
using Given = Handle<struct GivenSort>;
using Wanted = Handle<WantedSort>;
using Implication = Handle<struct ImplicationSort>;
using Coercion = Handle<struct CoercionSort>;
using Law = Handle<struct LawSort>;
using Tag = std::uint64_t;

// A view of an array. As a parameter it takes a braced list, a vector or a pointer and a length.
template <class T> class Span {
  public:
    constexpr Span() = default;
    constexpr Span(const T *data, std::size_t size) : data_(data), size_(size) {}
    constexpr Span(const std::initializer_list<T> &items) : Span(std::data(items), items.size()) {}
    template <class Container, class = std::enable_if_t<std::is_convertible_v<
                                   decltype(std::declval<const Container &>().data()), const T *>>>
    constexpr Span(const Container &items) : Span(items.data(), items.size()) {}

    constexpr const T *data() const { return data_; }
    constexpr std::size_t size() const { return size_; }
    constexpr bool empty() const { return size_ == 0; }
    constexpr const T *begin() const { return data_; }
    constexpr const T *end() const { return data_ + size_; }
    constexpr const T &operator[](std::size_t index) const { return data_[index]; }

  private:
    const T *data_ = nullptr;
    std::size_t size_ = 0;
};

struct Conflict;

// A list in an answer, whose items are read as they are reached. It keeps the answer alive.
template <class T> class Range {
    using Read = T (*)(const tyeq_answer *, std::size_t owner, std::size_t index);
    using Shared = std::shared_ptr<const tyeq_answer>;
    template <class> friend class Range;

  public:
    class iterator;

    Range() = default;
    Range(Shared answer, std::size_t size, Read read, std::size_t owner = 0)
        : answer_(std::move(answer)), read_(read), size_(size), owner_(owner) {}
    // Over an answer that someone else keeps alive.
    Range(const tyeq_answer *answer, std::size_t size, Read read, std::size_t owner = 0)
        : Range(Shared(Shared(), answer), size, read, owner) {}

    std::size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    T operator[](std::size_t index) const {
        T item = read_(answer_.get(), owner_, index);
        if constexpr (std::is_same_v<T, Conflict>) item.causes.answer_ = answer_;
        return item;
    }
    iterator begin() const { return {*this, 0}; }
    iterator end() const { return {*this, size_}; }

  private:
    Shared answer_{};
    Read read_ = nullptr;
    std::size_t size_ = 0, owner_ = 0;
};

template <class T> class Range<T>::iterator {
  public:
    using iterator_category = std::input_iterator_tag;
    using value_type = T;
    using difference_type = std::ptrdiff_t;
    using pointer = void;
    using reference = T;

    iterator() = default;
    iterator(const Range &range, std::size_t index) : range_(range), index_(index) {}
    T operator*() const { return range_[index_]; }
    iterator &operator++() { return ++index_, *this; }
    iterator operator++(int) { iterator before = *this; return ++index_, before; }
    bool operator==(const iterator &other) const { return index_ == other.index_; }
    bool operator!=(const iterator &other) const { return index_ != other.index_; }

  private:
    Range range_{};
    std::size_t index_ = 0;
};

struct Equality { Type left, right; Tag tag = 0; };
struct Binding { Type variable, value; };
struct Promotion { Type variable; Implication owner; };
struct Event { Rule rule; Type left, right; };
// `handle` is a Given, a Wanted or an Equation, as `sort` says.
struct Cause { Input sort; std::uint32_t handle; Tag tag; };
struct Conflict { Type left, right; bool cycle; Implication within; Range<Cause> causes; };
struct Residual {
    Type left, right;
    Wanted wanted;
    Tag tag;
    Implication within;
    Stuck reason;
    Type culprit;
};
struct NormalEquality { Type left, right; Coercion coercion; Cause origin; Implication within; };
// The meaning of the subject and the operands depends on the kind: see TYEQ_STEP_REFL and on.
struct Step { StepKind kind; std::uint32_t subject; Range<std::uint32_t> operands; };

namespace detail {

// Owns an object of the C ABI.
template <class T, void (*Free)(T *)> class Owner {
  public:
    explicit Owner(T *object) : object_(object) {}
    // For the calls of tyeq.h that this header does not wrap.
    T *get() const { return object_.get(); }
    explicit operator bool() const { return object_ != nullptr; }

  private:
    struct Deleter { void operator()(T *object) const { Free(object); } };
    std::unique_ptr<T, Deleter> object_;
};

template <class Sort> const std::uint32_t *raw(Span<Handle<Sort>> handles) {
    static_assert(sizeof(Handle<Sort>) == sizeof(std::uint32_t));
    return reinterpret_cast<const std::uint32_t *>(handles.data());
}

// Calls a function that lends a string, with the place for its length as the last argument.
template <class Function, class... Arguments>
std::string_view lent(Function function, Arguments... arguments) {
    std::size_t len = 0;
    const char *bytes = function(arguments..., &len);
    return {bytes, len};
}

template <class Item, class Function, class... Arguments>
std::vector<Item> copied(Function function, Arguments... arguments) {
    std::size_t count = 0;
    const auto *items = function(arguments..., &count);
    return std::vector<Item>(items, items + count);
}

inline std::string take(tyeq_text *text) {
    Owner<tyeq_text, tyeq_text_free> owner(text);
    return std::string(lent(tyeq_text_bytes, text));
}

// What a computed family's function has thrown on this thread, while the C frames return.
inline std::exception_ptr &thrown() {
    static thread_local std::exception_ptr exception;
    return exception;
}

} // namespace detail

// The subject of a StepKind::Arithmetic is a law.
inline std::string_view law_name(Law law) { return detail::lent(tyeq_law_name, law.raw); }
inline Law law_named(std::string_view name) { return Law(tyeq_law_named(name.data(), name.size())); }

// Calls a function when it goes out of scope. See Context::scope, Context::region, Query::branch.
template <class Undo> class [[nodiscard]] Guard {
  public:
    explicit Guard(Undo undo) : undo_(std::move(undo)) {}
    Guard(const Guard &) = delete;
    Guard &operator=(const Guard &) = delete;
    ~Guard() { undo_(); }

  private:
    Undo undo_;
};

class Query : public detail::Owner<tyeq_query, tyeq_query_free> {
  public:
    Query() : Owner(tyeq_query_new()) {}
    explicit Query(tyeq_query *query) : Owner(query) {}

    void clear() { tyeq_query_clear(get()); }
    Given given(Type left, Type right, Tag tag = 0) {
        return Given(tyeq_query_given(get(), left.raw, right.raw, tag));
    }
    // An invalid side is reported when the query is asked.
    Wanted wanted(Type left, Type right, Tag tag = 0) {
        tyeq_wanted number = 0;
        tyeq_query_wanted(get(), left.raw, right.raw, tag, &number);
        return *this ? Wanted(number) : Wanted();
    }
    Implication begin(Span<Type> forall = {}, Span<Type> exists = {}, Tag tag = 0) {
        return Implication(tyeq_query_begin(get(), detail::raw(forall), forall.size(),
                                            detail::raw(exists), exists.size(), tag));
    }
    Status end() { return Status(tyeq_query_end(get())); }
    // An implication that ends with the guard.
    auto branch(Span<Type> forall = {}, Span<Type> exists = {}, Tag tag = 0) {
        begin(forall, exists, tag);
        return Guard([query = get()] { tyeq_query_end(query); });
    }
    // Each has the open implication bind a variable, and gives that variable back.
    Type forall(Type rigid) { return tyeq_query_add_forall(get(), rigid.raw), rigid; }
    Type exists(Type flexible) { return tyeq_query_add_exists(get(), flexible.raw), flexible; }

    Tag tag(Implication implication) const {
        Tag tag = 0;
        tyeq_implication_parts(get(), implication.raw, nullptr, &tag);
        return tag;
    }
};

class Answer {
    using Of = const tyeq_answer *;

  public:
    explicit Answer(tyeq_answer *answer = nullptr) {
        if (answer) shared_.reset(answer, tyeq_answer_free);
    }
    Answer(Answer &&) = default;
    Answer &operator=(Answer &&) = default;
    // For the calls of tyeq.h that this header does not wrap.
    tyeq_answer *get() const { return shared_.get(); }
    explicit operator bool() const { return shared_ != nullptr; }

    Verdict verdict() const { return Verdict(tyeq_answer_verdict(get())); }
    bool cut() const { return tyeq_answer_cut(get()) != 0; }
    std::uint64_t steps() const { return tyeq_answer_steps(get()); }
    Limit limit() const { return Limit(tyeq_answer_limit(get())); }
    Family limit_family() const { return Family(tyeq_answer_limit_family(get())); }
    Type reduced() const { return Type(tyeq_answer_reduced(get())); }
    Type value(Type variable) const { return Type(tyeq_answer_value(get(), variable.raw)); }
    Coercion coercion(Wanted wanted) const {
        return Coercion(tyeq_answer_coercion(get(), wanted.raw));
    }
    Coercion reduction_coercion() const { return Coercion(tyeq_answer_reduction_coercion(get())); }

    Range<Binding> bindings() const {
        return {shared_, tyeq_answer_binding_count(get()), [](Of of, std::size_t, std::size_t i) {
                    Binding item;
                    tyeq_answer_binding(of, i, &item.variable.raw, &item.value.raw);
                    return item;
                }};
    }
    Range<Residual> residuals() const {
        return {shared_, tyeq_answer_residual_count(get()), [](Of of, std::size_t, std::size_t i) {
                    Residual item{};
                    item.wanted = Wanted(0);
                    std::uint32_t reason = 0;
                    tyeq_answer_residual(of, i, &item.left.raw, &item.right.raw, &item.wanted.raw,
                                         &item.tag, &item.within.raw);
                    tyeq_answer_residual_reason(of, i, &reason, &item.culprit.raw);
                    item.reason = Stuck(reason);
                    return item;
                }};
    }
    // Every wanted that needs the residual with this index, in order.
    std::vector<Wanted> sites(std::size_t residual) const {
        return detail::copied<Wanted>(tyeq_answer_sites, get(), residual);
    }
    Range<Promotion> promoted() const {
        return {shared_, tyeq_answer_promoted_count(get()), [](Of of, std::size_t, std::size_t i) {
                    Promotion item;
                    tyeq_answer_promoted(of, i, &item.variable.raw, &item.owner.raw);
                    return item;
                }};
    }
    // The contradiction of a refusal, or else that of each inaccessible implication. When
    // recovering, there is one for each wanted in aside(), and the inaccessible ones follow.
    Range<Conflict> conflicts() const {
        return {shared_, tyeq_answer_conflict_count(get()), [](Of of, std::size_t, std::size_t i) {
                    Conflict item{};
                    std::uint32_t cycle = 0;
                    std::size_t count = 0;
                    tyeq_answer_conflict(of, i, &item.left.raw, &item.right.raw, &cycle,
                                         &item.within.raw, &count);
                    item.cycle = cycle != 0;
                    item.causes = {of, count, cause, i};
                    return item;
                }};
    }
    // Whether the built-in families are what rules out the conflict with this index.
    bool is_arithmetic(std::size_t conflict) const {
        return tyeq_answer_conflict_arithmetic(get(), conflict) != 0;
    }
    // When recovering: the wanteds that were set aside. Each has the conflict with the same index.
    Range<Wanted> aside() const {
        return {shared_, tyeq_answer_aside_count(get()), [](Of of, std::size_t, std::size_t i) {
                    Wanted item(0);
                    tyeq_answer_aside(of, i, &item.raw);
                    return item;
                }};
    }
    // When recovering: the wanteds that were set aside for lack of steps.
    std::vector<Wanted> abandoned() const { return detail::copied<Wanted>(tyeq_answer_abandoned, get()); }
    Range<NormalEquality> normal_givens() const { return normal(TYEQ_INPUT_GIVEN); }
    Range<NormalEquality> normal_wanteds() const { return normal(TYEQ_INPUT_WANTED); }
    Range<Event> trace() const {
        return {shared_, tyeq_answer_trace_count(get()), [](Of of, std::size_t, std::size_t i) {
                    Event item{};
                    std::uint32_t rule = 0;
                    tyeq_answer_trace(of, i, &rule, &item.left.raw, &item.right.raw);
                    item.rule = Rule(rule);
                    return item;
                }};
    }
    // Every coercion, each after those that it builds on.
    Range<Coercion> coercions() const {
        return {shared_, tyeq_answer_coercion_count(get()), [](Of, std::size_t, std::size_t i) {
                    return Coercion(static_cast<std::uint32_t>(i + 1));
                }};
    }
    Step step(Coercion coercion) const {
        std::uint32_t kind = 0, subject = 0;
        std::size_t count = 0;
        tyeq_coercion_parts(get(), coercion.raw, &kind, &subject, &count);
        auto operand = [](Of of, std::size_t owner, std::size_t i) {
            return tyeq_coercion_operand(of, static_cast<std::uint32_t>(owner), i);
        };
        return {StepKind(kind), subject, {shared_, count, operand, coercion.raw}};
    }
    Coercion add_step(StepKind kind, std::uint32_t subject, Span<std::uint32_t> operands = {}) {
        return Coercion(tyeq_coercion_add(get(), static_cast<std::uint32_t>(kind), subject,
                                          operands.data(), operands.size()));
    }
    // The types that a StepKind::Arithmetic is about.
    std::vector<Type> line_types(Coercion line) const {
        return detail::copied<Type>(tyeq_line_types, get(), line.raw);
    }
    Coercion add_line(Law law, Span<Coercion> premises, Span<Type> types = {}) {
        return Coercion(tyeq_line_add(get(), law.raw, detail::raw(premises), premises.size(),
                                      detail::raw(types), types.size()));
    }

  private:
    // Shared only with the ranges that it has given out.
    std::shared_ptr<tyeq_answer> shared_{};

    static Cause cause(Of of, std::size_t conflict, std::size_t i) {
        Cause item{};
        std::uint32_t sort = 0;
        tyeq_answer_cause(of, conflict, i, &sort, &item.handle, &item.tag);
        item.sort = Input(sort);
        return item;
    }
    Range<NormalEquality> normal(std::uint32_t list) const {
        auto read = [](Of of, std::size_t owner, std::size_t i) {
            NormalEquality item{};
            const auto sort = static_cast<std::uint32_t>(owner);
            tyeq_answer_normal(of, sort, i, &item.left.raw, &item.right.raw, &item.coercion.raw);
            tyeq_answer_normal_origin(of, sort, i, &item.origin.handle, &item.origin.tag,
                                      &item.within.raw);
            item.origin.sort = Input(sort);
            return item;
        };
        return {shared_, tyeq_answer_normal_count(get(), list), read, list};
    }
};

// Any thread may use one, at any time.
class Canceller : public detail::Owner<tyeq_canceller, tyeq_canceller_free> {
  public:
    explicit Canceller(tyeq_canceller *canceller) : Owner(canceller) {}
    void cancel() const { tyeq_cancel(get()); }
    void reset() const { tyeq_canceller_reset(get()); }
};

class Context : public detail::Owner<tyeq_context, tyeq_context_free> {
  public:
    Context() : Owner(tyeq_context_new()) {}
    explicit Context(tyeq_context *context) : Owner(context) {}
    Context fork() const { return Context(tyeq_context_fork(get())); }

    Status set(Option option, std::uint64_t setting) {
        return Status(tyeq_set_option(get(), static_cast<std::uint32_t>(option), setting));
    }
    Canceller canceller() { return Canceller(tyeq_canceller_new(get())); }
    std::size_t memory_used() { return tyeq_memory_used(get()); }

    Status error() const { return Status(tyeq_error(get())); }
    std::string error_message() const {
        return std::string(detail::lent(tyeq_error_message, get()));
    }
    std::vector<Tag> error_tags() const { return detail::copied<Tag>(tyeq_error_tags, get()); }
    void clear_error() { tyeq_error_clear(get()); }

    // Building types.
    Type constructor(std::string_view name) { return named(tyeq_constructor, name); }
    Type rigid(std::string_view name) { return named(tyeq_rigid, name); }
    Type flexible(std::string_view name) { return named(tyeq_flexible, name); }
    Type string(std::string_view text) { return named(tyeq_string, text); }
    Type built_in(std::string_view name) { return named(tyeq_built_in, name); }
    Type big_number(std::string_view digits) { return named(tyeq_big_number, digits); }
    Type number(std::uint64_t value) { return Type(tyeq_number(get(), value)); }
    Type apply(Type head, Type argument) { return Type(tyeq_apply(get(), head.raw, argument.raw)); }
    Type apply_all(Type head, Span<Type> arguments) {
        return Type(tyeq_apply_all(get(), head.raw, detail::raw(arguments), arguments.size()));
    }
    Type list(Type element) { return Type(tyeq_list(get(), element.raw)); }
    Type function(Type from, Type to) { return Type(tyeq_function(get(), from.raw, to.raw)); }
    Type tuple(Span<Type> parts) { return Type(tyeq_tuple(get(), detail::raw(parts), parts.size())); }
    Type call(Family family, Span<Type> arguments) {
        return Type(tyeq_call(get(), family.raw, detail::raw(arguments), arguments.size()));
    }
    Type forall(Span<Type> variables, Type body) {
        return Type(tyeq_forall(get(), detail::raw(variables), variables.size(), body.raw));
    }
    Type open(Type forall, Type argument) { return Type(tyeq_open(get(), forall.raw, argument.raw)); }

    // Numbers and strings.
    Family operation(Operation op) { return Family(tyeq_operation(get(), static_cast<std::uint32_t>(op))); }
    Operation operation_of(Family f) { return Operation(tyeq_family_operation(get(), f.raw)); }
    Type operate(Operation op, Span<Type> arguments) { return call(operation(op), arguments); }
    Type add(Type a, Type b) { return operate(Operation::Add, {a, b}); }
    Type subtract(Type a, Type b) { return operate(Operation::Subtract, {a, b}); }
    Type multiply(Type a, Type b) { return operate(Operation::Multiply, {a, b}); }
    Type at_most(Type a, Type b) { return operate(Operation::AtMost, {a, b}); }
    Type outcome(Outcome which) { return Type(tyeq_outcome(get(), static_cast<std::uint32_t>(which))); }
    Status set_outcomes(Span<Type> five) {
        return Status(tyeq_set_outcomes(get(), detail::raw(five), five.size()));
    }

    // Taking types apart.
    Kind kind(Type t) { return Kind(tyeq_type_kind(get(), t.raw)); }
    std::size_t child_count(Type t) { return tyeq_type_child_count(get(), t.raw); }
    Type child(Type t, std::size_t index) { return Type(tyeq_type_child(get(), t.raw, index)); }
    Family family_of(Type t) { return Family(tyeq_type_family(get(), t.raw)); }
    // For Kind::Bound: how many other `forall`s stand between the variable and its own.
    std::uint32_t index(Type t) { std::uint32_t n = 0; return tyeq_type_index(get(), t.raw, &n), n; }
    std::string name(Type t) { return std::string(detail::lent(tyeq_type_name, get(), t.raw)); }
    std::string show(Type t) { return detail::take(tyeq_show(get(), t.raw)); }
    Tag tag(Type t) { Tag tag = 0; return tyeq_type_tag(get(), t.raw, &tag), tag; }
    Status set_tag(Type t, Tag tag) { return Status(tyeq_type_set_tag(get(), t.raw, tag)); }

    // Families and equations.
    Family family(std::string_view name, std::size_t arity) {
        return Family(tyeq_family_declare(get(), name.data(), name.size(), arity));
    }
    Status set_injective(Family family, Span<std::size_t> positions) {
        return Status(tyeq_family_set_injective(get(), family.raw, positions.data(), positions.size()));
    }
    Status set_trusted(Family family) { return Status(tyeq_family_set_trusted(get(), family.raw)); }
    // Defines a family by any callable as `Type(Context &lent, Span<Type> arguments)`, under the
    // rules of tyeq_family_set_function. It returns the result, `Type()` if it cannot tell yet, or
    // `lent.fail(message)`. What it throws comes out of the call that was asking or checking, and
    // the context stays usable. Forks share the one copy, which is destroyed with the last of them.
    template <class Function> Status set_function(Family family, Function callable) {
        return Status(tyeq_family_set_function(get(), family.raw, compute<Function>,
                                               new Function(std::move(callable)),
                                               [](void *data) { delete static_cast<Function *>(data); }));
    }
    Type fail(std::string_view message) { return named(tyeq_fail, message); }
    Equation instance(Type left, Type right, Tag tag = 0) {
        return Equation(tyeq_instance(get(), left.raw, right.raw, tag));
    }
    Status close(Family family, Span<Equality> equations) {
        std::vector<tyeq_type> lefts, rights;
        std::vector<Tag> tags;
        for (const Equality &equation : equations) {
            lefts.push_back(equation.left.raw);
            rights.push_back(equation.right.raw);
            tags.push_back(equation.tag);
        }
        return Status(tyeq_family_close(get(), family.raw, lefts.data(), rights.data(), tags.data(),
                                        equations.size()));
    }
    Status retract(Span<Equation> instances) {
        return Status(tyeq_retract(get(), detail::raw(instances), instances.size()));
    }
    Status retract_family(Family family) { return Status(tyeq_family_retract(get(), family.raw)); }
    std::string name(Family f) { return std::string(detail::lent(tyeq_family_name, get(), f.raw)); }
    std::size_t arity(Family f) { std::size_t n = 0; return tyeq_family_arity(get(), f.raw, &n), n; }
    Tag tag(Family f) { Tag tag = 0; return tyeq_family_tag(get(), f.raw, &tag), tag; }
    Status set_tag(Family f, Tag tag) { return Status(tyeq_family_set_tag(get(), f.raw, tag)); }
    std::vector<Equation> equations(Family family) {
        return detail::copied<Equation>(tyeq_family_equations, get(), family.raw);
    }
    Equality parts(Equation equation) {
        Equality parts;
        tyeq_equation_parts(get(), equation.raw, &parts.left.raw, &parts.right.raw, &parts.tag);
        return parts;
    }
    std::vector<Type> variables(Equation equation) {
        return detail::copied<Type>(tyeq_equation_variables, get(), equation.raw);
    }

    // Pushes a scope, which the guard pops.
    auto scope() {
        tyeq_push(get());
        return Guard([cx = get()] { tyeq_pop(cx); });
    }
    // Marks the present. The guard releases everything made since.
    auto region() {
        const std::uint64_t mark = tyeq_mark(get());
        detail::thrown() = nullptr; // The next query meets the same failure.
        return Guard([cx = get(), mark] { tyeq_release(cx, mark); });
    }
    Given assume(Type left, Type right, Tag tag = 0) {
        return Given(tyeq_assume(get(), left.raw, right.raw, tag));
    }

    // Kept bindings and levels.
    Status keep(const Answer &answer) { return Status(tyeq_keep(get(), answer.get())); }
    Type resolve(Type t) { return Type(tyeq_resolve(get(), t.raw)); }
    Type flexible_at(std::string_view name, std::uint32_t level) {
        return Type(tyeq_flexible_at(get(), name.data(), name.size(), level));
    }
    std::uint32_t level(Type t) { std::uint32_t n = 0; return tyeq_level(get(), t.raw, &n), n; }
    std::vector<Type> generalisable(Type t, std::uint32_t level) {
        std::size_t count = 0;
        tyeq_generalisable(get(), t.raw, level, nullptr, 0, &count);
        std::vector<tyeq_type> found(count);
        if (count && tyeq_generalisable(get(), t.raw, level, found.data(), count, &count)) return {};
        return std::vector<Type>(found.begin(), found.end());
    }

    // Asking. On an error the answer tests false, and its verdict is None.
    Answer solve(const Query &query) { return ask(tyeq_solve, query.get()); }
    Answer normalise(const Query &query) { return ask(tyeq_normalise, query.get()); }
    Answer reduce(Type subject) { return ask(tyeq_reduce, nullptr, subject.raw); }
    Answer reduce(const Query &query, Type subject) {
        return admits(query) ? ask(tyeq_reduce, query.get(), subject.raw) : Answer();
    }
    Answer match(Type pattern, Type subject) { return ask(tyeq_match, nullptr, pattern.raw, subject.raw); }
    Answer match(const Query &query, Type pattern, Type subject) {
        return admits(query) ? ask(tyeq_match, query.get(), pattern.raw, subject.raw) : Answer();
    }
    Type substitute(const Answer &answer, Type t) {
        return Type(tyeq_substitute(get(), answer.get(), t.raw));
    }
    Query residual_query(const Query &query, const Answer &answer) {
        return Query(tyeq_residual_query(get(), query.get(), answer.get()));
    }
    // The same proof with every step written out, which is added to the answer's evidence.
    Coercion expand(Answer &answer, Coercion coercion) {
        return Coercion(rethrowing(tyeq_expand, answer.get(), coercion.raw));
    }
    Status check(const Query &query, const Answer &answer) {
        return admits(query) ? Status(rethrowing(tyeq_check, query.get(), answer.get())) : error();
    }
    // Both sides are invalid if the checker rejects the coercion.
    Equality proves(const Query &query, const Answer &answer, Coercion coercion, Implication within = {}) {
        Equality sides;
        if (!admits(query)) return sides;
        rethrowing(tyeq_proves, query.get(), answer.get(), coercion.raw, within.raw, &sides.left.raw,
                   &sides.right.raw);
        return sides;
    }
    std::string dump(const Query &query, Question question = Question::Solve, Type subject = {}) {
        if (!admits(query)) return {};
        return detail::take(tyeq_dump(get(), query.get(), static_cast<std::uint32_t>(question), subject.raw));
    }

  private:
    // Some calls of tyeq.h take null for an empty query. This refuses it, and records the error.
    bool admits(const Query &query) { return query || tyeq_solve(get(), nullptr, nullptr) == TYEQ_OK; }
    Type named(tyeq_type (*make)(tyeq_context *, const char *, std::size_t), std::string_view name) {
        return Type(make(get(), name.data(), name.size()));
    }
    template <class Function, class... Arguments> Answer ask(Function question, Arguments... arguments) {
        tyeq_answer *answer = nullptr;
        rethrowing(question, arguments..., &answer);
        return Answer(answer);
    }
    // Makes a call that may reach a computed family's function.
    template <class Function, class... Arguments>
    std::uint32_t rethrowing(Function entry, Arguments... arguments) {
        detail::thrown() = nullptr;
        const std::uint32_t result = entry(get(), arguments...);
        const std::exception_ptr exception = std::exchange(detail::thrown(), nullptr);
        if (exception && error() == Status::Function) std::rethrow_exception(exception);
        return result;
    }
    template <class Function>
    static tyeq_type compute(tyeq_context *raw, const tyeq_type *arguments, std::size_t count,
                             void *data) noexcept {
        Context lent(raw); // Freeing a lent context does nothing.
        const auto run = [&]() -> Type {
            const Span<Type> types(reinterpret_cast<const Type *>(arguments), count);
            return std::invoke(*static_cast<Function *>(data), lent, types);
        };
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
        try {
            return run().raw;
        } catch (...) {
            detail::thrown() = std::current_exception();
            return lent.fail("it threw an exception").raw;
        }
#else
        return run().raw;
#endif
    }
};

} // namespace tyeq

template <class Sort> struct std::hash<tyeq::Handle<Sort>> {
    std::size_t operator()(tyeq::Handle<Sort> handle) const noexcept {
        return std::hash<std::uint32_t>()(handle.raw);
    }
};

#endif // TYEQ_HPP
