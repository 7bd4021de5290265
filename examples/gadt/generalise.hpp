// Turns the inferred type of a `let` into a scheme.
#pragma once

#include "constraints.hpp"

// `value` is the block of the `let`'s value, which was checked one level up and has just ended.
//
// A variable is generalised if it is still above the present level, so that the environment does
// not hold it, and if nothing that waits holds it either. The class constraints that the value
// itself puts on those variables become the scheme's context.
inline Scheme generalise(const Types &types, Constraints &constraints, Block &value, Type type) {
    tyeq::Context &cx = types.cx;
    const auto local = [&](Type t) { return cx.generalisable(t, constraints.level); };
    const auto has = [](const auto &list, Type t) { return std::count(list.begin(), list.end(), t); };

    const tyeq::Answer answer = constraints.solve();
    std::vector<Type> waiting;
    for (const tyeq::Residual &residual : answer.residuals()) {
        waiting.insert(waiting.end(), {residual.left, residual.right});
    }
    // The value's own class constraints come first. Those of inner blocks may rest on givens.
    const std::vector<Need> needs = constraints.resolve(value);
    for (size_t i = value.needs.size(); i < needs.size(); ++i) waiting.push_back(needs[i].constraint);

    const std::vector<Type> held = local(cx.tuple(waiting));
    std::vector<Type> variables, context;
    for (const Type variable : local(type)) {
        if (!has(held, variable)) variables.push_back(variable);
    }
    for (const Need &need : value.needs) {
        const Type constraint = cx.resolve(need.constraint);
        // `Size (Pair a b)` wants an instance, which no caller could supply.
        const tyeq::Kind subject = cx.kind(cx.child(constraint, 1));
        if (subject != tyeq::Kind::Flexible && subject != tyeq::Kind::Family) continue;
        for (const Type variable : local(constraint)) {
            if (has(variables, variable) && !has(context, constraint)) context.push_back(constraint);
        }
    }

    // The value is now as if it had been checked against the scheme: the variables are rigid and
    // belong to its block, which assumes the context.
    Scheme scheme{types.qualify(context, type)};
    for (const Type variable : variables) {
        scheme.names.push_back(letter(scheme.names.size()));
        value.rigids.push_back(cx.rigid(scheme.names.back()));
        constraints.settle(variable, value.rigids.back());
    }
    value.classes = context;
    // The other variables are about to join the environment, so no later `let` may take them.
    for (const Type variable : local(scheme.type)) constraints.adopt(variable);
    scheme.type = cx.forall(value.rigids, cx.resolve(scheme.type));
    return scheme;
}
