// Walks a term and writes down its constraints. A type that is known is pushed inwards, which is
// how a parameter gets a `forall` type, and how a branch of a match gets its result.
#pragma once

#include "generalise.hpp"
#include "lower.hpp"

// The variables and data constructors that are in scope.
using Environment = std::map<std::string, Scheme>;

class Terms {
  public:
    Terms(const Types &types, Lowering &lowering, Constraints &constraints, Report &report,
          Environment &environment)
        : types_(types), cx_(types.cx), lowering_(lowering), constraints_(constraints), report_(report),
          environment_(environment) {}

    // To have a polymorphic type, a term must work for new rigid variables, in a block of their own.
    void check(const Tree &term, const Scheme &expected) {
        if (!types_.is_polymorphic(expected.type)) return check_plain(term, expected.type);
        const auto block = constraints_.enter(place(term));
        const Opened opened = types_.open(expected, [&](auto name) { return constraints_.rigid(name); });
        for (const Type constraint : opened.context) constraints_.assume(constraint);
        check_plain(term, opened.body);
    }

    // Gives the scheme of `name = value`. Without a signature, the value uses its own name at one type.
    Scheme define(const Tree &name, const Tree *signature, const Tree &value) {
        if (signature) {
            const Scheme scheme = lowering_.scheme(*signature);
            const auto bound = bind(name, scheme);
            return check(value, scheme), scheme;
        }
        Block *block;
        Type type;
        {
            const auto entered = constraints_.enter(place(name));
            block = &constraints_.open_block();
            ++constraints_.level;
            type = constraints_.flexible("t");
            const auto bound = bind(name, {type});
            check_plain(value, type);
            --constraints_.level;
        }
        return generalise(types_, constraints_, *block, type);
    }

  private:
    // Puts a name in scope for as long as it lives.
    class Bound {
      public:
        Bound(Environment &environment, const std::string &name, const Scheme &scheme)
            : environment_(environment), hidden_(environment.extract(name)), name_(name) {
            environment[name] = scheme;
        }
        ~Bound() { environment_.erase(name_), environment_.insert(std::move(hidden_)); }

      private:
        Environment &environment_;
        Environment::node_type hidden_;
        std::string name_;
    };

    const Types &types_;
    tyeq::Context &cx_;
    Lowering &lowering_;
    Constraints &constraints_;
    Report &report_;
    Environment &environment_;

    Bound bind(const Tree &name, const Scheme &scheme) { return {environment_, name.token.text, scheme}; }

    // The type of a name about which an error has been reported.
    Type anything() { return constraints_.excuse(constraints_.flexible("t")); }

    const Scheme *look_up(const Tree &name) {
        const auto found = environment_.find(name.token.text);
        if (found != environment_.end()) return &found->second;
        return report_.error(place(name), "unknown name " + name.token.text), nullptr;
    }

    Type instantiate(const Scheme &scheme, tyeq::Tag at) {
        const Opened opened = types_.open(scheme, [&](auto name) { return constraints_.flexible(name); });
        for (const Type constraint : opened.context) constraints_.require(constraint, at);
        return opened.body;
    }

    // The parameter and result of what must be a function type.
    std::pair<Type, Type> as_function(Type type, tyeq::Tag at) {
        if (const auto function = types_.sides(types_.arrow, type)) return *function;
        const Type from = constraints_.flexible("t"), to = constraints_.flexible("t");
        constraints_.want(type, cx_.function(from, to), at);
        return {from, to};
    }

    Type infer(const Tree &term) {
        if (term.token.starts_with(std::isdigit)) return types_.integer;
        if (term.parts.empty()) {
            const Scheme *scheme = look_up(term);
            return scheme ? instantiate(*scheme, place(term)) : anything();
        }
        if (term.token.text == "@") return apply(term, Type());
        const Type type = constraints_.flexible("t");
        return check_plain(term, type), type;
    }

    // Of two wanteds that clash, tyeq sets the later aside. So the result is asked for first, if
    // one is expected, and then each wrong argument is an error of its own.
    Type apply(const Tree &term, Type expected) {
        Type result = infer(term.parts[0]);
        std::vector<Type> parameters;
        while (parameters.size() + 1 < term.parts.size()) {
            const auto [from, to] = as_function(result, place(term));
            parameters.push_back(from);
            result = instantiate({to}, place(term));
        }
        if (expected) constraints_.want(result, expected, place(term));
        for (size_t i = 0; i < parameters.size(); ++i) check(term.parts[i + 1], {parameters[i]});
        return result;
    }

    // `expected` does not start with a `forall` or a constraint.
    void check_plain(const Tree &term, Type expected) {
        const std::vector<Tree> &parts = term.parts;
        if (term.token.text == "\\") {
            const auto [from, to] = as_function(expected, place(term));
            const auto bound = bind(parts[0], {from});
            check(parts[1], {to});
        } else if (term.token.text == "let") {
            const Tree *signature = parts.size() > 3 ? &parts[3] : nullptr;
            const auto bound = bind(parts[0], define(parts[0], signature, parts[1]));
            check_plain(parts[2], expected);
        } else if (term.token.text == "case") {
            const Type scrutinee = infer(parts[0]);
            for (size_t i = 1; i < parts.size(); i += 2) {
                check_branch(scrutinee, parts[i], parts[i + 1], expected);
            }
        } else if (term.token.text == "@") {
            apply(term, expected);
        } else {
            constraints_.want(infer(term), expected, place(term));
        }
    }

    // That the scrutinee is a `Vec ?n ?a` is wanted, outside the branch. Inside it `Cons` has the
    // result `Vec (k + 1) ?a` for a new rigid `k`, and so `?n ~ k + 1` is given.
    void check_branch(Type scrutinee, const Tree &pattern, const Tree &body, Type expected) {
        const Scheme *constructor = look_up(pattern);
        if (!constructor) return check_body(pattern, {}, body, expected);
        const Opened declared = types_.inspect(*constructor);
        const Spine result = types_.spine(types_.arrows(declared.body).back());
        std::vector<Type> arguments;
        // A variable that is a whole argument of the result is just the scrutinee's argument.
        std::map<Type, Type> shared;
        for (const Type argument : result.arguments) {
            arguments.push_back(constraints_.flexible("t"));
            if (cx_.kind(argument) == tyeq::Kind::Rigid) shared.emplace(argument, arguments.back());
        }
        constraints_.want(scrutinee, cx_.apply_all(result.head, arguments), place(pattern));

        const auto check_inside = [&] {
            auto variable = declared.variables.begin();
            const Opened opened = types_.open(*constructor, [&](const std::string &name) {
                const auto found = shared.find(*variable++);
                return found != shared.end() ? found->second : constraints_.rigid(name);
            });
            std::vector<Type> fields = types_.arrows(opened.body);
            const std::vector<Type> refined = types_.spine(fields.back()).arguments;
            fields.pop_back();
            for (size_t i = 0; i < arguments.size(); ++i) {
                if (arguments[i] != refined[i]) constraints_.give(arguments[i], refined[i]);
            }
            for (const Type constraint : opened.context) constraints_.assume(constraint);
            if (fields.size() != pattern.parts.size()) {
                report_.error(place(pattern),
                              pattern.token.text + " has the arity " + std::to_string(fields.size()));
            }
            check_body(pattern, fields, body, expected);
        };
        // An ordinary constructor teaches nothing, so its branch needs no block.
        const bool refines = shared.size() < arguments.size();
        const bool hides = shared.size() < declared.variables.size();
        if (!refines && !hides && declared.context.empty()) return check_inside();
        const auto block = constraints_.enter(place(pattern));
        check_inside();
    }

    // Checks a branch with the pattern's variables in scope, from the one at `next` on.
    void check_body(const Tree &pattern, const std::vector<Type> &fields, const Tree &body, Type expected,
                    size_t next = 0) {
        if (next == pattern.parts.size()) return check_plain(body, expected);
        const auto bound = bind(pattern.parts[next], {next < fields.size() ? fields[next] : anything()});
        check_body(pattern, fields, body, expected, next + 1);
    }
};
