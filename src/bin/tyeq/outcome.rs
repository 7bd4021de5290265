//! An answered query, and the words that all the output formats use for its parts.

use std::io::{self, Write};

use tyeq::text::{Printer, Task};
use tyeq::{Answer, Coercion, Context, Error, Input, Limit, Step, Stuck, Type, Verdict, Wanted};

use crate::source::Source;

pub struct Outcome<'a> {
    pub source: &'a Source<'a>,
    pub task: &'a Task,
    pub answer: &'a Answer,
    /// What each step of the evidence proves, if the evidence is to be shown.
    pub conclusions: Option<Vec<(Type, Type)>>,
}

/// A step of the evidence, ready to print.
pub struct Row {
    pub id: u32,
    pub rule: &'static str,
    pub premises: Vec<u32>,
    pub detail: Detail,
    pub left: String,
    pub right: String,
}

pub enum Detail {
    None,
    /// The index of a given or a residual.
    Index(usize),
    /// The number of a given among those of the open scopes.
    Scoped(usize),
    /// The types that a step with no premise is about.
    Types(Vec<String>),
    Family(String),
    /// An equation's line, and the values of its variables.
    Axiom(usize, Vec<(String, String)>),
    /// The law of a certificate's line, and its types.
    Law(&'static str, Vec<String>),
}

impl Outcome<'_> {
    /// The query's name, or else its place.
    pub fn label(&self) -> String {
        match self.task.name.as_str() {
            "" => format!("{}:{}", self.source.name, self.task.line),
            name => name.into(),
        }
    }

    /// A file may have a million queries, and `write!` would be a twentieth of their time.
    pub fn write_verdict(&self, out: &mut impl Write) -> io::Result<()> {
        let mut line = itoa::Buffer::new();
        let label = match self.task.name.as_str() {
            "" => [self.source.name, ":", line.format(self.task.line)],
            name => [name, "", ""],
        };
        let mut parts = label.into_iter().chain([": ", self.answer.verdict().name(), "\n"]);
        parts.try_for_each(|part| out.write_all(part.as_bytes()))
    }

    /// Whether the verdict is one that comes with proofs.
    pub fn claims(&self) -> bool {
        let has_recovered =
            !self.answer.conflicts().is_empty() || !self.answer.abandoned().is_empty();
        has_recovered
            || !matches!(
                self.answer.verdict(),
                Verdict::Refuted | Verdict::Inaccessible | Verdict::Limit
            )
    }

    /// Runs the checker, to judge the answer or to learn what each step proves.
    pub fn check(&mut self, cx: &mut Context, judge: bool, conclude: bool) -> Result<(), Error> {
        if !(judge || conclude) || !self.claims() {
            return Ok(());
        }
        let mut checker = cx.checker(&self.task.query, self.answer);
        if conclude {
            let conclusions =
                self.answer.evidence().coercions().map(|coercion| checker.conclusion(coercion));
            self.conclusions = Some(conclusions.collect::<Result<_, _>>()?);
        }
        if judge { checker.check() } else { Ok(()) }
    }

    fn steps(&self) -> impl Iterator<Item = (Coercion, Step<'_>, (Type, Type))> {
        let evidence = self.answer.evidence();
        let concluded = evidence.coercions().zip(self.conclusions.iter().flatten());
        concluded
            .filter_map(|(coercion, &sides)| Some((coercion, evidence.step(coercion).ok()?, sides)))
    }

    /// A printer for every type that is shown of the answer.
    pub fn printer<'a>(&self, cx: &'a Context) -> io::Result<Printer<'a>> {
        let answer = self.answer;
        let mut types: Vec<Type> = answer.bindings().iter().map(|binding| binding.1).collect();
        types.extend(answer.residuals().iter().flat_map(|r| [r.left, r.right, r.culprit]));
        types.extend(
            answer
                .conflict()
                .into_iter()
                .chain(answer.conflicts().iter().skip(1).map(|aside| &aside.1))
                .chain(answer.inaccessible())
                .flat_map(|c| [c.left, c.right]),
        );
        types.extend(
            answer
                .normal_givens()
                .iter()
                .chain(answer.normal_wanteds())
                .flat_map(|n| [n.left, n.right]),
        );
        types.extend(answer.reduced());
        for (_, step, (left, right)) in self.steps() {
            types.extend([left, right]);
            if let Step::Axiom(_, values) | Step::Arithmetic(_, _, values) = step {
                types.extend(values);
            }
        }
        Printer::new(cx, types).map_err(io::Error::other)
    }

    pub fn rows(&self, cx: &Context, printer: &Printer) -> impl Iterator<Item = Row> {
        self.steps().map(|(coercion, step, (left, right))| {
            let types =
                |all: &[Type]| Detail::Types(all.iter().map(|&t| printer.show(t)).collect());
            let (rule, detail) = match step {
                Step::Refl(t) => ("refl", types(&[t])),
                Step::Sym(_) => ("sym", Detail::None),
                Step::Trans(..) => ("trans", Detail::None),
                Step::Given(given) => (
                    "given",
                    given
                        .query_index()
                        .map_or(Detail::Scoped(given.to_raw() as usize - 1), Detail::Index),
                ),
                Step::Hole(index) => ("hole", Detail::Index(index)),
                Step::Axiom(equation, values) => {
                    let line = cx.equation(equation).map_or(0, |(.., tag)| self.position(tag).0);
                    let pairs =
                        cx.equation_variables(equation).unwrap_or_default().iter().zip(values);
                    (
                        "axiom",
                        Detail::Axiom(
                            line,
                            pairs.map(|(&v, &t)| (printer.show(v), printer.show(t))).collect(),
                        ),
                    )
                }
                Step::Apply(..) => ("app", Detail::None),
                Step::Family(family, _) => {
                    ("family", Detail::Family(cx.family_name(family).unwrap_or_default().into()))
                }
                Step::Left(_) => ("left", Detail::None),
                Step::Right(_) => ("right", Detail::None),
                Step::Forall(_) => ("forall", Detail::None),
                Step::Compute(s, t) => ("compute", types(&[s, t])),
                Step::Evaluate(s, t) => ("evaluate", types(&[s, t])),
                Step::Arithmetic(law, _, types) => (
                    "arithmetic",
                    Detail::Law(law.name(), types.iter().map(|&t| printer.show(t)).collect()),
                ),
                _ => ("unknown", Detail::None),
            };
            let premises = step.premises().map(Coercion::to_raw).collect();
            Row {
                id: coercion.to_raw(),
                rule,
                premises,
                detail,
                left: printer.show(left),
                right: printer.show(right),
            }
        })
    }

    /// The step that proves each wanted.
    pub fn wanted_proofs(&self) -> impl Iterator<Item = Option<u32>> {
        let wanteds = (0..self.task.query.wanteds().len() as u32).map(Wanted::from_index);
        wanteds.map(|wanted| self.answer.coercion(wanted).map(Coercion::to_raw))
    }

    /// Each thing that the evidence proves, with its last step.
    pub fn goals(&self) -> Vec<(String, u32)> {
        let givens =
            self.answer.normal_givens().iter().map(|given| given.coercion.map(Coercion::to_raw));
        let givens =
            givens.enumerate().map(|(index, step)| (format!("normal given {index}"), step));
        let wanteds =
            self.wanted_proofs().enumerate().map(|(index, step)| (format!("wanted {index}"), step));
        let reduction =
            ("reduction".into(), self.answer.reduction_coercion().map(Coercion::to_raw));
        givens
            .chain(wanteds)
            .chain([reduction])
            .filter_map(|(goal, step)| Some((goal, step?)))
            .collect()
    }

    pub fn position(&self, tag: u64) -> (usize, usize) {
        self.source.position(tyeq::text::span(tag).start)
    }
}

impl Row {
    /// The step as it is written: `trans #3 #4`.
    pub fn text(&self) -> String {
        let detail = match &self.detail {
            Detail::None | Detail::Types(_) => String::new(),
            Detail::Scoped(index) => format!(" {index} of the scopes"),
            Detail::Index(index) => format!(" {index}"),
            Detail::Family(name) => format!(" {name}"),
            Detail::Law(name, types) if types.is_empty() => format!(" {name}"),
            Detail::Law(name, types) => format!(" {name} ({})", types.join(", ")),
            Detail::Axiom(line, values) => {
                let values: String = values
                    .iter()
                    .map(|(variable, value)| format!(", {variable} = {value}"))
                    .collect();
                format!(" (line {line}{values})")
            }
        };
        let premises: String = self.premises.iter().map(|id| format!(" #{id}")).collect();
        format!("{}{detail}{premises}", self.rule)
    }
}

/// An input's sort, and for a given or wanted its number in the query.
pub fn describe(input: Input) -> (&'static str, Option<usize>) {
    match input {
        Input::Given(given) => ("given", given.query_index()),
        Input::Wanted(wanted) => ("wanted", Some(wanted.index())),
        _ => ("equation", None),
    }
}

pub fn limit_name(limit: Limit) -> &'static str {
    match limit {
        Limit::Steps => "steps",
        Limit::Memory => "memory",
        _ => "cancelled",
    }
}

/// A reason's key in JSON, and the words that follow its culprit for people.
pub fn reason_words(reason: Stuck) -> (&'static str, &'static str) {
    match reason {
        Stuck::Rigid => ("rigid", "is rigid, and no given fixes it"),
        Stuck::NoEquation => ("no-equation", "matches no equation"),
        Stuck::Waiting => ("waiting", "is not known, and the equations wait for it"),
        Stuck::Cut => ("cut", "is loopy, and its unfolding was cut (see --unfold)"),
        Stuck::Untouchable => ("untouchable", "cannot be bound under this implication's givens"),
        Stuck::Escape => ("escape", "cannot be bound to a variable from further in"),
        Stuck::Infer => ("infer", "cannot be bound to a family application while inferring"),
        Stuck::Recursive => ("recursive", "would have to hold itself, under a family"),
        Stuck::Arithmetic => {
            ("arithmetic", "has another value for some numbers that the givens allow")
        }
        Stuck::Undefined => ("undefined", "may be undefined"),
        Stuck::Nonlinear => {
            ("nonlinear", "rests on a product or power of unknowns, and no proof was found")
        }
        Stuck::Allowance => ("allowance", "was not decided within the allowance of work"),
        Stuck::Impredicative => {
            ("impredicative", "cannot be bound to a type that holds a forall (see --impredicative)")
        }
        Stuck::Forall => ("forall", "has a body that is not known to equal the other's"),
        _ => ("unknown", "is in the way"),
    }
}
