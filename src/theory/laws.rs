//! The laws of arithmetic: the rules by which a certificate reasons, and the axioms that it starts
//! from. The solver and the checker both read the axioms from this table.
//!
//! An axiom is about up to three types, `t`, `u` and `v`. Each is a built-in family applied to the
//! types that two more letters name, and `k` is the code of `t`'s result if that is a comparison. A
//! formula compares two sums of products of those, read as natural numbers.

use crate::term::{Arena, Operation, Type};

/// The rule or axiom by which a [`Step::Arithmetic`](crate::Step::Arithmetic) follows. The manual
/// lists them by name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Law(pub(crate) Name);

impl std::fmt::Debug for Law {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name())
    }
}

impl Law {
    /// Its name, as in JSON.
    pub fn name(self) -> &'static str {
        ENTRIES[self.0 as usize].1
    }

    /// The law with this name, if there is one.
    pub fn from_name(name: &str) -> Option<Law> {
        ENTRIES.iter().find(|entry| entry.1 == name).map(|entry| Law(entry.0))
    }

    /// Its number in the C ABI, from 1. Only the name is sure to stay from one release to the next.
    pub(crate) fn number(self) -> u32 {
        self.0 as u32 + 1
    }

    pub(crate) fn from_number(number: u32) -> Option<Law> {
        ENTRIES.get(number.checked_sub(1)? as usize).map(|entry| Law(entry.0))
    }
}

struct Axiom {
    /// For each type, its family and the letters of its arguments. No family is any type at all.
    heads: &'static [(Option<Operation>, &'static str)],
    conditions: &'static [&'static str],
    conclusion: &'static str,
}

macro_rules! laws {
    (
        rules { $($rule:ident $rule_name:literal,)* }
        axioms { $($axiom:ident $name:literal $heads:tt: $conditions:expr => $conclusion:literal,)* }
    ) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub(crate) enum Name {
            $($rule,)*
            $($axiom,)*
        }

        const ENTRIES: &[(Name, &str, Option<Axiom>)] = &[
            $((Name::$rule, $rule_name, None),)*
            $((Name::$axiom, $name, Some(Axiom {
                heads: laws!($heads),
                conditions: &$conditions,
                conclusion: $conclusion,
            })),)*
        ];
    };
    ((any)) => { &[(None, "")] };
    (($($operation:ident $letters:literal),*)) => { &[$((Some(Operation::$operation), $letters)),*] };
}

laws! {
    rules {
        Premise "premise", Outcome "outcome", Sum "sum", Negate "negate", Product "product",
        Round "round", Both "both", Assume "assume", Refute "refute", Conclude "conclude",
        Decide "decide", Invert "invert",
    }
    axioms {
        Natural "natural" (any): [] => "0 <= t",
        Add "add" (Add "ab"): [] => "t = a + b",
        Multiply "multiply" (Multiply "ab"): [] => "t = ab",
        Subtract "subtract" (Subtract "ab"): ["b <= a"] => "t + b = a",
        MaxOverLeft "max-over-left" (Max "ab"): [] => "a <= t",
        MaxOverRight "max-over-right" (Max "ab"): [] => "b <= t",
        MaxLeft "max-left" (Max "ab"): ["b <= a"] => "t = a",
        MaxRight "max-right" (Max "ab"): ["a <= b"] => "t = b",
        MinUnderLeft "min-under-left" (Min "ab"): [] => "t <= a",
        MinUnderRight "min-under-right" (Min "ab"): [] => "t <= b",
        MinLeft "min-left" (Min "ab"): ["a <= b"] => "t = a",
        MinRight "min-right" (Min "ab"): ["b <= a"] => "t = b",
        Divide "divide" (Div "ab", Mod "ab"): ["1 <= b"] => "bt + u = a",
        Remainder "remainder" (Mod "ab"): ["1 <= b"] => "t < b",
        LogBelow "log-below" (Log2 "a", Power "2t"): ["1 <= a"] => "u <= a",
        LogAbove "log-above" (Log2 "a", Power "2t"): ["1 <= a"] => "a < 2u",
        SameSubtract "same-subtract" (Subtract "ab", Subtract "cd"): ["a = c", "b = d"] => "t = u",
        SameDiv "same-div" (Div "ab", Div "cd"): ["a = c", "b = d"] => "t = u",
        SameMod "same-mod" (Mod "ab", Mod "cd"): ["a = c", "b = d"] => "t = u",
        SameLog "same-log" (Log2 "a", Log2 "c"): ["a = c"] => "t = u",
        SamePower "same-power" (Power "ab", Power "cd"): ["a = c", "b = d"] => "t = u",
        PowerZero "power-zero" (Power "ab"): ["b <= 0"] => "t = 1",
        PowerOne "power-one" (Power "ab"): ["b = 1"] => "t = a",
        PowerOfZero "power-of-zero" (Power "ab"): ["a <= 0", "1 <= b"] => "t = 0",
        PowerOfOne "power-of-one" (Power "ab"): ["a = 1"] => "t = 1",
        PowerPositive "power-positive" (Power "ab"): ["1 <= a"] => "1 <= t",
        PowerOverBase "power-over-base" (Power "ab"): ["1 <= b"] => "a <= t",
        PowerOverExponent "power-over-exponent" (Power "ab"): ["2 <= a"] => "b < t",
        PowerSum "power-sum" (Power "ab", Power "ac", Power "ad"): ["b = c + d"] => "t = uv",
        PowerProduct "power-product" (Power "ab", Power "cb", Power "db"): ["a = cd"] => "t = uv",
        PowerPower "power-power" (Power "ab", Power "cd", Power "ce"):
            ["a = u", "e = db"] => "t = v",
        PowerGrows "power-grows" (Power "ab", Power "cd"):
            ["1 <= a", "a <= c", "b <= d"] => "t <= u",
        PowerSteps "power-steps" (Power "ab", Power "cd"):
            ["1 <= a", "a <= c", "b < d"] => "at <= u",
        AtMostLowest "at-most-lowest" (AtMost "ab"): [] => "0 <= k",
        AtMostHighest "at-most-highest" (AtMost "ab"): [] => "k <= 1",
        AtMostFalse "at-most-false" (AtMost "ab"): ["k <= 0"] => "b < a",
        AtMostTrue "at-most-true" (AtMost "ab"): ["1 <= k"] => "a <= b",
        CompareLowest "compare-lowest" (CmpNat "ab"): [] => "0 <= k",
        CompareHighest "compare-highest" (CmpNat "ab"): [] => "k <= 2",
        CompareLess "compare-less" (CmpNat "ab"): ["k <= 0"] => "a < b",
        CompareEqual "compare-equal" (CmpNat "ab"): ["k = 1"] => "a = b",
        CompareGreater "compare-greater" (CmpNat "ab"): ["2 <= k"] => "b < a",
    }
}

/// What a formula is about: a type read as a number, or the code of a comparison's result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom(u32);

impl Atom {
    const CODE: u32 = 1 << 31;
    /// In place of a factor that a product lacks.
    pub const NONE: Atom = Atom(0);

    pub fn number(t: Type) -> Atom {
        Atom(t.0)
    }

    pub fn code(comparison: Type) -> Atom {
        Atom(comparison.0 | Atom::CODE)
    }

    pub fn is_code(self) -> bool {
        self.0 & Atom::CODE != 0
    }

    pub fn term(self) -> Type {
        Type(self.0 & !Atom::CODE)
    }
}

/// Says that a sum of products, each with a coefficient, is 0 or at least 0.
#[derive(Clone, Copy)]
pub(crate) struct Formula {
    products: [(i32, [Atom; 2]); 4],
    len: usize,
    pub is_equality: bool,
}

impl Formula {
    pub fn products(&self) -> &[(i32, [Atom; 2])] {
        &self.products[..self.len]
    }

    /// The same sum, or its negation, as at least 0.
    fn inequality(mut self, sign: i32) -> Formula {
        self.products.iter_mut().for_each(|product| product.0 *= sign);
        Formula { is_equality: false, ..self }
    }
}

/// An axiom, about some types.
pub(crate) struct Instance {
    axiom: &'static Axiom,
    /// What each letter stands for.
    atoms: [Atom; 26],
}

impl Instance {
    /// None unless the name is an axiom's, and the types have the heads that it needs.
    pub fn new(arena: &Arena, name: Name, types: &[Type]) -> Option<Instance> {
        let axiom = ENTRIES[name as usize].2.as_ref().filter(|a| a.heads.len() == types.len())?;
        let (mut atoms, place) = ([Atom::NONE; 26], |letter: u8| usize::from(letter - b'a'));
        atoms[place(b'k')] = Atom::code(types[0]);
        for ((&(head, letters), &t), own) in axiom.heads.iter().zip(types).zip(b"tuv") {
            atoms[place(*own)] = Atom::number(t);
            if head.is_some() && arena.as_operation(t).map(|found| found.0) != head {
                return None;
            }
            for (letter, &argument) in letters.bytes().zip(arena.children(t)) {
                if letter.is_ascii_digit() {
                    arena.short_value(argument).filter(|&n| n == u64::from(letter - b'0'))?;
                } else if atoms[place(letter)] == Atom::NONE {
                    atoms[place(letter)] = Atom::number(argument);
                } else if atoms[place(letter)] != Atom::number(argument) {
                    return None;
                }
            }
        }
        Some(Instance { axiom, atoms })
    }

    /// Each is an inequality. One that the table has as an equality comes as two.
    pub fn conditions(&self) -> impl Iterator<Item = Formula> {
        self.axiom.conditions.iter().map(|text| self.read(text)).flat_map(|formula| {
            let signs = if formula.is_equality { &[1, -1][..] } else { &[1] };
            signs.iter().map(move |&sign| formula.inequality(sign))
        })
    }

    pub fn conclusion(&self) -> Formula {
        self.read(self.axiom.conclusion)
    }

    /// The right side less the left, and 1 less again for `<`.
    fn read(&self, text: &str) -> Formula {
        let one = (1, [Atom::NONE; 2]);
        let (mut formula, mut sign) =
            (Formula { products: [one; 4], len: 0, is_equality: false }, -1);
        for word in text.as_bytes().split(|&byte| byte == b' ') {
            let mut product = (sign, one.1);
            match word {
                b"+" => continue,
                b"=" | b"<=" => {
                    (sign, formula.is_equality) = (1, word == b"=");
                    continue;
                }
                b"<" => sign = 1,
                _ => word.iter().for_each(|&letter| match letter {
                    b'0'..=b'9' => product.0 *= i32::from(letter - b'0'),
                    _ => product.1 = [self.atoms[usize::from(letter - b'a')], product.1[0]],
                }),
            }
            formula.products[formula.len] = product;
            formula.len += 1;
        }
        formula
    }
}

#[cfg(test)]
mod tests {
    use super::{Atom, ENTRIES, Formula, Instance};
    use crate::term::{Arena, Type};
    use crate::theory::evaluate::on_words;

    /// An undefined application is some number that its arguments decide.
    fn value(arena: &Arena, t: Type) -> Option<u64> {
        let Some((operation, arguments)) = arena.as_operation(t) else {
            return arena.short_value(t);
        };
        let [a, b] = [value(arena, arguments[0])?, value(arena, arguments[1])?];
        let is_total = operation == crate::Operation::Power;
        on_words(operation, a, b).or((!is_total).then_some(3 * a + b + 1))
    }

    fn holds(arena: &Arena, formula: &Formula) -> Option<bool> {
        let factor = |atom: Atom| match atom {
            Atom::NONE => Some(1),
            _ => value(arena, atom.term()).map(i128::from),
        };
        let products = formula.products().iter();
        let sum: Option<i128> =
            products.map(|&(k, [x, y])| Some(i128::from(k) * factor(x)? * factor(y)?)).sum();
        Some(sum? == 0 || (sum? > 0 && !formula.is_equality))
    }

    #[test]
    fn every_axiom_holds_of_small_numbers_and_is_not_idle() {
        let arena = &mut Arena::default();
        for (name, text, axiom) in ENTRIES {
            let (Some(axiom), mut applied) = (axiom, 0) else { continue };
            for choice in 0..5u64.pow(5) {
                let mut types: Vec<Type> = Vec::new();
                for &(head, letters) in axiom.heads {
                    let mut argument = |letter: u8| match letter {
                        b't' => types[0],
                        b'2' => arena.short_number(2),
                        _ => arena.short_number(choice / 5u64.pow((letter - b'a').into()) % 5),
                    };
                    let mut letters = letters.bytes();
                    let a = argument(letters.next().unwrap_or(b'a'));
                    let b = letters.next().map_or(a, argument);
                    types.push(head.map_or(a, |operation| arena.operate(operation, a, b)));
                }
                let instance = Instance::new(arena, *name, &types).unwrap();
                if instance.conditions().all(|condition| holds(arena, &condition) == Some(true)) {
                    assert_eq!(holds(arena, &instance.conclusion()), Some(true), "{text} {choice}");
                    applied += 1;
                }
            }
            assert!(applied > 0, "{text}");
        }
    }
}
