//! The command's arguments.

use std::path::PathBuf;

use tyeq::Context;

/// Answers the queries in .tyeq files: type equalities with type families.
#[derive(clap::Parser)]
#[command(name = "tyeq", version, args_override_self = true, after_help = EXIT_STATUS)]
pub struct Args {
    /// The files to read, each on its own; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Print one JSON object a line for each query
    #[arg(long, group = "format")]
    pub json: bool,
    /// Print only NAME: VERDICT
    #[arg(long, short, group = "format")]
    pub quiet: bool,
    /// Print each proof as a Graphviz picture
    #[arg(long, group = "format")]
    pub dot: bool,
    /// Bind no variable to a type that holds a family application
    #[arg(long)]
    pub infer: bool,
    /// Set aside each wanted that fails, and answer the rest
    #[arg(long)]
    pub recover: bool,
    /// Let a variable be bound to a type that holds a forall
    #[arg(long)]
    pub impredicative: bool,
    /// The reduction steps that one query may take; 0 for no limit [default: 10000000]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// The memory that one file may take; 0 for no limit [default: 4096]
    #[arg(long, value_name = "MIB")]
    pub max_memory: Option<u64>,
    /// How often a loopy equality is unfolded [default: 8]
    #[arg(long, value_name = "N")]
    pub unfold: Option<u32>,
    /// Print the coercions, as a table of numbered steps
    #[arg(long)]
    pub evidence: bool,
    /// In coercions, write a reduction by the equations alone as one step
    #[arg(long)]
    pub compact: bool,
    /// Run the checker on the coercions; they are compact unless they are printed
    #[arg(long)]
    pub check: bool,
    /// Print each rule as it fires, on standard error
    #[arg(long)]
    pub trace: bool,
    /// Print counts and time, on standard error
    #[arg(long)]
    pub stats: bool,
}

const EXIT_STATUS: &str =
    "Exit status: 0 if every verdict is solved, reduced, normal or matched; 1 for any other;
2 for bad input or usage; 3 if the checker rejects a proof.";

impl Args {
    pub fn shows_evidence(&self) -> bool {
        (self.evidence || self.dot) && !self.quiet
    }

    /// Sets the options that were given, and leaves the others alone.
    pub fn configure(&self, cx: &mut Context) {
        if self.evidence || self.check || self.dot {
            cx.set_evidence(true);
        }
        if self.compact || self.evidence || self.dot {
            cx.set_compact(self.compact);
        }
        if self.trace {
            cx.set_trace(true);
        }
        if self.infer {
            cx.set_infer(true);
        }
        if self.recover {
            cx.set_recover(true);
        }
        if self.impredicative {
            cx.set_impredicative(true);
        }
        if let Some(steps) = self.max_steps {
            cx.set_max_steps(steps);
        }
        if let Some(mebibytes) = self.max_memory {
            cx.set_max_memory(mebibytes.saturating_mul(1 << 20));
        }
        if let Some(depth) = self.unfold {
            cx.set_unfold(depth);
        }
    }
}
