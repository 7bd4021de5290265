//! Random arithmetic in the text format, and what it comes to at small numbers.

use tyeq::{Context, Operation, Type, View};

use super::generate::Dice;

pub const THEORY: &str = "data Int, Vec n, True, False, LT, EQ, GT
type family F a
type family If c t e where
  If True t e = t
  If False t e = e
type family Triangle n where
  Triangle 0 = 0
  Triangle n = n + Triangle (n - 1)
";

/// What the terms may hold. Each has all of the one before.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Logic {
    /// Linear, and never undefined.
    Total,
    Linear,
    Nonlinear,
    /// Families, strings and types that are no numbers, wherever they fall.
    Anything,
}

pub fn term(dice: &mut Dice, depth: usize, logic: Logic) -> String {
    let sides = [14, 16, 22, 30][logic as usize];
    let (roll, literal) = (dice.roll(if depth == 0 { 4 } else { sides }), dice.roll(5));
    if roll < 4 {
        let variable =
            dice.variables.get(literal % dice.variables.len().max(1)).filter(|_| roll < 3);
        return variable.cloned().unwrap_or(literal.to_string());
    }
    let [s, t] = [0; 2].map(|_| term(dice, depth - 1, logic));
    let made = match roll {
        4..=8 => format!("{s} + {t}"),
        9 => format!("{literal} * {s}"),
        10 => format!("Max {s} {t}"),
        11 => format!("Min {s} {t}"),
        12 => format!("Div {s} {}", literal + 1),
        13 => format!("Mod {s} {}", literal + 1),
        14 | 15 => format!("{s} - {t}"),
        16 | 17 => format!("{s} * {t}"),
        18 => format!("{} ^ {}", term(dice, 0, logic), term(dice, 0, logic)),
        19 => format!("{} {s} {t}", ["Div", "Mod"][literal % 2]),
        20 => format!("Log2 {s}"),
        21 => format!("2 ^ ({} + {literal})", term(dice, 0, logic)),
        22 | 23 => format!("F {s}"),
        24 => format!("If ({s} <=? {literal}) {t} {s}"),
        25 => format!("Triangle {}", term(dice, 0, logic)),
        26 => format!("Vec {s}"),
        27 => format!("{} {s} {t}", ["CmpNat", "CmpSymbol", "AppendSymbol"][literal % 3]),
        28 => format!("AppendSymbol {s} {}", ["\"\"", "\"a\""][literal % 2]),
        _ => ["Int", "True", "EQ", "\"a\"", "\"aa\""][literal].into(),
    };
    format!("({made})")
}

pub fn fact(dice: &mut Dice, logic: Logic) -> String {
    let [s, t] = [0; 2].map(|_| {
        let depth = dice.roll(3);
        term(dice, depth, logic)
    });
    match dice.roll(9) {
        0..=3 => format!("{s} ~ {t}"),
        4..=6 => format!("{s} <= {t}"),
        7 => format!("({s} <=? {t}) ~ False"),
        _ => format!("CmpNat {s} {t} ~ {}", ["LT", "EQ", "GT"][dice.roll(3)]),
    }
}

pub fn facts(dice: &mut Dice, least: usize, logic: Logic) -> Vec<String> {
    (0..least + dice.roll(3)).map(|_| fact(dice, logic)).collect()
}

/// Any query with arithmetic, which need not keep to kinds, and may have an implication.
pub fn anything(bytes: &[u8]) -> String {
    let dice = &mut Dice::new(bytes, &["a", "?x", "b", "?y"]);
    let logic = [Logic::Nonlinear, Logic::Anything][dice.roll(3).min(1)];
    let (givens, mut wanteds) = (facts(dice, 0, logic).join(", "), facts(dice, 1, logic));
    let question = match dice.roll(8) {
        0 => format!("reduce: {givens} |- {}", term(dice, 3, logic)),
        roll => {
            dice.variables.extend(["k".into(), "?z".into()]);
            let [inner, asked] = [0, 1].map(|least| facts(dice, least, logic).join(", "));
            wanteds.extend(
                (roll < 4).then(|| format!("{{ forall k. exists ?z. {inner} |- {asked} }}")),
            );
            format!("solve: {givens} |- {}", wanteds.join(", "))
        }
    };
    let options = if dice.roll(8) == 7 { "{-# OPTIONS_TYEQ --infer #-}\n" } else { "" };
    format!("{options}{THEORY}{question}\n")
}

/// Values for the variables `a`, `b` and `?x`, and a choice of what undefined applications are.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    values: [u128; 3],
    salt: u128,
}

/// The largest value that a model gives a variable.
pub const LARGEST: u128 = 4;

impl Model {
    pub fn all() -> impl Iterator<Item = Model> {
        let base = LARGEST + 1;
        (0..2 * base.pow(3)).map(move |n| Model {
            values: [0, 1, 2].map(|i| n / base.pow(i) % base),
            salt: n / base.pow(3),
        })
    }

    /// An outcome is a number far above all others.
    pub fn value(&self, cx: &Context, t: Type) -> u128 {
        let outcome = |name: &str| {
            u128::MAX
                - ["True", "False", "LT", "EQ", "GT"].iter().position(|&n| n == name).unwrap()
                    as u128
        };
        let View::Family(family, arguments) = cx.view(t).unwrap() else {
            let name = cx.name(t).unwrap();
            let variable = ["a", "b", "x"].iter().position(|&known| known == name);
            let number = variable.map(|place| self.values[place]).or(name.parse().ok());
            return number.unwrap_or_else(|| outcome(name));
        };
        let [a, b] = [arguments[0], arguments[arguments.len() - 1]].map(|t| self.value(cx, t));
        let defined = match cx.family_operation(family).unwrap().unwrap() {
            Operation::Add => Some(a + b),
            Operation::Multiply => Some(a * b),
            Operation::Power => Some(a.pow(b as u32)),
            Operation::Max => Some(a.max(b)),
            Operation::Min => Some(a.min(b)),
            Operation::Subtract => a.checked_sub(b),
            Operation::Div => a.checked_div(b),
            Operation::Mod => a.checked_rem(b),
            Operation::Log2 => a.checked_ilog2().map(u128::from),
            Operation::AtMost => Some(outcome(if a <= b { "True" } else { "False" })),
            _ => Some(outcome(["LT", "EQ", "GT"][(a.cmp(&b) as i8 + 1) as usize])),
        };
        defined.unwrap_or(self.salt * ((a + 2 * b + u128::from(family.to_raw())) % 7))
    }

    pub fn holds(&self, cx: &Context, sides: impl IntoIterator<Item = (Type, Type)>) -> bool {
        sides.into_iter().all(|(s, t)| self.value(cx, s) == self.value(cx, t))
    }
}
