//! Random problems in the text format, made from a string of bytes so that they shrink and fuzz.

/// The declarations that every problem starts with.
pub const SYMBOLS: &str = "data Int, Bool, Maybe a\ntype family G a\ntype family H a b\n";

/// Equations that end: an open family that can be loopy, and two closed ones.
pub const THEORY: &str = "type family F a
type instance F Int = Bool
type instance F [a] = [F a]
type instance F (a, b) = G b
type instance F (Maybe a) = a
type family Same a b where
  Same a a = Int
  Same a b = Bool
type family Pick a b where
  Pick Int b = b
  Pick a Int = Int
  Pick [a] b = Pick a (Maybe b)
";

const FAMILIES: [(&str, usize); 5] = [("G", 1), ("H", 2), ("F", 1), ("Same", 2), ("Pick", 2)];

pub type Pair = (String, String);

pub struct Dice<'a> {
    bytes: &'a [u8],
    /// The variables that a type may use.
    pub variables: Vec<String>,
    /// The families that it may use, with their arities.
    pub families: Vec<(&'static str, usize)>,
    /// Whether a type with families may hold `forall` too.
    pub polymorphic: bool,
    /// Types made so far. Using them again is what makes equalities interact.
    made: Vec<String>,
    binders: usize,
}

impl<'a> Dice<'a> {
    pub fn new(bytes: &'a [u8], variables: &[&str]) -> Dice<'a> {
        let variables = variables.iter().map(|name| name.to_string()).collect();
        Dice {
            bytes,
            variables,
            families: FAMILIES.into(),
            polymorphic: false,
            made: Vec::new(),
            binders: 0,
        }
    }

    /// A number below `sides`; 0 once the bytes are used up.
    pub fn roll(&mut self, sides: usize) -> usize {
        self.bytes.split_off_first().map_or(0, |&byte| usize::from(byte) % sides)
    }

    fn variable(&mut self) -> String {
        let place = self.roll(self.variables.len().max(1));
        self.variables.get(place).cloned().unwrap_or("Int".into())
    }

    pub fn family(&mut self) -> (&'static str, usize) {
        let place = self.roll(self.families.len());
        self.families[place]
    }

    pub fn forget_types(&mut self) {
        self.made.clear();
    }

    pub fn term(&mut self, depth: usize, families: bool) -> String {
        let inner = |dice: &mut Self| dice.term(depth - 1, families);
        let made = match self.roll(if depth == 0 { 6 } else { 20 }) {
            0..=3 => return self.variable(),
            4 => return "Int".into(),
            5 => return "Bool".into(),
            7 | 8 | 10 if families && self.polymorphic && !self.variables.is_empty() => {
                format!("(forall {}. {})", ["a", "b"][self.roll(2)], inner(self))
            }
            6 | 7 => format!("[{}]", inner(self)),
            8 => format!("(Maybe {})", inner(self)),
            9 => format!("({}, {})", inner(self), inner(self)),
            10 => format!("({} {})", self.variable(), inner(self)),
            11..=13 if families && !self.made.is_empty() => {
                let place = self.roll(self.made.len());
                return self.made[place].clone();
            }
            14.. if families => {
                let (name, arity) = self.family();
                format!(
                    "({name}{})",
                    (0..arity).map(|_| format!(" {}", inner(self))).collect::<String>()
                )
            }
            _ => return self.variable(),
        };
        self.made.extend((made.len() < 60).then(|| made.clone()));
        made
    }

    pub fn equalities(&mut self, most: usize) -> Vec<Pair> {
        let count = self.roll(most + 1);
        let side = |dice: &mut Self| {
            let depth = dice.roll(3);
            dice.term(depth, true)
        };
        (0..count).map(|_| (side(self), side(self))).collect()
    }

    /// `givens |- wanteds`, with implications up to `depth` deep.
    pub fn entailment(&mut self, depth: usize) -> String {
        let givens = join(&self.equalities(2));
        let mut wanteds: Vec<String> = self.equalities(3).chunks(1).map(join).collect();
        for _ in 0..self.roll(if depth == 0 { 1 } else { 3 }) {
            let (variables, made) = (self.variables.len(), self.made.len());
            self.binders += 1;
            let (rigid, flexible) = (format!("r{}", self.binders), format!("?f{}", self.binders));
            self.variables.extend([rigid.clone(), rigid.clone(), flexible.clone()]);
            let place = self.roll(wanteds.len() + 1);
            wanteds.insert(
                place,
                format!("{{ forall {rigid}. exists {flexible}. {} }}", self.entailment(depth - 1)),
            );
            self.variables.truncate(variables);
            self.made.truncate(made);
        }
        format!("{givens} |- {}", wanteds.join(", "))
    }

    /// Equations for the families of [`THEORY`]. They may be refused, and need not end.
    pub fn theory(&mut self) -> String {
        let (variables, mut text) = (std::mem::take(&mut self.variables), String::new());
        for (name, arity) in &FAMILIES[2..] {
            let (closed, injective) = (self.roll(3) != 0, self.roll(5) == 1);
            text += &format!("type family {name}{}", &" a b"[..2 * arity]);
            text += if injective { " = r | r -> a" } else { "" };
            text += if closed { " where\n" } else { "\n" };
            for _ in 0..self.roll(4) {
                self.variables = ["p", "q", "s"].map(String::from).into();
                let patterns: String =
                    (0..*arity).map(|_| format!(" {}", self.term(2, false))).collect();
                self.variables.retain(|variable| patterns.contains(&**variable));
                self.made.clear();
                let start = if closed { " " } else { "type instance" };
                text += &format!("{start} {name}{patterns} = {}\n", self.term(3, true));
            }
        }
        (self.variables, self.made) = (variables, Vec::new());
        text
    }

    pub fn shuffle_and_flip(&mut self, pairs: &[Pair]) -> Vec<Pair> {
        let mut pairs = pairs.to_vec();
        for place in 0..pairs.len() {
            if self.roll(2) == 1 {
                pairs[place] = (pairs[place].1.clone(), pairs[place].0.clone());
            }
            pairs.swap(place, self.roll(place + 1));
        }
        pairs
    }
}

pub fn join(pairs: &[Pair]) -> String {
    pairs.iter().map(|(left, right)| format!("{left} ~ {right}")).collect::<Vec<_>>().join(", ")
}

/// A flat query over the fixed theory.
pub fn flat(givens: &[Pair], wanteds: &[Pair]) -> String {
    format!("{SYMBOLS}{THEORY}solve: {} |- {}\n", join(givens), join(wanteds))
}

/// Any question over a random theory or the fixed one, with implications.
pub fn anything(bytes: &[u8]) -> String {
    question(bytes, false)
}

/// The same with `forall` types, recovery and matching.
pub fn anything_polymorphic(bytes: &[u8]) -> String {
    question(bytes, true)
}

fn question(bytes: &[u8], polymorphic: bool) -> String {
    let mut dice = Dice::new(bytes, &["a", "b", "?x", "c", "?y", "?z"]);
    let theory = if dice.roll(3) == 0 { THEORY.into() } else { dice.theory() };
    let mut flags = ["", "", " --infer", " --unfold 1"][dice.roll(4)].to_owned();
    if polymorphic {
        flags += ["", " --impredicative", " --recover", " --recover --impredicative"][dice.roll(4)];
        dice.polymorphic = true;
    }
    let question = match dice.roll(8) {
        5 if polymorphic => {
            let pattern = dice.term(2, false).replace('?', "");
            format!("match: {} |- {pattern} ~ {}", join(&dice.equalities(1)), dice.term(3, true))
        }
        6 => format!("normalise: {}", dice.entailment(1)),
        7 => format!("reduce: {} |- {}", join(&dice.equalities(2)), dice.term(4, true)),
        roll => format!("solve: {}", dice.entailment(roll % 3)),
    };
    format!(
        "{{-# OPTIONS_TYEQ --max-steps 400 --max-memory 64{flags} #-}}\n{SYMBOLS}{theory}{question}\n"
    )
}
