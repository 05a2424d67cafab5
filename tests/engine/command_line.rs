//! The commands, their exit statuses and their messages.
#![cfg(feature = "cli")]

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

struct Run {
    status: i32,
    out: String,
    err: String,
}

fn run_with(input: &str, arguments: &[&str]) -> Run {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_eyepoint"));
    let output = command.args(arguments).write_stdin(input).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().unwrap(), out, err }
}

fn run(arguments: &[&str]) -> Run {
    run_with("", arguments)
}

fn report(arguments: &[&str]) -> Value {
    let run = run(&[arguments, &["--json"]].concat());
    serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{}", run.err))
}

fn assert_near(found: &Value, expected: &[f64], within: f64) {
    let found: Vec<f64> = serde_json::from_value(found.clone()).unwrap();
    approx::assert_abs_diff_eq!(found[..], expected[..], epsilon = within);
}

#[test]
fn find_answers_in_words_and_by_its_exit_status() {
    let found = run(&["find", "--space", "t, t^2, t^3", "--image", "s, s^2, 0"]);
    assert!(found.status == 0 && found.out.contains("Parallel along the direction (0, 0, 1)"));
    let missed = run(&["find", "fixtures/example-4-perturbed.json", "--tolerance", "1e-5"]);
    assert!(missed.status == 1 && missed.out.starts_with("No projection has been found"));
    let offer = missed.out.split("A tolerance of ").nth(1).unwrap().split(' ').next().unwrap();
    assert_eq!(run(&["find", "fixtures/example-4-perturbed.json", "--tolerance", offer]).status, 0);
}

#[test]
fn the_report_has_the_documented_fields() {
    let report = report(&["find", "fixtures/example-4.json"]);
    assert_eq!(
        (&report["format"], &report["window"], &report["warnings"]),
        (&json!(1), &Value::Null, &json!([]))
    );
    let third = 3f64.sqrt().recip();
    assert_near(&report["plane"], &[third, third, third, 0.0], 1e-12);
    let found = &report["projections"][0];
    assert_near(&found["eye"], &[1.0; 4], 1e-12);
    assert_eq!(
        (&found["kind"], &found["degree"], &found["coverage"]),
        (&json!("perspective"), &json!(1), &json!(1.0))
    );
    assert!(
        ["distance", "projection_to_image", "image_to_projection"]
            .iter()
            .all(|key| found[key].as_f64().unwrap() < 1e-12)
    );
}

#[test]
fn bad_input_exits_with_two_and_names_the_cause() {
    let cubic = json!({"x": "t", "y": "t^2", "z": "t^3"});
    let with_image = |image: Value| json!({"space": cubic, "image": image}).to_string();
    let polygon = json!([[0, 0], [1, 2], [2, 0], [3, 1]]);
    let cases = [
        (r#"{"space": {"x": "t",, }"#.to_owned(), "column 21"),
        (with_image(json!({"x": "s", "y": "s^2 +* 1"})), "*"),
        (with_image(json!({"coefficients": {"x": [0, 1], "y": [0, 0, "NaN"]}})), "NaN"),
        (
            with_image(json!({"coefficients": {"x": [0, 1], "y": [0, 0, 1], "w": [0]}})),
            "denominator",
        ),
        (
            with_image(
                json!({"degree": 2, "knots": [0, 0, 0, 2, 1, 1, 1], "control_points": polygon}),
            ),
            "knot 5",
        ),
        (
            with_image(json!({"degree": 2, "knots": [0, 0, 1, 2, 2], "control_points": polygon})),
            "need 7",
        ),
        (with_image(json!({"x": "s", "y": "2s"})), "straight line"),
        (with_image(json!({"x": "1", "y": "2"})), "single point"),
        (with_image(json!({"x": "s", "y": "s^2", "domain": [2, 1]})), "domain"),
        (
            json!({"space": cubic, "image": {"x": "s", "y": "s^2"}, "tolerance": -1}).to_string(),
            "tolerance",
        ),
    ];
    for (problem, cause) in cases {
        let run = run_with(&problem, &["find", "-"]);
        assert!(
            run.status == 2 && run.out.is_empty() && run.err.contains(cause),
            "{problem}: {}",
            run.err
        );
    }
    for flags in
        [&["--tolerance", "-1"], &["--at", "1,2"], &["--window", "99,0,0,1"], &["--jobs", "0"]]
    {
        assert_eq!(
            run(&[&["find", "fixtures/example-4.json"], &flags[..]].concat()).status,
            2,
            "{flags:?}"
        );
    }
}

fn cases() -> Vec<String> {
    let problem = |line: &str| {
        let mut case: Value = serde_json::from_str(line).unwrap();
        case["problem"]["id"] = case["name"].clone();
        case["problem"].to_string()
    };
    include_str!("../../fixtures/cases.jsonl").lines().map(problem).collect()
}

#[test]
fn batch_keeps_its_order_past_a_bad_line_on_any_number_of_threads() {
    let mut lines = [cases(), cases(), cases()].concat();
    lines.insert(7, r#"{"id": 7, "space": 1}"#.into());
    let [one, many] =
        ["1", "5"].map(|jobs| run_with(&lines.join("\n"), &["batch", "-", "--jobs", jobs]));
    assert_eq!((one.status, many.status, &one.out), (2, 2, &many.out));
    assert_eq!(one.out.lines().count(), lines.len());
    for (rank, (report, line)) in one.out.lines().zip(&lines).enumerate() {
        let [report, problem]: [Value; 2] =
            [report, line].map(|text| serde_json::from_str(text).unwrap());
        assert_eq!((&report["id"], report["error"].is_string()), (&problem["id"], rank == 7));
    }
}

#[test]
fn batch_answers_each_line_before_the_next_arrives() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eyepoint"));
    let mut child =
        command.args(["batch", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for problem in &cases()[..3] {
        writeln!(input, "{problem}").unwrap();
        assert!(output.next().unwrap().unwrap().starts_with(r#"{"format":1"#));
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn what_project_and_fit_write_every_command_reads() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let project = ["project", "fixtures/wire.json", "--eye", "4,-3,60", "--plane", "1,0,9,-2"];
    for name in ["image.json", "image.toml", "image.txt"] {
        assert_eq!(run(&[&project[..], &["-o", &path(name)]].concat()).status, 0);
        let found = &report(&["verify", "fixtures/wire.json", &path(name)])["projections"][0];
        assert_eq!(found["exact"]["eye"], json!(["4", "-3", "60", "1"]));
    }
    let (points, fitted) = (path("points.csv"), path("fitted.json"));
    run(&[&project[..], &["--points", "400", "--noise", "0.01", "-o", &points]].concat());
    assert_near(&json!([report(&["fit", &points, "-o", &fitted])["sigma"]]), &[0.01], 0.0015);
    assert!(
        report(&["distance", &fitted, &path("image.json")])["distance"].as_f64().unwrap() < 0.04
    );
    for image in [&points, &fitted] {
        let found = report(&["find", "fixtures/wire.json", image, "--tolerance", "0.05"]);
        assert_near(&found["projections"][0]["eye"], &[4.0, -3.0, 60.0, 1.0], 0.2);
    }
}

#[test]
fn a_failed_command_leaves_the_output_file_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("image.json");
    std::fs::write(&file, "precious").unwrap();
    let failed = run(&[
        "project",
        "t, t^2, t^3",
        "--eye",
        "1,1,0",
        "--plane",
        "0,0,1,0",
        "-o",
        file.to_str().unwrap(),
    ]);
    assert!(failed.status == 2 && failed.err.contains("lies on the plane"));
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "precious");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_long_list_gives_the_same_bytes_on_any_number_of_threads() {
    let project = ["project", "fixtures/wire.json", "--eye", "4,-3,60", "--plane", "0,0,1,0"];
    let points = run(&[&project[..], &["--points", "20000", "--noise", "0.01"]].concat()).out;
    let [one, many] = ["1", "3"].map(|jobs| {
        run_with(&points, &["find", "fixtures/wire.csv", "-", "--json", "--jobs", jobs])
    });
    assert_eq!((one.status, &one.out), (0, &many.out));
}

#[test]
fn completions_name_the_commands() {
    assert!(run(&["completions", "bash"]).out.contains("--tolerances"));
}
