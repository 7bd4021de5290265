// The syntax of a small language with GADTs, type families, classes and rank-N types.
//
//   program     = { declaration ";" }
//   declaration = "data" Name { name } [ "{" { Name ":" type ";" } "}" ]
//               | "family" Name { name } "{" { type "=" type ";" } "}"
//               | "class" Name name "{" { "type" Name name ";" | name ":" type ";" } "}"
//               | "instance" type "{" { "type" type "=" type ";" | name "=" term ";" } "}"
//               | name ":" type | definition
//   definition  = name [ ":" type ] "=" term
//   type        = "forall" name { name } "." type | sum [ "~" sum ] [ ( "->" | "=>" ) type ]
//   sum         = atom { atom } [ "+" sum ]
//   term        = "\" name { name } "->" term | "let" definition "in" term | atom { atom }
//               | "case" term "{" { Name { name } "->" term ";" } "}"
//   atom        = name | Name | number | "(" type or term ")"
//
// A name is declared before it is used, and a definition may use itself. Each signature is
// quantified over its own variables. There are no kinds, and a match need not be exhaustive.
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

// A type or a term. The token is a name, a number, or one of these, with these parts:
//   -> => ~ +  left, right            @       function, arguments..
//   \          parameter, body        forall  variables.., body
//   let        name, value, body, and the signature if there is one
//   case       scrutinee, then a pattern and a body for each branch
struct Tree {
    Token token;
    std::vector<Tree> parts;
};

// `left : right` or `left = right`, between the braces of a declaration.
struct Member {
    Tree left, right;
};

struct Declaration {
    enum Sort { Data, Family, Class, Instance, Value } sort = Value;
    Tree head;
    std::vector<Member> members;
    // The members that start with "type". Those of a class have no right side.
    std::vector<Member> associated;
    std::optional<Tree> signature, body;
};
