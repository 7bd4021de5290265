//! Files as people save them, and the messages for those that cannot be read.

use tyeq::text::{Question, Script, decode, show};
use tyeq::{Context, Verdict};

use crate::cases::first_error;
use crate::support::load;

const CLEAN: &str = "data Bool, Été a, Z, S n
type family Même a b where
  Même a a = Été a
  Même a b = Bool
solve naïve-1: c ~ (é -> Z)
  |- Même c (é -> Z) ~ ?x, Même (S Z) Z ~ ?y
";

/// Each query's name, line and bindings.
fn answers(bytes: &[u8]) -> Vec<String> {
    let mut cx = Context::new();
    let mut script = Script::read(&mut cx, &decode(bytes).unwrap()).unwrap();
    let mut lines = Vec::new();
    while let Some(task) = script.next(&mut cx).unwrap() {
        let answer = task.run(&mut cx).unwrap();
        assert_eq!(answer.verdict(), Verdict::Solved);
        lines.push(format!("{} {}", task.name, task.line));
        lines.extend(answer.bindings().iter().map(|&(_, t)| show(&cx, t).unwrap()));
    }
    lines
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_answers() {
    let expected = answers(CLEAN.as_bytes());
    assert_eq!(expected, ["naïve-1 5", "Été (é -> Z)", "Bool"]);
    let texts = [
        format!("\u{FEFF}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', " \t\n"),
        CLEAN.replace("  ", "\t"),
        CLEAN.replace(' ', "\u{A0}"),
        CLEAN.trim_end().into(),
        CLEAN.replacen('é', "e\u{301}", 3),
        CLEAN.replace("|-", "⊢").replace('~', "∼").replace("->", "→"),
        CLEAN
            .replace("data", "{-# LANGUAGE DataKinds #-} data")
            .replace(" = ", " {- a {- nested -} one -} = "),
        CLEAN.replace("Z, S n", "Nat = Z | S Nat deriving (Eq, Show)").replace("(S Z)", "('S 'Z)"),
        CLEAN.replace("data Bool, Été a, Z, S n", "-- {- declared below")
            + "data Bool, Été a, Z, S n",
        CLEAN.replace(" a b where\n ", " a b where").replace("b = Bool", "b =\n    Bool"),
    ];
    for text in texts {
        assert_eq!(answers(text.as_bytes()), expected, "{text}");
    }
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        let bytes: Vec<u8> = format!("\u{FEFF}{CLEAN}").encode_utf16().flat_map(unit).collect();
        assert_eq!(answers(&bytes), expected);
    }
}

#[test]
fn types_print_as_they_are_read() {
    for written in [
        "(a -> b) -> [c -> d] -> (e, f -> g)",
        "(->) a",
        "(,,) a ((,) b) [] ()",
        "f (g a) ((a -> b) c)",
        "G (G a) (G a b)",
        "a :> (b :> c) :> d + 1 -> (:>) a",
        "(a <+> b) <+> (c :> d) <+> e",
        "(a <+> b) c",
        "'[a, '[], '[b]] ': '(a, [b]) ': '(,) a ': '() ': f ('(:) a) ': (a ': b) ': c",
        r#"("a\"\\\n -- \u{7}", 18446744073709551616000)"#,
    ] {
        let (cx, task) = load(&format!(
            "type family G a\ntype family a <+> b\ndata a :> b\ninfixr 4 :>\nreduce: {written}"
        ));
        let Question::Reduce(subject) = task.question else { panic!() };
        let expected = written
            .replace("(a -> b) c", "(->) a b c")
            .replace("(a <+> b) <+> (c :> d)", "((a <+> b) <+> (c :> d))");
        assert_eq!(show(&cx, subject).unwrap(), expected);
    }
}

/// The normal form of the type in a file's first `reduce`.
fn reduced(text: &str) -> String {
    let (mut cx, task) = load(text);
    let answer = task.run(&mut cx).unwrap();
    show(&cx, answer.reduced().unwrap()).unwrap()
}

#[test]
fn operators_are_read_as_haskell_reads_them() {
    let append = "type family a ++ b where\n  '[] ++ b = b\n";
    for (text, expected) in [
        ("type (f :.: g) a = f (g a)\nreduce: (x :.: y) z".into(), "x (y z)"),
        ("type family (f % g) a b where\n  (f % g) a b = g b\nreduce: ((w % x) y) z".into(), "x z"),
        (
            "type family (f % g) a\ninfix 0 %\nreduce: a -> (b + c % d + e) f g".into(),
            "a -> (b + c % d + e) f g",
        ),
        ("type family F a b\nreduce: (a, (F b) c)".into(), "(a, F b c)"),
        (format!("{append}  (x : a)\n    ++ b = x\nreduce: '[p] ++ q"), "p"),
        (format!("{append}  (x : a) ++\n    b = x\nreduce: '[p] ++ q"), "p"),
        (format!("{append}  '[x,\n    y] ++ b = y\nreduce: '[p, q] ++ r"), "q"),
        ("class C a where\n  type a % b\n  infixr 5 %\nreduce: a % (b % c)".into(), "a % b % c"),
    ] {
        assert_eq!(reduced(&text), expected, "{text}");
    }
}

#[test]
fn symbols_that_touch_are_read_as_they_always_were() {
    let text = "data P = P {x::!Int,y::Int->!Int}|Q !!P deriving Eq,Int\ntype family F a=r|r->a\nlet $p=P\n\
                solve a-:|-?x~$p,{forall a.exists ?y.|-?y~a->$p},?z~--\n  Q";
    assert_eq!(answers(text.as_bytes()), ["a- 4", "P", "a -> P", "Q"]);
}

#[test]
fn other_haskell_is_named_with_what_to_write() {
    for (text, place, words) in [
        ("size :: a -> a", "size", "a value's signature or definition"),
        ("size x = x", "size", "a value's signature or definition"),
        ("(<+>) :: a", "(", "a value's signature or definition"),
        ("deriving instance Eq T", "deriving", "standalone `deriving`"),
        ("type role T nominal", "role", "role annotation"),
        ("pattern P = 1", "pattern", "pattern synonym"),
        ("foreign import ccall f :: T", "foreign", "foreign declaration"),
        ("#if 1", "#", "preprocessor"),
        ("$(make ''T)", "$", "Template Haskell"),
        ("> data T", ">", "literate"),
        (":kind! T", ":", "`reduce: t`"),
        ("module M where\n  data T", "data", "column 1"),
        ("class C a where\n  type F a\n  type F a = a", "type F", "default"),
        ("class C a where\n  type instance F a = a", "type instance", "default"),
        ("data Int\ndata Ty = Int | Other", "Int", "both a type and a data constructor"),
        ("data C\ntype T a = C a => a", "=>", "class context"),
        ("type T a = (a ~ a, a)", "~", "equality constraint"),
        ("type T a = a <= a", "<=", "write `<=?`"),
        ("type T = [T]", "T", "defined through itself"),
        ("type T = [a]", "[a]", "`a` is not a parameter"),
        ("type T a = a\nreduce: [T]", "T", "the synonym `T` takes 1 argument"),
        ("type family F a where ..", "..", "abstract closed family"),
        ("reduce: M.Map", "M", "qualified name"),
        ("data M, Map\nreduce: M.Map", ".", "qualified name"),
        ("reduce: 'x'", "'", "character literal"),
        ("reduce: f @k a", "@", "kind application"),
        ("reduce: f !a", "!", "strictness"),
        ("reduce: a %1 -> a", "%", "linear arrow"),
        ("reduce: [*]", "*", "`data Type`"),
        ("reduce: -1", "-", "negative number"),
        ("reduce: (# a, a #)", "#", "unboxed"),
        ("reduce: a :: k", "::", "needs parentheses"),
        ("solve: |- a ~~ b", "~~", "write `~`"),
        ("solve: |- a < b", "<", "`a + 1 <= b`"),
        ("import Data.Word\nreduce: Word8", "Word8", "write `data Word8`"),
        ("reduce: a ++ b", "++", "`type family a ++ b`"),
        ("reduce: 'A'", "A'", "character literal"),
        ("reduce: '('", "'('", "character literal"),
        ("import M\n  solve: |- a ~ b", "solve", "column 1"),
        ("import M\n  data T", "data", "column 1"),
        ("data T = A\n  reduce it: T", "reduce", "column 1"),
        ("data T :: Type\n  solve: |- a ~ b", "solve", "column 1"),
        ("type T = ()\n  solve: |- T ~ b", "solve", "column 1"),
        ("instance C T where\n  f = 1\n\n  solve:|- a ~ b", "solve", "column 1"),
        ("data T = A\n  data U = B", "=", "a field"),
        ("type family F a :: Type\n  F a = a", "=", "write `where`"),
        ("type family F a where { F a = a", "", "`}`"),
        ("class C a where { type F a", "", "`}`"),
        ("type family a --> b", "", "cannot hold `--`"),
        ("type a --> b = a", "", "cannot hold `--`"),
        ("data T = A :--> B", ":", "cannot hold `--`"),
        ("data a |-> b", "|-", "cannot hold `--`"),
        ("data a -: b", ":", "start with `-:`"),
        ("data (f . g) a", ".", "an operator of your own"),
        ("import M; data T", ";", "a line of its own"),
        ("type family F a\ntype instance F @k a = a", "@", "kind application"),
        ("type family F a\ntype instance F * = ()", "*", "`data Type`"),
        ("type T = forall {k} a. a", "{", "leave out the braces"),
        ("type T = forall k -> k", "forall k -> k", "write `forall a.`"),
        ("type T a a = a", "T", "two parameters"),
        ("makeLenses ''T", "makeLenses", "Template Haskell"),
        ("single (Just x) = x : []", "single", "a value's signature or definition"),
        ("infixl 10 +", "10", "from 0 to 9"),
        ("keep: |- ?x ~ k\nsolve: |- { forall k. |- ?x ~ k }", "{ forall k.", "`keep` above"),
        ("pop", "pop", "no `push` is open"),
    ] {
        let error = first_error(text);
        assert!(error.message().contains(words), "{text}: {error}");
        assert_eq!(&text[error.spans()[0].clone()], place, "{text}");
    }
}

#[test]
fn what_is_passed_over_hides_nothing() {
    for text in [
        "instance C () where { f = '('; g = '\"'; h = '\\\"'; i = '}'; type F () = '('A, 'B) }",
        "instance C () where {\n  type F () = '('A, 'B)\n}",
        "data R = R {\n  solve: Int\n} deriving Eq\ntype instance F () = '(A,\n  B\n)",
    ] {
        assert_eq!(
            reduced(&format!("data T=A!|B\ntype family F a\n{text}\nreduce: F ()")),
            "'(A, B)"
        );
    }
    assert_eq!(answers(b"solve a-': |-\nsolve ': |-"), ["a-' 1", "' 2"]);
}

#[test]
fn reading_takes_time_in_proportion_to_the_file() {
    let kinds: String = (0..100_000).map(|i| format!(" k{i}")).collect();
    load(&format!("type family F (a ::{kinds}) = r | r -> a{kinds}\nreduce: a"));
    load(&format!("reduce:{}", " forall".repeat(200_000)));
    for (body, count) in [("T (T a)", 60), ("[T a]", 50_000)] {
        let line = |i| format!("type T{} a = {}\n", i + 1, body.replace('T', &format!("T{i}")));
        let text: String = (0..count).map(line).collect();
        let text = format!("type T0 a = [a]\n{text}");
        let error = first_error(&text);
        assert!(error.message().contains("expand to too much"), "{error}");
        assert!(text[error.spans()[0].clone()].starts_with('T'));
    }
}

#[test]
fn any_two_operators_print_so_that_they_group_as_they_did() {
    let fixities = ["-- ", "infix 5", "infixl 5", "infixr 5", "infixl 0", "infixr 0", "infixr 9"];
    for (first, second) in fixities.iter().flat_map(|a| fixities.iter().map(move |b| (a, b))) {
        let theory = format!("data a :+ b, a :* b\n{first} :+\n{second} :*\n");
        let written = "((a :+ b) :* (c :+ d), (a :* b) ': (c :* d), (a ': b) :+ (c ': d))";
        let printed = reduced(&format!("{theory}reduce: {written}"));
        let (mut cx, task) = load(&format!("{theory}solve: |- {written} ~ {printed}"));
        assert_eq!(task.run(&mut cx).unwrap().verdict(), Verdict::Solved, "{theory}{printed}");
    }
}

#[test]
fn a_long_chain_of_synonyms_or_a_long_list_needs_no_stack() {
    let chain: String = (0..50_000).map(|i| format!("type T{i} = T{}\n", i + 1)).collect();
    let elements = vec!["T0"; 50_000];
    let (cx, task) = load(&format!(
        "reduce: ('[{}], {} : a)\n{chain}data T50000",
        elements.join(", "),
        elements.join(" : ")
    ));
    let Question::Reduce(subject) = task.question else { panic!() };
    assert_eq!(show(&cx, subject).unwrap().matches("T50000").count(), 100_000);
}

#[test]
fn a_message_names_the_cause_and_the_place() {
    for (text, place, message) in [
        (
            "solve: |- Maybee a ~ a\ndata Maybe a",
            "Maybee",
            "`Maybee` is not declared; did you mean `Maybe`?",
        ),
        (
            "let $pair = a\nreduce: $piar",
            "$piar",
            "`$piar` has no `let` above; did you mean `$pair`?",
        ),
        ("normalize: |-", "normalize", "found `normalize`; did you mean `normalise`?"),
        ("type famliy F a", "famliy", "did you mean `family`?"),
        ("  data A", "data", "expected a statement, in column 1, found `data`"),
        ("solve: a ~ b", "", "expected `,` or `|-`, found the end of the statement"),
        ("solve: |- a = b", "=", "expected `~`, found `=`"),
        ("solve: |- a ~ b,", "", "expected a type, found the end of the statement"),
        ("solve: |- { |- a ~ b", "", "expected `,` or `}`, found the end of the statement"),
        ("reduce: “a”", "“", "a string takes straight quotes"),
        ("reduce: a\u{7}", "\u{7}", "(U+0007)"),
        ("reduce: \"a", "\"a", "this string is not closed on its line"),
        ("reduce: \"a\\qb\"", "\\", "\\u{hex}"),
        ("reduce: 3x", "3x", "a number has one or more digits, and nothing else"),
        ("{- a", "{-", "this comment is never closed with `-}`"),
        ("type family F a\nreduce: [F]", "F", "the family `F` takes 1 argument, but has 0 here"),
        (
            "type family F a = r | r -> b",
            "b",
            "expected one of the family's parameters, found `b`; did you mean `a`?",
        ),
        (
            "solve: |- { forall b. |- }, b ~ a",
            "b ~ a",
            "`b` is used outside the implication that binds it",
        ),
        ("solve: |- { exists ?y. |- }, { exists ?y. |- }", "{ exists ?y.", "`?y` is bound twice"),
        ("{-# OPTIONS_TYEQ --fast #-}", "{-# OPTIONS_TYEQ --fast #-}", "--max-memory MIB"),
    ] {
        let error = first_error(text);
        assert!(error.message().ends_with(message), "{text}: {error}");
        assert_eq!(&text[error.spans()[0].clone()], place, "{text}");
    }
    for (bytes, before) in
        [(&b"data \xC9t\xE9"[..], "data "), (b"d\0a\0", ""), (b"\xFF\xFEa\0\0\xD8", "a")]
    {
        assert_eq!(decode(bytes).unwrap_err().0, before);
    }
}
