//! Random queries with implications, injective families and loopy equalities.

use super::generate::{Dice, Pair, SYMBOLS, THEORY, join};

/// With [`THEORY`], every equation here ends.
pub const INJECTIVE: &str = "type family I a = r | r -> a
type family W a = r | r -> a
type instance W Int = Bool
type instance W [a] = [W a]
type instance W (a, b) = (W b, I a)
type family L a b = r | r -> a b where
  L a a = [a]
  L a b = (a, b)
";

const FAMILIES: [(&str, usize); 7] =
    [("G", 1), ("F", 1), ("Same", 2), ("Pick", 2), ("I", 1), ("W", 1), ("L", 2)];

/// An implication, or a whole query.
#[derive(Clone, Default)]
pub struct Problem {
    binders: String,
    givens: Vec<Pair>,
    wanteds: Vec<Pair>,
    inner: Vec<Problem>,
}

impl Problem {
    pub fn new(dice: &mut Dice) -> Problem {
        dice.families = (0..=dice.roll(3)).map(|_| FAMILIES[dice.roll(FAMILIES.len())]).collect();
        Problem::at(dice, 0, &mut 0, &[])
    }

    /// `asked` are the wanteds further out. As givens, they come to hold once those are solved.
    fn at(dice: &mut Dice, depth: usize, names: &mut usize, asked: &[Pair]) -> Problem {
        let (mut problem, outer) = (Problem::default(), dice.variables.clone());
        for (word, prefix) in [("forall", "s"), ("exists", "?e")] {
            if depth > 0 && dice.roll(3) > 0 {
                *names += 1;
                problem.binders += &format!("{word} {prefix}{names}. ");
                dice.variables.extend([0; 2].map(|_| format!("{prefix}{names}")));
            }
        }
        let all = dice.variables.clone();
        if dice.roll(3) > 0 {
            dice.variables.retain(|variable| !variable.starts_with('?'));
        }
        problem.givens = (0..dice.roll(5) / 2).map(|_| equality(dice)).collect();
        problem.givens.extend(asked.get(dice.roll(5 * asked.len() + 1)).cloned());
        dice.variables = all;
        problem.wanteds = (0..dice.roll(3)).map(|_| equality(dice)).collect();
        let asked = [asked, &problem.wanteds].concat();
        for _ in 0..dice.roll(3usize.saturating_sub(depth).max(1)) {
            problem.inner.push(Problem::at(dice, depth + 1, names, &asked));
        }
        dice.variables = outer;
        problem
    }

    /// The same, in another order and with some equalities turned round.
    pub fn shuffled(&self, dice: &mut Dice) -> Problem {
        let mut inner: Vec<Problem> = self.inner.iter().map(|inner| inner.shuffled(dice)).collect();
        inner.reverse();
        let (givens, wanteds) =
            (dice.shuffle_and_flip(&self.givens), dice.shuffle_and_flip(&self.wanteds));
        Problem { binders: self.binders.clone(), givens, wanteds, inner }
    }

    fn entailment(&self) -> String {
        let inner =
            self.inner.iter().map(|inner| format!("{{ {}{} }}", inner.binders, inner.entailment()));
        let wanteds: Vec<String> = self.wanteds.chunks(1).map(join).chain(inner).collect();
        format!("{} |- {}", join(&self.givens), wanteds.join(", "))
    }

    pub fn file(&self, infer: bool) -> String {
        let options = format!(
            "{{-# OPTIONS_TYEQ --max-steps 20000{} #-}}",
            if infer { " --infer" } else { "" }
        );
        format!("{options}\n{SYMBOLS}{THEORY}{INJECTIVE}solve: {}\n", self.entailment())
    }
}

fn equality(dice: &mut Dice) -> Pair {
    // A type made earlier may hold a variable that is out of scope here.
    dice.forget_types();
    let (variable, (family, arity)) = (dice.term(0, false), dice.family());
    let call = |dice: &mut Dice| {
        (0..arity).fold(family.to_owned(), |call, _| format!("{call} {}", dice.term(1, true)))
    };
    match dice.roll(12) {
        0 => (variable.clone(), format!("[{} {variable}]", ["F", "W"][dice.roll(2)])),
        1 | 2 => (call(dice), call(dice)),
        3..=5 => (call(dice), dice.term(1, true)),
        roll => (variable, dice.term(roll % 3, true)),
    }
}
