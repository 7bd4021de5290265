// A type checker for the language of syntax.hpp. It only writes down equalities: one query for
// each definition, with an implication for each branch of a match. tyeq does all the reasoning.
//
//   c++ -std=c++17 check.cpp $(pkg-config --cflags --libs tyeq) -o check && ./check append.gadt
#include <fstream>
#include <iostream>
#include <map>
#include <sstream>

#include <tyeq.hpp>

#include "syntax.hpp"

namespace {

using tyeq::Type;
using Variables = std::map<std::string, Type>;

// A tag is a place in the source, so every part of an answer leads back to one.
tyeq::Tag place(const Token &token) { return tyeq::Tag(token.line) << 32 | tyeq::Tag(token.column); }

class Checker {
  public:
    explicit Checker(std::string file) : file_(std::move(file)) {
        cx_.set(tyeq::Option::Evidence, 1);
        constructors_["Int"] = cx_.constructor("Int");
    }

    bool failed = false;

    void report(tyeq::Tag at, const std::string &message, const char *level = "error") {
        std::cerr << file_ << ':' << (at >> 32) << ':' << (at & 0xFFFFFFFF) << ": " << level << ": "
                  << message << '\n';
        failed = failed || level == std::string("error");
    }

    void declare(const Declaration &declared) {
        const std::string &name = declared.head.token.text;
        if (declared.sort == Declaration::Data) {
            constructors_[name] = cx_.constructor(name);
            for (const auto &[constructor, type] : declared.members) globals_[constructor.token.text] = type;
        } else if (declared.sort == Declaration::Family) {
            declare_family(declared);
        } else {
            globals_[name] = declared.type;
            if (declared.body) define(declared);
        }
    }

  private:
    // What a type's variables become when they are first met.
    enum class Fresh { Rigid, Flexible };

    std::string file_;
    tyeq::Context cx_;
    tyeq::Query query_;
    Variables constructors_;
    std::map<std::string, tyeq::Family> families_;
    std::map<std::string, Tree> globals_;

    void declare_family(const Declaration &declared) {
        const Token &name = declared.head.token;
        const tyeq::Family family = families_[name.text] = cx_.family(name.text, declared.head.parts.size());
        std::vector<tyeq::Equality> equations;
        for (const auto &[left, right] : declared.members) {
            Variables variables;
            equations.push_back({lower(left, variables, Fresh::Rigid), lower(right, variables, Fresh::Rigid),
                                 place(left.token)});
        }
        if (!failed && cx_.close(family, equations) != tyeq::Status::Ok) report_refusal(name);
    }

    void report_refusal(const Token &fallback) {
        const std::vector<tyeq::Tag> tags = cx_.error_tags();
        report(tags.empty() ? place(fallback) : tags[0], cx_.error_message());
    }

    // Each new variable belongs to the branch that is being checked.
    Type fresh(const std::string &name, Fresh sort) {
        return sort == Fresh::Rigid ? query_.forall(cx_.rigid(name)) : query_.exists(cx_.flexible(name));
    }

    Type lower(const Tree &type, Variables &variables, Fresh sort) {
        const Token &head = type.token;
        if (head.starts_with(std::islower)) {
            Type &variable = variables[head.text];
            return variable ? variable : variable = fresh(head.text, sort);
        }
        if (head.text != "->" && head.text != "@") {
            if (!constructors_.count(head.text)) report(place(head), "unknown type " + head.text);
            return constructors_[head.text];
        }
        const auto family = families_.find(type.parts[0].token.text);
        std::vector<Type> parts;
        for (size_t i = family != families_.end(); i < type.parts.size(); ++i) {
            parts.push_back(lower(type.parts[i], variables, sort));
        }
        if (head.text == "->") return cx_.function(parts[0], parts[1]);
        if (family != families_.end()) return cx_.call(family->second, parts);
        return cx_.apply_all(parts[0], {parts.data() + 1, parts.size() - 1});
    }

    Type lower_global(const Token &name, Fresh sort) {
        const auto global = globals_.find(name.text);
        if (global == globals_.end()) return report(place(name), "unknown name " + name.text), Type();
        Variables variables;
        return lower(global->second, variables, sort);
    }

    bool is_function(Type type) {
        return cx_.kind(type) == tyeq::Kind::Apply && cx_.kind(cx_.child(type, 0)) == tyeq::Kind::Apply &&
               cx_.child(cx_.child(type, 0), 0) == cx_.built_in("(->)");
    }

    // The parameter and result of what must be a function type.
    std::pair<Type, Type> as_function(Type type, const Token &at) {
        if (is_function(type)) return {cx_.child(cx_.child(type, 0), 1), cx_.child(type, 1)};
        const Type from = fresh("from", Fresh::Flexible), to = fresh("to", Fresh::Flexible);
        query_.wanted(type, cx_.function(from, to), place(at));
        return {from, to};
    }

    Type infer(const Tree &term, const Variables &locals) {
        const Token &head = term.token;
        if (head.starts_with(std::isdigit)) return constructors_["Int"];
        if (head.starts_with(std::isalpha) && head.text != "case") {
            return locals.count(head.text) ? locals.at(head.text) : lower_global(head, Fresh::Flexible);
        }
        if (head.text != "@") {
            const Type type = fresh("t", Fresh::Flexible);
            return check(term, type, locals), type;
        }
        Type type = infer(term.parts[0], locals);
        for (size_t i = 1; i < term.parts.size(); ++i) {
            const auto [from, to] = as_function(type, head);
            check(term.parts[i], from, locals);
            type = to;
        }
        return type;
    }

    void check(const Tree &term, Type expected, Variables locals) {
        if (term.token.text == "\\") {
            const auto [from, to] = as_function(expected, term.token);
            locals[term.parts[0].token.text] = from;
            check(term.parts[1], to, locals);
        } else if (term.token.text == "case") {
            const Type scrutinee = infer(term.parts[0], locals);
            for (size_t i = 1; i < term.parts.size(); i += 2) {
                check_branch(scrutinee, term.parts[i], term.parts[i + 1], expected, locals);
            }
        } else {
            query_.wanted(infer(term, locals), expected, place(term.token));
        }
    }

    // Matching on a constructor teaches that the scrutinee has the type of its result.
    void check_branch(Type scrutinee, const Tree &pattern, const Tree &body, Type expected, Variables locals) {
        const auto branch = query_.branch({}, {}, place(pattern.token));
        Type type = lower_global(pattern.token, Fresh::Rigid);
        size_t fields = 0;
        for (; is_function(type); ++fields) {
            const auto [field, rest] = as_function(type, pattern.token);
            if (fields < pattern.parts.size()) locals[pattern.parts[fields].token.text] = field;
            type = rest;
        }
        if (type && fields != pattern.parts.size()) {
            return report(place(pattern.token), pattern.token.text + " has " + std::to_string(fields) + " fields");
        }
        query_.given(scrutinee, type, place(pattern.token));
        check(body, expected, locals);
    }

    void define(const Declaration &declared) {
        const bool failed_before = std::exchange(failed, false);
        const auto region = cx_.region(); // Nothing made for one definition is needed after it.
        query_.clear();
        check(*declared.body, lower_global(declared.head.token, Fresh::Rigid), {});
        if (!failed) judge(cx_.solve(query_), declared.head.token);
        failed = failed || failed_before;
    }

    void judge(const tyeq::Answer &answer, const Token &name) {
        if (!answer || cx_.check(query_, answer) != tyeq::Status::Ok) return report_refusal(name);
        if (answer.verdict() == tyeq::Verdict::Limit) report(place(name), "a type family does not end");
        for (const tyeq::Residual &residual : answer.residuals()) {
            report(residual.tag, "cannot prove " + cx_.show(residual.left) + " ~ " + cx_.show(residual.right));
        }
        for (const tyeq::Conflict &conflict : answer.conflicts()) {
            const std::string clash = cx_.show(conflict.left) + " cannot equal " + cx_.show(conflict.right);
            if (answer.verdict() != tyeq::Verdict::Refuted) {
                report(query_.tag(conflict.within), "this branch is never taken: " + clash, "warning");
                continue;
            }
            // The wanted that was written last is the one that completed the contradiction.
            tyeq::Tag at = place(name);
            for (const tyeq::Cause &cause : conflict.causes) {
                if (cause.sort == tyeq::Input::Wanted) at = cause.tag;
            }
            report(at, clash);
        }
        if (answer.verdict() == tyeq::Verdict::Solved) std::cout << name.text << ": ok\n";
    }
};

} // namespace

int main(int argc, char **argv) {
    std::ifstream file(argc == 2 ? argv[1] : "");
    if (!file) return std::cerr << "usage: check FILE\n", 2;
    std::ostringstream text;
    text << file.rdbuf();

    Parser parser(text.str());
    const std::vector<Declaration> program = parser.program();
    Checker checker(argv[1]);
    if (parser.failure) {
        checker.report(place(parser.failure->first), "expected " + parser.failure->second);
    } else {
        for (const Declaration &declared : program) checker.declare(declared);
    }
    return checker.failed ? 1 : 0;
}
