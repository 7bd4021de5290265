//! What to say of the Haskell that the format does not read.

use super::lex::{Kind, Token, is_name_char};

/// For a token that cannot stand where it does in a type or a declaration.
pub(super) fn in_a_type(text: &str, token: Token) -> Option<&'static str> {
    let (before, rest) = text.split_at(token.start());
    let next = text[token.end()..].chars().next().unwrap_or(' ');
    let follows_a_module = || {
        let word = before.rsplit(|c| !is_name_char(c)).next().unwrap_or_default();
        word.starts_with(char::is_uppercase) && !next.is_whitespace()
    };
    let is_split = ["--", "|-"].iter().any(|mark| text[token.end()..].starts_with(mark));
    Some(match (token.kind, &text[token.span()]) {
        (Kind::Operator | Kind::Colon, _) if is_split => SPLIT,
        (Kind::Turnstile, "|-") if next == '>' || next == '|' => SPLIT,
        (Kind::Colon, _) if before.ends_with('-') => SPLIT,
        (Kind::End, _) if rest.trim_start_matches([' ', '\t']).starts_with("-->") => SPLIT,
        (Kind::Semicolon, _) => {
            "`;` parts only the items after a `where`; start each declaration on a line of its own"
        }
        (Kind::OpenBrace, _) if before.trim_end().ends_with("forall") => {
            "an inferred variable, `forall {k}`, is not read; leave out the braces"
        }
        (Kind::Implies, _) => {
            "a class context, `.. =>`, is not read in a type; leave it out, or write its equalities as givens"
        }
        (Kind::Dot | Kind::Operator, spelling)
            if spelling.starts_with('.') && follows_a_module() =>
        {
            QUALIFIED
        }
        (Kind::Upper, _)
            if next == '.' && !text[token.end() + 1..].starts_with(char::is_whitespace) =>
        {
            QUALIFIED
        }
        (Kind::Other, "'") if rest.chars().skip(2).take(2).any(|c| c == '\'') => CHARACTER,
        (Kind::Upper, name) if before.ends_with('\'') && name.chars().skip(1).eq(['\'']) => {
            CHARACTER
        }
        (Kind::Character, _) => CHARACTER,
        (Kind::Other, "∀") => "write `forall` for `∀`",
        (Kind::DoubleColon, _) => "a kind signature needs parentheses here: `(t :: k)`",
        (Kind::Operator, "@") => {
            "a kind application, `@k`, is not read; leave it out, or make the kind an ordinary argument"
        }
        (Kind::Operator, "!") => "a strictness mark, `!`, is not read in a type; leave it out",
        (Kind::Operator, "%" | "⊸") => "a linear arrow is not read; write `->`",
        (Kind::Operator, "~~") => "heterogeneous equality, `~~`, is not read; write `~`",
        (Kind::Operator, "*" | "★") => {
            "`*` is multiplication here; for the kind, declare `data Type` and write that"
        }
        (Kind::Operator, "-") if next.is_ascii_digit() => {
            "a negative number is not read; numbers in types start at 0"
        }
        (Kind::Operator, "#" | "#,") => {
            "an unboxed tuple or type is not read; write an ordinary one"
        }
        (Kind::Operator, "$") if next == '(' => {
            "a Template Haskell splice is not read; write out what it makes"
        }
        (Kind::Operator, "..") => {
            "an abstract closed family, `where ..`, is not read; declare it open, with no instance"
        }
        (Kind::Operator, "<" | ">" | ">=" | "<?" | ">?" | ">=?") => {
            "of the comparisons only `<=` and `<=?` are built in; write `a + 1 <= b` for `a < b`"
        }
        _ => return None,
    })
}

const CHARACTER: &str = "a character literal is not read; write a string, such as \"x\"";
const SPLIT: &str = "an operator cannot hold `--` or `|-`, or start with `-:`; rename it";
const QUALIFIED: &str = "a qualified name is not read; leave out its module";

/// For a token that cannot start a statement. `after` has the kinds of the next two.
pub(super) fn as_a_statement(text: &str, token: Token, after: [Kind; 2]) -> Option<&'static str> {
    let is_value = matches!(
        (token.kind, after),
        (Kind::Lower, [Kind::DoubleColon | Kind::Equals | Kind::Comma | Kind::Bar, _])
            | (Kind::OpenParen, [Kind::Operator, Kind::CloseParen])
    );
    let line = text[token.start()..].lines().next().unwrap_or_default();
    Some(match &text[token.span()] {
        "deriving" => "a standalone `deriving` is not read; remove it",
        "role" => "a role annotation is not read, as every equality here is nominal; remove it",
        "pattern" => "a pattern synonym is not read; remove it",
        "foreign" => "a foreign declaration is not read; remove it",
        "default" => "a `default` declaration is not read; remove it",
        "#" => "a preprocessor line is not read; remove it, and keep one branch",
        "$" => "a Template Haskell splice is not read; write out what it makes",
        ">" | "\\" => "literate Haskell is not read; keep only the code, from column 1",
        ":" => "a command of GHCi is not read; for `:kind! t` write `reduce: t`",
        _ if line.contains(" ''") => {
            "a Template Haskell splice is not read; write out what it makes"
        }
        _ if is_value
            || (token.kind == Kind::Lower
                && line
                    .split_once(" = ")
                    .is_some_and(|(left, _)| !left.contains(": ") || left.contains(" : "))
                && after[0] != Kind::Upper) =>
        {
            "a value's signature or definition is not read; remove it, and ask about types with `solve:` or `reduce:`"
        }
        _ => return None,
    })
}
