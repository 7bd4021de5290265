//! The command: its outputs, as snapshots, and its exit statuses.
#![cfg(feature = "cli")]

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

const FILE: &str = "data Int, Bool, Maybe a
type family Elem c
type instance Elem [e] = e

solve found: c ~ [Int] |- Elem c ~ ?x
solve: |- Maybe a ~ Maybe Int, Elem b ~ Int
solve clash: c ~ [Int], d ~ Bool
  |- Elem c ~ Bool
solve dead: a ~ Int |- { a ~ Bool |- }
normalise flat: |- Maybe (Elem a) ~ ?y
reduce short: Elem [\"a\\\"&b\"]
";

fn spawn(arguments: &[&str], input: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tyeq"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The command may end, as on bad usage, before it reads anything.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child
}

/// The exit status, standard output and standard error.
fn run(arguments: &[&str], input: &str) -> (i32, String, String) {
    let output = spawn(arguments, input).wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn each_format_is_as_its_snapshot() {
    for (name, flags) in [
        ("default", &[][..]),
        ("quiet", &["--quiet"]),
        ("json", &["--json"]),
        ("evidence", &["--evidence", "--check"]),
        ("json_evidence", &["--json", "--evidence"]),
        ("dot", &["--dot"]),
        ("trace", &["--quiet", "--trace"]),
    ] {
        let (status, out, err) = run(&[flags, &["-"]].concat(), FILE);
        assert_eq!((status, err.is_empty()), (1, name != "trace"));
        insta::assert_snapshot!(name, out + &err);
    }
}

#[test]
fn a_compute_step_shows_its_two_types_in_each_format() {
    let text = "type family Elem c\ntype instance Elem [e] = e\nreduce: Elem (Elem [[1]])";
    let output = |flags: &[&str]| run(&[flags, &["--check", "-"]].concat(), text);
    assert!(output(&["--compact", "--evidence"]).1.contains("#1  compute      "));
    assert!(output(&["--compact", "--dot"]).1.contains("#1 compute\\nElem (Elem [[1]]) ~ 1"));
    let json: Value = output(&["--compact", "--evidence", "--json"]).1.parse().unwrap();
    assert_eq!(
        json["evidence"]["steps"],
        json!([{"id": 1, "rule": "compute", "premises": [], "types": ["Elem (Elem [[1]])", "1"], "left": "Elem (Elem [[1]])", "right": "1"}])
    );
    // A proof that is checked and not shown is compact.
    assert!(output(&["--stats"]).2.contains(" 1 proof steps"));
    assert!(!output(&["--evidence"]).1.contains("compute"));
}

#[test]
fn the_tour_succeeds_with_checked_proofs() {
    let (status, out, _) = run(&["--check", "examples/tour.tyeq"], "");
    assert_eq!(status, 0);
    insta::assert_snapshot!("tour", out);
}

#[test]
fn bad_input_is_status_two_with_its_place_and_other_files_go_on() {
    let bad = "type family F a\ntype instance F [a] = a\n\ntype instance F [[é]] = é\n";
    let (status, out, err) = run(&["--quiet", "-", "missing.tyeq", "examples/tour.tyeq"], bad);
    assert_eq!((status, out.lines().next()), (2, Some("unify: solved")));
    insta::assert_snapshot!("errors", err);
    for usage in [&[][..], &["--json", "--quiet", "-"], &["--max-steps", "many", "-"]] {
        assert_eq!(run(usage, "").0, 2);
    }
}

#[test]
fn flags_set_the_budgets_and_override_the_file() {
    let text =
        "{-# OPTIONS_TYEQ --max-steps 50 #-}\ntype family R a where\n  R a = R [a]\nreduce: R 1";
    let limit = |flags: &[&str]| {
        let answer: Value =
            serde_json::from_str(&run(&[flags, &["--json", "-"]].concat(), text).1).unwrap();
        json!([answer["verdict"], answer["limit"], answer["family"]])
    };
    assert_eq!(limit(&[]), json!(["limit", "steps", "R"]));
    assert_eq!(limit(&["--max-steps", "0", "--max-memory", "4"]), json!(["limit", "memory", "R"]));
    assert!(run(&["--stats", "-"], text).2.contains("<stdin>:4: 50 steps"));
}

#[test]
fn output_is_linear_in_the_graph() {
    let wanteds: Vec<String> = (0..300).map(|i| format!("?x{} ~ (?x{i}, ?x{i})", i + 1)).collect();
    let text = format!(
        "solve: |- {0}\nsolve: |- {0}, ?x300 ~ ?x0\nsolve: |- {0}, ?x300 ~ a",
        wanteds.join(", ")
    );
    for flags in [&["-"][..], &["--json", "--evidence", "-"], &["--dot", "-"], &["--trace", "-"]] {
        let (status, out, err) = run(flags, &text);
        assert!(status == 1 && out.len() + err.len() < 40 * text.len(), "{flags:?}");
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = spawn(&["-"], &"solve: |- ?x ~ 1\n".repeat(50_000));
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn terminal_escapes_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a\u{1b}[2J\u{9b}\n.tyeq");
    let comment = "{- \u{1b}]0;title\u{7} \u{9b}31m \u{8}\u{202e} -}";
    let (missing, path) = (format!("{}x", path.display()), path.to_str().unwrap());
    for text in [
        format!("solve: |- {comment} a ~ \"\u{9b}\", 1 ~ ?x"),
        format!("solve: {comment} 1 ~ 2 |-"),
        format!("reduce: {comment} \u{9b}"),
    ] {
        std::fs::write(path, text).unwrap();
        for flag in ["--stats", "--quiet", "--json", "--dot", "--trace"] {
            let (_, out, err) = run(&[flag, path, &missing], "");
            assert!(err.contains(".tyeqx"), "{err}");
            let all = out + &err;
            assert!(
                all.chars().all(|c| c == '\n' || !(c.is_control() || c == '\u{202e}')),
                "{all:?}"
            );
        }
    }
}

#[test]
fn a_step_with_no_premise_says_what_it_is_about() {
    let (_, out, _) = run(
        &["--json", "--evidence", "-"],
        "data Int\npush: a ~ Int\nsolve: |- (a, [b], 1 + 1) ~ (Int, [b], 2)",
    );
    let answer: Value = serde_json::from_str(&out).unwrap();
    let steps = answer["evidence"]["steps"].as_array().unwrap();
    let of = |rule: &'static str| steps.iter().filter(move |step| step["rule"] == rule);
    assert!(
        of("refl").count() > 0 && of("refl").all(|step| step["types"] == json!([step["left"]]))
    );
    assert!(of("evaluate").map(|step| &step["types"]).eq([&json!(["1 + 1", "2"])]));
    assert!(of("given").map(|step| &step["scoped"]).eq([&json!(0)]));
}
