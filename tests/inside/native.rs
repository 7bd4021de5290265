//! The native code takes the very steps that the interpreter takes.

use proptest::collection::vec;
use proptest::prelude::*;

use super::generate::{Dice, anything};
use super::seeded;
use crate::Context;
use crate::reduce::EAGER;
use crate::text::{Printer, Script};

const CONSTRUCTORS: [(&str, usize); 10] = [
    ("S", 1),
    ("Z", 0),
    ("Cons", 2),
    ("Nil", 0),
    ("On", 1),
    ("Off", 1),
    ("Three", 3),
    ("Six", 6),
    ("True", 0),
    ("False", 0),
];
const DATA: &str =
    "data S a, Z, Cons a b, Nil, On a, Off a, Three a b c, Six a b c d e f, True, False";
const OPERATIONS: [&str; 7] = ["(+)", "(-)", "(*)", "Div", "Max", "(<=?)", "CmpNat"];

/// Writes families that call earlier ones, or themselves on a part of their first argument.
struct Author<'a> {
    dice: Dice<'a>,
    arities: Vec<usize>,
    variables: Vec<String>,
    /// The variables inside the first pattern.
    smaller: Vec<String>,
}

impl Author<'_> {
    fn apply(
        &mut self,
        head: &str,
        count: usize,
        mut part: impl FnMut(&mut Self) -> String,
    ) -> String {
        format!("({head}{})", (0..count).map(|_| format!(" {}", part(self))).collect::<String>())
    }

    fn pick(&mut self, names: Vec<String>) -> String {
        names.get(self.dice.roll(names.len().max(1))).cloned().unwrap_or("Z".into())
    }

    /// The first few are the likeliest, so that patterns often fit.
    fn constructor(&mut self) -> (&'static str, usize) {
        let among = [3, 4, 10][self.dice.roll(3)];
        CONSTRUCTORS[self.dice.roll(among)]
    }

    fn variable(&mut self) -> String {
        self.variables.push(format!("v{}", self.variables.len()));
        self.variables[self.variables.len() - 1].clone()
    }

    fn pattern(&mut self) -> String {
        match self.dice.roll(24) {
            0..=2 => {
                let (name, arity) = self.constructor();
                self.apply(name, arity, Self::variable)
            }
            3 | 4 => self.pick(self.variables.clone()),
            5 => self.dice.roll(3).to_string(),
            _ => self.variable(),
        }
    }

    fn term(&mut self, depth: usize) -> String {
        let (inner, own) = (|this: &mut Self| this.term(depth - 1), self.arities.len() - 1);
        match if depth == 0 { 0 } else { self.dice.roll(16) } {
            4..=7 => {
                let (name, arity) = self.constructor();
                self.apply(name, arity, inner)
            }
            8..=11 if !self.smaller.is_empty() => {
                let head = format!("F{own} {}", self.pick(self.smaller.clone()));
                self.apply(&head, self.arities[own] - 1, inner)
            }
            8..=14 if own > 0 => {
                let family = self.dice.roll(own);
                self.apply(&format!("F{family}"), self.arities[family], inner)
            }
            15 => {
                let number = |this: &mut Self| match this.dice.roll(5) {
                    4 => inner(this),
                    roll => ["0", "2", "7", "4000000000000"][roll].into(),
                };
                let name = OPERATIONS[self.dice.roll(OPERATIONS.len())];
                self.apply(name, 2, number)
            }
            _ => self.pick(self.variables.clone()),
        }
    }

    fn family(&mut self) -> String {
        let (name, arity) =
            (format!("F{}", self.arities.len()), [1, 1, 2, 2, 3, 6][self.dice.roll(6)]);
        self.arities.push(arity);
        let mut text = format!("type family {name}{} where\n", &" a b c d e f"[..2 * arity]);
        for left in (0..self.dice.roll(10) + 2).rev() {
            self.variables.clear();
            let (constructor, fields) = self.constructor();
            let first = if left == 0 {
                self.variable()
            } else {
                self.apply(constructor, fields, Self::pattern)
            };
            self.smaller = if left == 0 { vec![] } else { self.variables.clone() };
            let part = if left == 0 { Self::variable } else { Self::pattern };
            let (rest, depth) = (self.apply("", arity - 1, part), 1 + self.dice.roll(3));
            text +=
                &format!("  {name} {first}{} = {}\n", &rest[1..rest.len() - 1], self.term(depth));
        }
        text
    }
}

fn program(bytes: &[u8]) -> String {
    let mut author = Author {
        dice: Dice::new(bytes, &[]),
        arities: vec![1, 2],
        variables: vec![],
        smaller: vec![],
    };
    let mut text = format!(
        "{{-# OPTIONS_TYEQ --max-steps 20000 #-}}\n{DATA}
type family Nat n where
  Nat 0 = Z
  Nat n = S (Nat (n - 1))
type family List n where
  List 0 = Nil
  List n = Cons (Nat (Mod n 5)) (List (n - 1))
-- These two are cheap enough to be called before their results are needed.
type family F0 a where
  F0 (S a) = a
  F0 (Cons a b) = b
  F0 a = S a
type family F1 a b where
  F1 a b = F0 (F0 (F0 b))\n"
    );
    text.extend((0..4).map(|_| author.family()));
    author.arities.push(1);
    author.smaller.clear();
    author.variables = ["(Nat 3)", "(Nat 400)", "(List 4)", "(List 300)", "(S (S Z))", "x"]
        .map(String::from)
        .into();
    for family in [5, 4, 3, 5] {
        let name = format!("F{family}");
        let [s, t] = [0, 1]
            .map(|depth| author.apply(&name, author.arities[family], |this| this.term(depth)));
        text += &format!("reduce: x ~ Cons Z y |- {s}\nsolve: |- {s} ~ {t}\n");
    }
    text
}

/// All that a file's queries give, with their steps. It ends at the first error.
fn transcript(text: &str, is_native: bool) -> Vec<String> {
    EAGER.set(Some(is_native));
    let (mut cx, mut lines) = (Context::new(), Vec::new());
    let mut script = match Script::read(&mut cx, text) {
        Ok(script) => script,
        Err(error) => return vec![error.to_string()],
    };
    while let Ok(Some(task)) = script.next(&mut cx) {
        let answer = task.run(&mut cx).unwrap();
        let printer = Printer::new(&cx, answer.reduced()).unwrap();
        let (reduced, shared) =
            (answer.reduced().map(|t| printer.show(t)), Vec::from_iter(printer.shared()));
        lines.push(format!("{:?} in {}: {reduced:?} {shared:?}", answer.verdict(), answer.steps()));
    }
    lines
}

proptest! {
    #![proptest_config(seeded::config(300))]

    #[test]
    fn it_agrees_on_programs(bytes in vec(any::<u8>(), 2048)) {
        let text = program(&bytes);
        let interpreted = transcript(&text, false);
        prop_assert_eq!(interpreted.len(), 8, "{:?}\n{}", interpreted, text);
        prop_assert_eq!(transcript(&text, true), interpreted, "{}", text);
    }

    #[test]
    fn it_agrees_on_queries(bytes in vec(any::<u8>(), 512)) {
        let text = anything(&bytes);
        prop_assert_eq!(transcript(&text, true), transcript(&text, false), "{}", text);
    }
}

#[test]
fn it_follows_instances_as_they_come_and_go() {
    let ask = "reduce: Sum (Cons A (Cons B (Cons A Nil)))\n";
    let text = format!(
        "data A, B, Nil, Cons a b
type family Size a
type family Sum xs where
  Sum Nil = 0
  Sum (Cons x xs) = Size x + Sum xs
type instance Size A = 1
{ask}type instance Size B = 10
{ask}retract instance Size A
{ask}type instance Size A = 100
{ask}"
    );
    let native = transcript(&text, true);
    assert_eq!(native, transcript(&text, false));
    assert!(native[1].contains("\"12\"") && native[3].contains("\"210\""), "{native:?}");
}

#[test]
fn it_takes_nothing_from_the_memory_budget() {
    let text = "{-# OPTIONS_TYEQ --max-memory 1 #-}
data Z, S a
type family Grow a where
  Grow a = Grow (S a)
type family Count n where
  Count 0 = 0
  Count n = 1 + Count (n - 1)
reduce: Count 100000
reduce: Grow Z
reduce: Count 100000
";
    let native = transcript(text, true);
    assert_eq!(native, transcript(text, false));
    assert!(native.iter().all(|line| line.starts_with("Limit")), "{native:?}");
}
