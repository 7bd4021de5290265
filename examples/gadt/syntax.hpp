// The syntax of a small language with GADTs and type families, and its parser.
//
//   program     = { declaration ";" }
//   declaration = "data" Name { name } [ "{" { Name ":" type ";" } "}" ]
//               | "family" Name { name } "{" { type "=" type ";" } "}"
//               | name ":" type [ "=" term ]
//   type        = atom { atom } [ "->" type ]
//   term        = "\" name { name } "->" term | atom { atom }
//               | "case" term "{" { Name { name } "->" term ";" } "}"
//   atom        = name | Name | number | "(" type or term ")"
#pragma once

#include <cctype>
#include <optional>
#include <string>
#include <vector>

struct Token {
    std::string text; // Empty at the end of the file.
    int line = 1, column = 1;

    bool starts_with(int (*test)(int)) const {
        return !text.empty() && test(static_cast<unsigned char>(text[0]));
    }
};

// A type or a term. The token is the head's name, or else "->", "\", "case" or "@".
//   ->    from, to          \     parameter, body          @  function, arguments..
//   case  scrutinee, then a pattern and a body for each branch
struct Tree {
    Token token;
    std::vector<Tree> parts;
};

struct Declaration {
    enum Sort { Data, Family, Value } sort = Value;
    Tree head;
    // For data, each constructor's name and type. For a family, the sides of each equation.
    std::vector<std::pair<Tree, Tree>> members;
    Tree type;
    std::optional<Tree> body;
};

inline std::vector<Token> tokenise(const std::string &text) {
    std::vector<Token> tokens;
    Token next;
    auto in_word = [&](size_t at) { return std::isalnum(static_cast<unsigned char>(text[at])); };
    for (size_t at = 0, end; at < text.size(); at = end) {
        end = at + (text.compare(at, 2, "->") == 0 ? 2 : 1);
        while (in_word(at) && in_word(end)) ++end;
        if (text.compare(at, 2, "--") == 0) {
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
    explicit Parser(const std::string &text) : tokens_(tokenise(text)) {}

    // The token at which parsing failed, and what was expected there.
    std::optional<std::pair<Token, std::string>> failure;

    std::vector<Declaration> program() {
        std::vector<Declaration> declarations;
        while (!peek().text.empty()) {
            declarations.push_back(declaration());
            expect(";");
        }
        return declarations;
    }

  private:
    std::vector<Token> tokens_;
    size_t next_ = 0;

    const Token &peek() const { return tokens_[next_]; }
    Token take() { return peek().text.empty() ? peek() : tokens_[next_++]; }
    bool eat(const std::string &text) { return peek().text == text && (take(), true); }
    bool more_in_block() { return !peek().text.empty() && !eat("}"); }

    // Skips to the end, so that every loop stops.
    void fail(const std::string &expected) {
        if (!failure) failure = {peek(), expected};
        next_ = tokens_.size() - 1;
    }
    void expect(const std::string &text) {
        if (!eat(text)) fail("`" + text + "`");
    }
    Tree name() {
        if (!peek().starts_with(std::isalnum)) fail("a name");
        return {take(), {}};
    }
    // A name with its parameters.
    Tree head() {
        Tree head = name();
        while (peek().starts_with(std::islower)) head.parts.push_back(name());
        return head;
    }

    Declaration declaration() {
        Declaration declared;
        if (eat("data")) declared.sort = Declaration::Data;
        else if (eat("family")) declared.sort = Declaration::Family;
        declared.head = head();
        if (declared.sort == Declaration::Value) {
            expect(":");
            declared.type = type();
            if (eat("=")) declared.body = term();
        } else if (eat("{")) {
            while (more_in_block()) {
                const bool data = declared.sort == Declaration::Data;
                Tree left = data ? name() : type();
                expect(data ? ":" : "=");
                declared.members.emplace_back(left, type());
                expect(";");
            }
        }
        return declared;
    }

    Tree application(Tree (Parser::*inner)()) {
        Tree applied{{"@", peek().line, peek().column}, {}};
        do {
            const bool bracket = eat("(");
            applied.parts.push_back(bracket ? (this->*inner)() : name());
            if (bracket) expect(")");
        } while (peek().text == "(" || peek().starts_with(std::isalnum));
        return applied;
    }

    Tree type() {
        Tree from = application(&Parser::type);
        if (peek().text != "->") return from;
        return {take(), {from, type()}};
    }

    Tree lambda(const Token &start) {
        Tree parameter = name();
        return {start, {parameter, eat("->") || failure ? term() : lambda(start)}};
    }

    Tree term() {
        if (peek().text == "\\") return lambda(take());
        if (peek().text != "case") return application(&Parser::term);
        Tree match{take(), {term()}};
        expect("{");
        while (more_in_block()) {
            match.parts.push_back(head());
            expect("->");
            match.parts.push_back(term());
            expect(";");
        }
        return match;
    }
};
