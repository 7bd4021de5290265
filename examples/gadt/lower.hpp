// Knows the names of types, and turns the syntax of a type into a handle.
#pragma once

#include <map>

#include "report.hpp"
#include "types.hpp"

// The type variables that are in scope, the innermost last. One that is not here is added when met.
using Variables = std::vector<std::pair<std::string, Type>>;

class Lowering {
  public:
    // What a name with a capital means in a type. A family has no constructor.
    struct Meaning {
        Declaration::Sort sort;
        size_t arity;
        Type constructor;
        tyeq::Family family;
    };

    Lowering(const Types &types, Report &report) : types_(types), cx_(types.cx), report_(report) {
        meanings_["Int"] = {Declaration::Data, 0, types.integer, {}};
    }

    Meaning declare(Declaration::Sort sort, const Tree &head) {
        const std::string &name = head.token.text;
        Meaning meaning{sort, head.parts.size(), {}, {}};
        if (sort == Declaration::Family) meaning.family = cx_.family(name, meaning.arity);
        else meaning.constructor = cx_.constructor(name);
        if (meanings_.count(name)) report_.error(place(head), name + " is declared twice");
        return meanings_[name] = meaning;
    }

    Type type(const Tree &tree, Variables &variables) {
        const std::string &text = tree.token.text;
        if (tree.token.starts_with(std::isdigit)) return cx_.big_number(text);
        if (text == "forall") return quantified(tree, variables);
        if (text == "->" || text == "+" || text == "=>") {
            const Tree &first = tree.parts[0];
            const Type left = text == "=>" ? constraint(first, variables) : type(first, variables);
            const Type right = type(tree.parts[1], variables);
            if (text == "=>") return types_.qualify({left}, right);
            return text == "+" ? cx_.add(left, right) : cx_.function(left, right);
        }
        if (!tree.token.starts_with(std::islower)) return applied(tree, variables, false);
        for (size_t i = variables.size(); i-- > 0;) {
            if (variables[i].first == text) return variables[i].second;
        }
        return variables.emplace_back(text, cx_.rigid(text)).second;
    }

    Type constraint(const Tree &tree, Variables &variables) {
        if (tree.token.text != "~") return applied(tree, variables, true);
        return cx_.apply_all(types_.equals, {type(tree.parts[0], variables), type(tree.parts[1], variables)});
    }

    // A signature is quantified over its variables, but for those that are in scope already.
    Scheme scheme(const Tree &tree, Variables variables = {}) {
        const size_t outer = variables.size();
        Scheme scheme{type(tree, variables)};
        std::vector<Type> own;
        for (size_t i = outer; i < variables.size(); ++i) {
            scheme.names.push_back(variables[i].first);
            own.push_back(variables[i].second);
        }
        for (size_t i = 0; tree.token.text == "forall" && i + 1 < tree.parts.size(); ++i) {
            scheme.names.push_back(tree.parts[i].token.text);
        }
        scheme.type = cx_.forall(own, scheme.type);
        return scheme;
    }

  private:
    const Types &types_;
    tyeq::Context &cx_;
    Report &report_;
    std::map<std::string, Meaning> meanings_;
    std::map<std::string, Type> stand_ins_;

    Type quantified(const Tree &tree, Variables &variables) {
        const size_t first = variables.size();
        std::vector<Type> bound;
        for (size_t i = 0; i + 1 < tree.parts.size(); ++i) {
            bound.push_back(cx_.rigid(tree.parts[i].token.text));
            variables.emplace_back(tree.parts[i].token.text, bound.back());
        }
        const Type body = type(tree.parts.back(), variables);
        variables.erase(variables.begin() + first, variables.begin() + first + bound.size());
        return cx_.forall(bound, body);
    }

    // A name and its arguments. A wrong name gets a constructor to stand in, so that checking goes on.
    Type applied(const Tree &tree, Variables &variables, bool is_class) {
        const bool has_arguments = tree.token.text == "@";
        const std::string &name = (has_arguments ? tree.parts[0] : tree).token.text;
        std::vector<Type> arguments;
        for (size_t i = 1; has_arguments && i < tree.parts.size(); ++i) {
            arguments.push_back(type(tree.parts[i], variables));
        }
        const auto found = meanings_.find(name);
        if (found == meanings_.end() || (found->second.sort == Declaration::Class) != is_class) {
            report_.error(place(tree), name + " is not a " + (is_class ? "class" : "declared type"));
        } else if (const Meaning &meaning = found->second; meaning.arity != arguments.size()) {
            report_.error(place(tree), name + " has the arity " + std::to_string(meaning.arity));
        } else if (meaning.family) {
            return cx_.call(meaning.family, arguments);
        } else {
            return cx_.apply_all(meaning.constructor, arguments);
        }
        Type &stand_in = stand_ins_[name];
        if (!stand_in) stand_in = cx_.constructor(name);
        return cx_.apply_all(stand_in, arguments);
    }
};
