// The shapes that the language's types have in tyeq, and how to take them apart.
//
// A constraint is a type too: a class is a constructor, and so are `~` and `=>`. So when tyeq opens
// a `forall`, it fills in the constraints under it along with the rest.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tyeq.hpp>

using tyeq::Type;

// A type, with the names of its outermost `forall`s. tyeq forgets those, and messages need them.
struct Scheme {
    Type type;
    std::vector<std::string> names = {};
};

// A scheme with its outer `forall`s and constraints taken off.
struct Opened {
    std::vector<Type> variables, context;
    Type body;
};

struct Spine {
    Type head;
    std::vector<Type> arguments;
};

// The name for a variable that has none: a, b, and so on.
inline std::string letter(size_t index) {
    return char('a' + index % 26) + (index < 26 ? "" : std::to_string(index / 26));
}

struct Types {
    tyeq::Context &cx;
    const Type integer = cx.constructor("Int"), arrow = cx.built_in("(->)");
    const Type equals = cx.constructor("(~)"), implies = cx.constructor("(=>)");

    Spine spine(Type type) const {
        std::vector<Type> arguments;
        for (; cx.kind(type) == tyeq::Kind::Apply; type = cx.child(type, 0)) {
            arguments.insert(arguments.begin(), cx.child(type, 1));
        }
        return {type, arguments};
    }

    // The two sides of a type, if it is made with this operator.
    std::optional<std::pair<Type, Type>> sides(Type op, Type type) const {
        const auto [head, arguments] = spine(type);
        if (head != op) return std::nullopt;
        return std::pair(arguments[0], arguments[1]);
    }

    // The parameters of a function type, and then its result.
    std::vector<Type> arrows(Type type) const {
        std::vector<Type> parts;
        while (const auto function = sides(arrow, type)) {
            parts.push_back(function->first);
            type = function->second;
        }
        return parts.push_back(type), parts;
    }

    Type qualify(const std::vector<Type> &context, Type body) const {
        for (size_t i = context.size(); i-- > 0;) body = cx.apply_all(implies, {context[i], body});
        return body;
    }

    // The flexible variables in a type. The checker makes them all above level 0.
    std::vector<Type> unknowns(Type type) const { return cx.generalisable(type, 0); }

    bool is_polymorphic(Type t) const { return cx.kind(t) == tyeq::Kind::Forall || sides(implies, t); }

    // Puts `make(name)` in place of each variable, from the outermost inwards.
    template <class Make> Opened open(const Scheme &scheme, Make make) const {
        Opened opened{{}, {}, scheme.type};
        while (is_polymorphic(opened.body)) {
            if (const auto qualified = sides(implies, opened.body)) {
                opened.context.push_back(qualified->first);
                opened.body = qualified->second;
            } else {
                const size_t i = opened.variables.size();
                opened.variables.push_back(make(i < scheme.names.size() ? scheme.names[i] : letter(i)));
                opened.body = cx.open(opened.body, opened.variables.back());
            }
        }
        return opened;
    }

    // Opens a scheme at rigid variables that mean nothing elsewhere, in order to look at it.
    Opened inspect(const Scheme &scheme) const {
        return open(scheme, [&](const std::string &name) { return cx.rigid(name); });
    }

    std::string show(const Scheme &scheme) const {
        const Opened opened = inspect(scheme);
        std::string text;
        for (const Type constraint : opened.context) text += cx.show(constraint) + " => ";
        return text + cx.show(opened.body);
    }
};
