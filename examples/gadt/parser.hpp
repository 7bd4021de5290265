// Reads the language of syntax.hpp. After a syntax error it goes on at the next unindented word.
#pragma once

#include "report.hpp"

inline std::vector<Token> tokenise(const std::string &text) {
    std::vector<Token> tokens;
    Token next;
    auto in_word = [&](size_t at) { return std::isalnum(static_cast<unsigned char>(text[at])); };
    for (size_t at = 0, end; at < text.size(); at = end) {
        const std::string pair = text.substr(at, 2);
        end = at + (pair == "->" || pair == "=>" ? 2 : 1);
        while (in_word(at) && in_word(end)) ++end;
        if (pair == "--") {
            end = text.find('\n', at);
        } else if (!std::isspace(static_cast<unsigned char>(text[at]))) {
            tokens.push_back({text.substr(at, end - at), next.line, next.column});
        }
        next.column = text[at] == '\n' ? 1 : next.column + static_cast<int>(end - at);
        next.line += text[at] == '\n';
    }
    tokens.push_back(next);
    return tokens;
}

class Parser {
  public:
    Parser(const std::string &text, Report &report) : tokens_(tokenise(text)), report_(report) {}

    std::vector<Declaration> program() {
        std::vector<Declaration> declarations;
        while (!peek().text.empty()) {
            const size_t start = next_;
            declarations.push_back(declaration());
            expect(";");
            if (!std::exchange(failed_, false)) continue;
            next_ = std::max(next_, start + 1);
            while (!peek().text.empty() && !(peek().column == 1 && at_name())) take();
        }
        return declarations;
    }

  private:
    std::vector<Token> tokens_;
    Report &report_;
    size_t next_ = 0;
    bool failed_ = false;

    // After a failure the file seems to have ended, so that every loop stops.
    const Token &peek() const { return failed_ ? tokens_.back() : tokens_[next_]; }
    Token take() { return peek().text.empty() ? peek() : tokens_[next_++]; }
    bool at(const std::string &text) const { return peek().text == text; }
    bool eat(const std::string &text) { return at(text) && (take(), true); }
    bool more_in_block() { return peek().text.empty() ? (expect("}"), false) : !eat("}"); }
    bool at_name(int (*test)(int) = std::isalpha) const {
        return peek().starts_with(test) && !at("let") && !at("in") && !at("case") && !at("forall");
    }
    bool at_number() const {
        return !at("") && peek().text.find_first_not_of("0123456789") == std::string::npos;
    }

    void fail(const std::string &expected) {
        if (!failed_) report_.error(place(peek()), "expected " + expected);
        failed_ = true;
    }
    void expect(const std::string &text) {
        if (!eat(text)) fail("`" + text + "`");
    }
    Tree name(int (*test)(int), const char *what) {
        if (!at_name(test)) fail(what);
        return {take(), {}};
    }
    Tree variable() { return name(std::islower, "a name in lower case"); }
    Tree constructor() { return name(std::isupper, "a name with a capital"); }
    Tree with_parameters(Tree head) {
        while (at_name(std::islower)) head.parts.push_back(variable());
        return head;
    }

    Declaration declaration() {
        Declaration declared;
        if (eat("data")) declared.sort = Declaration::Data;
        else if (eat("family")) declared.sort = Declaration::Family;
        else if (eat("class")) declared.sort = Declaration::Class;
        else if (eat("instance")) declared.sort = Declaration::Instance;
        else return definition();
        declared.head = declared.sort == Declaration::Instance ? type() : with_parameters(constructor());
        if (!eat("{")) return declared;
        for (; more_in_block(); expect(";")) member(declared);
        return declared;
    }

    void member(Declaration &declared) {
        const auto equation = [&] { return Member{type(), (expect("="), type())}; };
        if (declared.sort == Declaration::Data) {
            declared.members.push_back({constructor(), (expect(":"), type())});
        } else if (declared.sort == Declaration::Family) {
            declared.members.push_back(equation());
        } else if (declared.sort == Declaration::Class) {
            if (eat("type")) declared.associated.push_back({with_parameters(constructor()), {}});
            else declared.members.push_back({variable(), (expect(":"), type())});
        } else {
            if (eat("type")) declared.associated.push_back(equation());
            else declared.members.push_back({variable(), (expect("="), term())});
        }
    }

    Declaration definition() {
        Declaration declared;
        declared.head = variable();
        if (eat(":")) declared.signature = type();
        if (!declared.signature || !at(";")) declared.body = (expect("="), term());
        return declared;
    }

    Tree atom(Tree (Parser::*inner)()) {
        if (at_number()) return {take(), {}};
        if (!eat("(")) return name(std::isalpha, "a name");
        Tree inside = (this->*inner)();
        return expect(")"), inside;
    }

    Tree application(Tree (Parser::*inner)()) {
        const Token start{"@", peek().line, peek().column};
        Tree tree = atom(inner);
        while (at("(") || at_name() || at_number()) {
            if (tree.token.text != "@") tree = {start, {tree}};
            tree.parts.push_back(atom(inner));
        }
        return tree;
    }

    Tree sum() {
        Tree left = application(&Parser::type);
        return at("+") ? Tree{take(), {left, sum()}} : left;
    }

    Tree type() {
        if (at("forall")) {
            Tree quantified = with_parameters({take(), {variable()}});
            expect(".");
            quantified.parts.push_back(type());
            return quantified;
        }
        Tree left = sum();
        if (at("~")) left = {take(), {left, sum()}};
        return at("->") || at("=>") ? Tree{take(), {left, type()}} : left;
    }

    Tree lambda(const Token &start) {
        Tree parameter = variable();
        return {start, {parameter, at_name() ? lambda(start) : (expect("->"), term())}};
    }

    Tree let(const Token &start) {
        const Declaration defined = definition();
        expect("in");
        Tree tree{start, {defined.head, defined.body.value_or(Tree()), term()}};
        if (defined.signature) tree.parts.push_back(*defined.signature);
        return tree;
    }

    Tree term() {
        if (at("\\")) return lambda(take());
        if (at("let")) return let(take());
        if (!at("case")) return application(&Parser::term);
        Tree match{take(), {term()}};
        for (expect("{"); more_in_block(); expect(";")) {
            match.parts.push_back(with_parameters(constructor()));
            expect("->");
            match.parts.push_back(term());
        }
        return match;
    }
};
