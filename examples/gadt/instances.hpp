// Resolves class constraints. tyeq knows no classes, but it says whether a type matches a pattern.
#pragma once

#include "types.hpp"

// `context => head`, such as `Show a => Show (List a)`.
struct Instance {
    std::vector<Type> context;
    Type head;
    tyeq::Tag at = 0;
};

// What holds at some place in a program.
struct Assumptions {
    tyeq::Query equalities;
    std::vector<Type> classes;
};

class Instances {
  public:
    explicit Instances(tyeq::Context &cx) : cx_(cx) {}

    // Whether tyeq can match against this head: it holds no family and no `forall`.
    bool is_pattern(Type head) { return bool(cx_.match(head, head)); }

    // Whether a constraint has no instance, whatever its variables turn out to be.
    bool none_can_match(Type constraint) {
        for (const Instance &instance : instances_) {
            if (cx_.match(instance.head, constraint).verdict() != tyeq::Verdict::Apart) return false;
        }
        return true;
    }

    void add(const Instance &instance) { instances_.push_back(instance); }

    // Gives what is left of a constraint once instances and assumptions have been used.
    std::vector<Type> simplify(const Assumptions &assumed, Type constraint) {
        std::vector<Type> todo = {constraint}, left;
        for (int fuel = 1000; !todo.empty(); --fuel) {
            if (fuel == 0) return {constraint};
            const Type next = todo.back();
            todo.pop_back();
            if (!is_assumed(assumed, next) && !use_instance(assumed, next, todo)) left.push_back(next);
        }
        return left;
    }

  private:
    tyeq::Context &cx_;
    std::vector<Instance> instances_;
    // A pair matches `(k, k)` if its halves are equal already. Unlike solving, that binds nothing.
    const Type k_ = cx_.rigid("k"), twice_ = cx_.tuple({k_, k_});

    bool is_assumed(const Assumptions &assumed, Type constraint) {
        for (const Type known : assumed.classes) {
            const tyeq::Answer answer = cx_.match(assumed.equalities, twice_, cx_.tuple({known, constraint}));
            if (answer.verdict() == tyeq::Verdict::Matched) return true;
        }
        return false;
    }

    bool use_instance(const Assumptions &assumed, Type constraint, std::vector<Type> &todo) {
        for (const Instance &instance : instances_) {
            const tyeq::Answer answer = cx_.match(assumed.equalities, instance.head, constraint);
            if (answer.verdict() != tyeq::Verdict::Matched) continue;
            for (const Type premise : instance.context) todo.push_back(cx_.substitute(answer, premise));
            return true;
        }
        return false;
    }
};
