//! Runs the example checker on its samples, and the command on the text examples in the guide.
//!
//! A sample says what it expects in comments. `-- error: text` and `-- warning: text` stand on the
//! line that gets a message with that text in it, and `-- infers name: type` stands anywhere.

use std::fs;
use std::path::Path;

use crate::{Linkage, Program, source};

/// Each message that a sample expects: its line, its sort, and a part of its text.
fn expected_messages(sample: &str) -> Vec<(usize, &str, &str)> {
    let comments = sample.lines().zip(1..).flat_map(|(text, line)| {
        let comments = text.split("-- ").skip(1).filter_map(|comment| comment.split_once(": "));
        comments.map(move |(sort, text)| (line, sort, text.trim()))
    });
    comments.filter(|(_, sort, _)| ["error", "warning"].contains(sort)).collect()
}

fn check_sample(checker: &Program, file: &Path) {
    let sample = fs::read_to_string(file).unwrap();
    let name = file.file_name().unwrap().to_str().unwrap();
    let mut command = checker.command();
    let output = command.arg(name).current_dir(file.parent().unwrap()).output().unwrap();
    let [types, messages] = [output.stdout, output.stderr].map(|o| String::from_utf8(o).unwrap());
    assert_eq!(output.status.code(), Some(name.contains("-wrong").into()), "{name}\n{messages}");

    let expected = expected_messages(&sample);
    assert_eq!(messages.lines().count(), expected.len(), "{name}\n{messages}");
    for (message, (line, sort, text)) in messages.lines().zip(expected) {
        let is_right = message.starts_with(&format!("{name}:{line}:"))
            && message.contains(&format!(": {sort}: "))
            && message.contains(text);
        assert!(is_right, "expected `{sort}: {text}` on line {line}, and got {message}");
    }
    let inferred: Vec<_> = types.lines().filter(|line| !line.ends_with(": ok")).collect();
    let stated: Vec<_> = sample.lines().filter_map(|l| l.strip_prefix("-- infers ")).collect();
    assert_eq!(inferred, stated, "{name}");
}

#[test]
fn the_checker_infers_the_types_and_finds_every_error_in_its_samples() {
    let checker = Program::build(&source("examples/gadt/check.cpp"), Linkage::Dynamic);
    let files =
        fs::read_dir(crate::source("examples/gadt")).unwrap().map(|entry| entry.unwrap().path());
    let samples: Vec<_> = files.filter(|file| file.extension() == Some("gadt".as_ref())).collect();
    assert!(!samples.is_empty());
    samples.iter().for_each(|file| check_sample(&checker, file));
}

/// The guide's Rust examples are doctests. In the others, each query has a comment with its verdict
/// and some of: a binding, a normal form, or that a variable is free.
#[cfg(feature = "cli")]
#[test]
fn the_text_examples_in_the_guide_get_the_answers_that_they_state() {
    let guide = crate::read("docs/guide.md");
    let blocks: Vec<_> = guide.split("```haskell\n").skip(1).collect();
    assert!(!blocks.is_empty());
    for block in blocks.iter().map(|rest| rest.split_once("```").unwrap().0) {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, block).unwrap();
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_tyeq"));
        let output = command.arg("--check").arg(file.path()).output().unwrap();
        let output = String::from_utf8(output.stdout).unwrap();
        // An answer is a line with its verdict, and then indented lines.
        let output = output.replace("\n  ", "\t");
        let answers: Vec<_> = output.lines().filter(|line| !line.trim().is_empty()).collect();
        let stated: Vec<_> = block.lines().filter_map(|l| l.split_once("-- expect: ")).collect();
        assert!(!stated.is_empty() && answers.len() == stated.len(), "{block}\n{output}");
        for (answer, (_, stated)) in answers.iter().zip(stated) {
            let mut parts = stated.split("; ");
            let verdict = format!(": {}, proof checked", parts.next().unwrap());
            let holds = |part: &str| match part.strip_suffix(" free") {
                Some(variable) => !answer.contains(&format!("\t{variable} := ")),
                None => answer.split('\t').any(|line| line == part),
            };
            assert!(answer.contains(&verdict) && parts.all(holds), "{stated}\n{answer}");
        }
    }
}
