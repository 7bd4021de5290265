//! The `tyeq` command: answers the queries in `.tyeq` files.

mod args;
mod dot;
mod human;
mod json;
mod outcome;
mod source;

use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use args::Args;
use clap::Parser;
use outcome::Outcome;
use source::{Source, inert};
use tyeq::text::{self, Question, Script, Task};
use tyeq::{Context, Error, ErrorKind, Verdict};

/// The exit status is the worst that any file or query earns.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success,
    OtherVerdict,
    BadInput,
    BadProof,
}

/// What queries may leave in the arena, as a cache for later ones, before it is released.
const KEPT_BYTES: u64 = 32 << 20;

struct Session {
    args: Args,
    out: BufWriter<io::StdoutLock<'static>>,
    status: Status,
}

fn main() -> ExitCode {
    let out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut session = Session { args: Args::parse(), out, status: Status::Success };
    let files = std::mem::take(&mut session.args.files);
    let written = files.iter().enumerate().try_for_each(|(place, file)| {
        let mut cx = Context::new();
        session.file(&mut cx, file)?;
        if place + 1 == files.len() {
            // The process is about to end, which frees memory faster.
            std::mem::forget(cx);
        }
        Ok(())
    });
    match written.and_then(|()| session.out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let _ = writeln!(io::stderr(), "tyeq: cannot write the answers: {error}");
            session.status = session.status.max(Status::BadInput);
        }
        _ => {}
    }
    ExitCode::from(session.status as u8)
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    if path != Path::new("-") {
        return std::fs::read(path);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).map(|_| bytes)
}

impl Session {
    /// Writes to standard error, in its place among the answers.
    fn note(&mut self, message: &str) -> io::Result<()> {
        self.out.flush()?;
        io::stderr().write_all(message.as_bytes())
    }

    fn fail(&mut self, status: Status, message: &str) -> io::Result<()> {
        self.status = self.status.max(status);
        self.note(message)
    }

    fn file(&mut self, cx: &mut Context, path: &Path) -> io::Result<()> {
        let name =
            if path == Path::new("-") { "<stdin>".into() } else { inert(&path.to_string_lossy()) };
        let bytes = match read(path) {
            Ok(bytes) => bytes,
            Err(error) => {
                return self
                    .fail(Status::BadInput, &format!("{name}: error: cannot read it: {error}\n"));
            }
        };
        match text::decode(&bytes) {
            Ok(text) => {
                let source = Source::new(&name, &text);
                self.script(cx, &source)?
                    .or_else(|error| self.fail(Status::BadInput, &source.error(&error)))
            }
            Err((before, error)) => {
                self.fail(Status::BadInput, &Source::new(&name, &before).error(&error))
            }
        }
    }

    /// The inner error is a fault in the file.
    fn script(&mut self, cx: &mut Context, source: &Source) -> io::Result<Result<(), Error>> {
        // A proof that is not printed is compact, unless the file asks for a full one.
        cx.set_compact(true);
        self.args.configure(cx);
        let started = Instant::now();
        let mut script = match Script::read(cx, source.text) {
            Ok(script) => script,
            Err(error) => return Ok(Err(error)),
        };
        // Again, because a flag overrides an option that the file sets.
        self.args.configure(cx);
        if self.args.stats {
            self.note(&format!(
                "{}: read {} types in {:.3?}\n",
                source.name,
                cx.type_count(),
                started.elapsed()
            ))?;
        }
        let kept = self
            .args
            .max_memory
            .filter(|&mib| mib != 0)
            .map_or(KEPT_BYTES, |mib| KEPT_BYTES.min(mib.saturating_mul(1 << 16)));
        let (mut mark, mut baseline) = (cx.mark(), cx.memory_used());
        // Whether something since the mark must outlast it.
        let mut lasting = false;
        loop {
            lasting |= script.declares_next();
            let task = match script.next(cx) {
                Ok(Some(task)) => task,
                other => return Ok(other.map(drop)),
            };
            let keeps = task.question == Question::Keep;
            if std::mem::replace(&mut lasting, keeps) {
                if !keeps {
                    (mark, baseline) = (cx.mark(), cx.memory_used());
                }
            } else if task.question == Question::Normalise
                || cx.memory_used() > baseline + kept as usize
            {
                // Releasing also makes each `normalise` count its fresh variables from 1.
                if let Err(error) = cx.release(mark) {
                    return Ok(Err(error));
                }
                baseline = cx.memory_used();
            }
            if let Err(error) = self.task(cx, source, &task)? {
                return Ok(Err(error));
            }
        }
    }

    fn task(
        &mut self,
        cx: &mut Context,
        source: &Source,
        task: &Task,
    ) -> io::Result<Result<(), Error>> {
        let started = self.args.stats.then(Instant::now);
        let answer = match task.run(cx) {
            Ok(answer) => answer,
            Err(error) => return Ok(Err(error)),
        };
        let elapsed = started.map(|started| started.elapsed());
        if !matches!(
            answer.verdict(),
            Verdict::Solved | Verdict::Reduced | Verdict::Normal | Verdict::Matched
        ) {
            self.status = self.status.max(Status::OtherVerdict);
        }
        let mut outcome = Outcome { source, task, answer: &answer, conclusions: None };
        let checked = outcome.check(cx, self.args.check, self.args.shows_evidence());
        if self.args.trace {
            self.note(&human::trace(cx, &outcome))?;
        }
        if self.args.quiet {
            outcome.write_verdict(&mut self.out)?;
        } else if self.args.json {
            json::write(&mut self.out, cx, &outcome)?;
        } else if self.args.dot {
            dot::write(&mut self.out, cx, &outcome)?;
        } else {
            human::write(&mut self.out, cx, &outcome, self.args.check && checked.is_ok())?;
        }
        if let Some(elapsed) = elapsed {
            let (steps, proof, types) = (answer.steps(), answer.evidence().len(), cx.type_count());
            let counts = format!("{steps} steps, {proof} proof steps, {types} types");
            self.note(&format!("{}: {counts}, {elapsed:.3?}\n", outcome.label()))?;
        }
        if let Err(error) = checked {
            let (status, fault) = match error.kind() {
                ErrorKind::Limit => (Status::OtherVerdict, "the proof could not be checked"),
                _ => (Status::BadProof, "the checker rejects the proof"),
            };
            self.fail(
                status,
                &format!("{}:{}:1: error: {fault}: {error}\n", source.name, task.line),
            )?;
        }
        Ok(Ok(()))
    }
}
