//! `--plot` and `sweep`, as a user meets them.

mod folder;

use folder::{Folder, items, number};
use serde_json::Value;
use std::process::Stdio;

#[test]
fn every_command_draws_what_it_found() {
    let folder = Folder::new();
    let cases: [(&str, &[&str]); 10] = [
        // The two circles' eyes are (0, 0, 2 ± √2).
        ("find @example-3.json", &["Accepted eye (0, 0, 3.4142)", "Accepted eye (0, 0, 0.58579)"]),
        (
            "find @example-4-perturbed.json -t 1e-5",
            &["Rejected eye", "&gt; tolerance 10⁻⁵", "magnified"],
        ),
        ("find @wire.csv @shadow.csv", &["image points", "Scene"]),
        ("verify @example-4.json --eye 1,1,2", &["Rejected eye (1, 1, 2)"]),
        ("distance t,t^2 t,t^2+1/4 --window 0,0,1", &["Hausdorff distance 0.25", "window"]),
        ("distance t,t^2,0 t,t^2,1/8 --window 0,0,0,1", &["Hausdorff distance 0.125", "\nz\n"]),
        ("fit @wire.csv", &["Spline of degree", "rms"]),
        ("fit @shadow.csv --rational 4", &["Rational curve of degree 4"]),
        ("sweep @example-3.json", &["2 eyes from", "recommended"]),
        (
            "sweep @example-4.json --noise 1e-4 --trials 2 --method paper,consensus",
            &["paper, median"],
        ),
    ];
    for (line, expected) in cases {
        let is_rejected = expected[0].starts_with("Rejected");
        folder.ending(is_rejected.into(), &format!("{line} --plot picture.svg"));
        let svg = std::fs::read_to_string(folder.path("picture.svg")).unwrap();
        assert!(!svg.contains("NaN") && svg.ends_with("</svg>\n"), "{line}");
        expected.iter().for_each(|text| assert!(svg.contains(text), "{line}: no {text}"));
    }
}

#[test]
fn options_choose_the_panels_the_size_and_the_candidate() {
    let folder = Folder::new();
    let svg = folder.svg("find @example-4.json --method paper --plot-candidates 2 --plot-panels fibres --plot-size 640x480");
    assert!(svg.starts_with(r#"<svg width="640" height="480""#));
    assert!(svg.contains("N(t, s) = 0") && svg.contains("Rejected"));
    assert!(!svg.contains("Accepted") && !svg.contains("Deviation"));

    folder.text("find @example-4.json --plot a.PNG --plot-size 900x301");
    let png = std::fs::read(folder.path("a.PNG")).unwrap();
    assert_eq!(png[..4], *b"\x89PNG");
    assert_eq!(png[16..24], [900u32.to_be_bytes(), 301u32.to_be_bytes()].concat());
}

#[test]
fn user_text_stays_text() {
    let folder = Folder::new();
    let svg = folder.svg("find @example-4.json --plot-title <script>&\u{1}\"");
    assert!(svg.contains("\n&lt;script&gt;&amp; &quot;\n"));

    let problem = r#"{"id": "=1+\"2\",3", "space": {"x": "t", "y": "t^2", "z": "t^3"}, "image": {"x": "s", "y": "s^2"}}"#;
    std::fs::write(folder.path("problem.json"), problem).unwrap();
    folder.text("sweep problem.json --tolerances 0.001 -o rows.csv");
    let rows = std::fs::read_to_string(folder.path("rows.csv")).unwrap();
    assert_eq!(rows, "id,method,tolerance,accepted\n\"'=1+\"\"2\"\",3\",consensus,1e-3,1\n");
}

#[test]
fn every_row_and_threshold_agrees_with_find() {
    let folder = Folder::new();
    for problem in
        ["@example-4-perturbed.json", "@example-4.json --method paper", "@wire.csv @shadow.csv"]
    {
        let sweep = folder.json(&format!("sweep {problem} --tolerances 1e-5:100:8"));
        let found = |tolerance: f64| {
            let output = folder.run(&format!("find {problem} -t {tolerance:e} --json"));
            let report: Value = serde_json::from_slice(&output.stdout).unwrap();
            let count = items(&report["projections"]).len();
            assert_eq!(output.status.code(), Some((count == 0).into()));
            count
        };
        assert_eq!(items(&sweep["tolerances"]).len(), 8);
        for row in items(&sweep["tolerances"]).iter().chain(items(&sweep["thresholds"])) {
            assert_eq!(row["accepted"], found(number(&row["tolerance"])), "{problem}: {row}");
        }
        assert_eq!(found(number(&sweep["thresholds"][0]["tolerance"]).next_down()), 0);
        assert_eq!(found(number(&sweep["stable"]["recommended"])), 1);
    }
}

#[test]
fn small_noise_moves_the_eye_in_proportion_and_consensus_least() {
    let line = "sweep @example-4.json --noise 0,1e-6,1e-5 --tolerances 1e-9,0.1 --trials 12 --method paper,consensus";
    for perturb in ["image", "space", "both"] {
        let sweep = Folder::new().json(&format!("{line} --perturb {perturb}"));
        let [paper, consensus] = [0, 1].map(|method| {
            let levels = items(&sweep["methods"][method]["noise"]);
            assert_eq!(levels[0]["accepted_share"], serde_json::json!([1.0, 1.0]));
            assert_eq!(levels[2]["accepted_share"], serde_json::json!([0.0, 1.0]));
            assert_eq!(levels[2]["wrong_share"], 0.0);
            let [small, large] = [1, 2].map(|level| number(&levels[level]["eye_error_median"]));
            assert!((5.0..20.0).contains(&(large / small)), "{perturb}: {small} and {large}");
            assert!(number(&levels[2]["eye_error_p95"]) > large);
            large
        });
        assert!(consensus < paper, "{perturb}");
        assert_eq!(sweep["noise"], sweep["methods"][0]["noise"]);
    }
}

#[test]
fn a_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    let csv = |more: &str| {
        folder.text(&format!("sweep @example-4.json --noise 1e-4:1e-2:3 --trials 7 --csv {more}"))
    };
    let alone = csv("--seed 5 --jobs 1");
    assert_eq!(alone, csv("--seed 5 --jobs 4"));
    assert_ne!(alone, csv("--seed 6 --jobs 1"));
}

#[test]
fn trials_that_are_refused_are_counted_and_never_accepted() {
    // With this much noise the points are a cloud, and in no order along any curve.
    let sweep =
        Folder::new().json("sweep @wire.csv @shadow.csv --noise 1e4 --trials 3 --tolerances 1");
    let level = &sweep["noise"][0];
    assert_eq!((&level["refused"], &level["gave_up"]), (&3.into(), &0.into()));
    assert_eq!(level["accepted_share"][0], 0.0);
    assert!(level["eye_error_median"].is_null());
}

#[test]
fn a_closed_pipe_ends_quietly_and_keeps_the_picture() {
    let (folder, (reader, writer)) = (Folder::new(), std::io::pipe().unwrap());
    drop(reader);
    let mut command = folder.command("sweep @example-4.json --noise 1e-4 --trials 2 --plot a.svg");
    let output = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
    assert!(folder.path("a.svg").exists());
}

/// The problem file is missing, so each of these is refused before any work.
#[test]
fn bad_requests_name_their_cause_first() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("sweep --plot no/such/folder.png", "folder.png: cannot be written"),
        ("sweep -o no/such/folder.csv", "folder.csv: cannot be written"),
        ("sweep --tolerances 0:1:5", "must be positive"),
        ("sweep --tolerances 1e-3:1", "three parts"),
        ("sweep --tolerances 1e-3:1:2.5", "2.5 steps"),
        ("sweep --tolerances 1e-3:1:1e18", "limit of 1000"),
        ("sweep --noise -1", "a noise level is -1"),
        ("sweep --noise 1 --trials 0", "no trials"),
        ("sweep --noise 1,2 --trials 18446744073709551615", "limit of 5000000"),
        ("sweep --plot a.png --plot-panels heatmap", "choose from steps"),
        ("find --save-camera no/such/folder.yml", "folder.yml: cannot be written"),
        ("find --save-camera pose.csv", ".yml, .xml or .json"),
        ("find --plot a.jpg", ".png or .svg"),
        ("find --plot a.png --plot-size 90000x600", "limit of 8000"),
        ("find --plot a.png --plot-size 0x0", "too short"),
        ("find --plot a.png --plot-candidates 0", "count them from 1"),
    ] {
        let output = folder.run(&format!("{flags} missing.json"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(cause), "{flags}: {message}");
    }
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_picture_that_fails_does_not_lose_the_answer() {
    let output = Folder::new().run("find @example-4.json --plot a.png --plot-candidates 99");
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stdout).starts_with("Found 1 projection"));
    assert!(String::from_utf8_lossy(&output.stderr).contains("no candidate 99"));
}
