//! The problem that a command line describes.

use super::problem::ProblemFlags;
use super::values::shield_formulas;
use clap::Parser;
use eyepoint::Camera;

const K: [[f64; 3]; 3] = [[8.0, 0.0, 3.0], [0.0, 7.0, 2.0], [0.0, 0.0, 1.0]];

#[derive(Parser)]
struct Line {
    #[command(flatten)]
    problem: ProblemFlags,
}

/// What these flags make of a problem file with these keys.
fn camera_of(keys: &str, flags: &str) -> Result<Camera, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let text = format!(r#"{{"space": "t, t^2, t^3", "image": "s, s^2", {keys}}}"#);
    std::fs::write(&file, text).unwrap();
    let words = ["find", file.path().to_str().unwrap()].into_iter().chain(flags.split(' '));
    let line = Line::try_parse_from(words.map(|word| shield_formulas(word.into())));
    let problem = line.map_err(|error| error.to_string())?.problem.read();
    Ok(problem.map_err(|error| error.to_string())?.camera().unwrap())
}

#[test]
fn flags_override_the_keys_of_a_camera_one_by_one() {
    let (known, lens) = (r#""camera": {"intrinsics": [8, 7, 3, 2]}"#, [-0.5, 0.0, 0.0, 0.25]);
    for (keys, flags, camera) in [
        ("", "--intrinsics 8,7,3,2", Camera::new(K)),
        ("", "--camera 8,0,3,0,7,2,0,0,1", Camera::new(K)),
        ("", "--size 640x480", Camera::of_size(640.0, 480.0)),
        (known, "--camera orthographic", Camera::orthographic()),
        (known, "--distortion -0.5,0,0,1/4", Camera::new(K).with_distortion(&lens).unwrap()),
    ] {
        assert_eq!(camera_of(keys, flags), Ok(camera), "{flags}");
    }
    let turned = camera_of(known, "--rotation 0,-1,0,1,0,0,0,0,1").unwrap();
    let quarter_turn = [[0.0, -1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]];
    assert_eq!(turned, Camera::new(K).with_rotation(quarter_turn));
}

#[test]
fn contradictions_are_errors() {
    let frame = r#""frame": {"origin": [0, 0, 0], "u": [1, 0, 0], "v": [0, 1, 0]}"#;
    for (keys, flags, message) in [
        (r#""camera": {"intrinsics": [8, 7, 3, 2]}"#, "--orthographic", "no `intrinsics`"),
        ("", "--camera 8,7,3,2 --intrinsics 8,7,3,2", "gives these numbers too"),
        ("", "--camera fixtures/calibrations/opencv.yml --size 320,240", "640 × 480"),
        (frame, "--rotation 0,0,1", "has a `frame`"),
    ] {
        assert!(camera_of(keys, flags).unwrap_err().contains(message), "{flags}");
    }
}

#[test]
fn formulas_may_start_with_a_minus_sign() {
    let words = ["find", "-t, t^2, t^3", "-s, s^2", "-t", "1"];
    let line = Line::try_parse_from(words.map(|word| shield_formulas(word.into()))).unwrap();
    let problem = line.problem.read().unwrap();
    assert!((problem.space.at(2.0).unwrap()[0] + 2.0).abs() < 1e-12);
    assert_eq!(problem.tolerance, Some(1.0));
}
