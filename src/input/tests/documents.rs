use super::*;
use crate::camera::known::Camera;
use crate::error::ErrorKind;
use crate::problem::{Match, Placing, Window};

const CURVES: &str =
    r#""space": {"x": "t", "y": "t^2", "z": "t^3"}, "image": {"x": "s", "y": "s^2"}"#;

fn problem_with(keys: &str) -> Result<Problem> {
    Problem::from_json(&format!("{{{CURVES}, {keys}}}"))
}

/// A temporary folder with these files in it.
fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

/// Rows of a clean arc, each after its index and a column of sevens.
fn arc_table() -> String {
    let row = |i: i32| format!("{i},7,{},{}\n", f64::from(i) / 8.0, f64::from(i * i) / 64.0);
    (0..40).map(row).collect()
}

#[test]
fn json_and_toml_keep_every_digit() {
    let json = r#"{"format": 1, "domain": [0, "1/3"], "coefficients": {
        "x": [0.1, "1/3", -2E+3], // a comment
        "y": [123456789012345678901234567890, 0.10000000000000000000001,]}}"#;
    let toml = "domain = [0, '1/3']\n[coefficients]\nx = [0.1, \"1/3\", -2_000]\n\
        y = [123456789012345678901234567890, +0.10000000000000000000001]";
    for text in [json, toml] {
        let curve = rational(read(text));
        let y = "123456789012345678901234567890 10000000000000000000001/100000000000000000000000";
        assert_eq!(rows(&curve), ["1/10 1/3 -2000", y, "", "1"]);
        assert_eq!((curve.dimension, spelled(&curve.domain.unwrap())), (2, "0 1/3".into()));
    }
}

#[test]
fn a_bezier_needs_only_its_control_points() {
    let text = r#"{"control_points": [[1, 0], [1, 1], [0, 1]], "weights": [1, "sqrt(1/2)", 1]}"#;
    let Reading { definition: Definition::Spline(arc), notes, .. } = read(text).unwrap() else {
        panic!("not a spline");
    };
    assert_eq!((arc.degree, arc.dimension, arc.knots.len()), (2, 2, 0));
    assert_eq!(arc.weights[1].value(), std::f64::consts::FRAC_1_SQRT_2);
    assert!(notes[0].contains("rounded"));
}

#[test]
fn the_constants_of_a_file_share_one_limit_on_work() {
    let weights = |item: &dyn Fn(usize) -> String| {
        let list: Vec<_> = (0..2_000).map(|n| format!("\"{}\"", item(n))).collect();
        read(format!(r#"{{"control_points": [[0, 0]], "weights": [{}]}}"#, list.join(",")))
    };
    assert!(weights(&|_| "sqrt(2)/2".into()).is_ok());
    assert_refused(weights(&|n| format!("{n} + 0*(12345678901234567t+7)^200")), "the work");
}

#[test]
fn a_problem_in_a_legacy_code_page_keeps_its_numbers() {
    let folder = folder_with(&[]);
    let path = folder.path().join("problem.json");
    let opening = format!("{{{CURVES},\r\"tolerance\": 0.5, \"id\": \"");
    std::fs::write(&path, [opening.as_bytes(), b"\xe4\"}"].concat()).unwrap();
    let id_in = |label: Option<&str>| {
        let options = ReadOptions { encoding: label.map(String::from), ..Default::default() };
        let problem = Problem::read_with(&path, &[options.clone(), options]).unwrap();
        assert_eq!(problem.tolerance, Some(0.5));
        problem.id.unwrap()
    };
    assert_eq!([id_in(None), id_in(Some("windows-1251"))], ["\"ä\"", "\"д\""]);
}

#[test]
fn a_problem_has_its_settings() {
    let problem = problem_with(
        r#""id": {"run": [1.50,
            "a b"]}, "tolerance": "1/8", "match": "image-in-projection", "camera": null,
        "window": {"radius": 2, "center": [0, 1]},
        "frame": {"origin": [0, 0, 1], "u": ["1/3", 0, 0], "v": [0, 1, 0]}"#,
    )
    .unwrap();
    assert_eq!(problem.id.unwrap(), r#"{"run": [1.50,"a b"]}"#);
    assert_eq!((problem.tolerance, problem.matching), (Some(0.125), Match::ImageInProjection));
    assert_eq!(problem.window, Some(Window::new(&[0.0, 1.0], 2.0)));
    let Some(Placement(Placing::Frame { u, .. })) = problem.placement else { panic!("no frame") };
    assert_eq!(spelled(&u), "1/3 0 0");
}

#[test]
fn a_bad_problem_is_refused_at_its_key() {
    for (keys, message) in [
        (r#""tolerence": 1"#, "unknown key `tolerence`; did you mean `tolerance`?"),
        (r#""method": "papr""#, "write `consensus` or `paper`"),
        (r#""at": [1, 2]"#, "set `method` to `paper`"),
        (r#""id": 1, "id": 2"#, "the key `id` comes twice"),
        (r#""tolerance": -1"#, "tolerance: column 93: the tolerance is negative"),
        (r#""tolerance": NaN"#, "`NaN` is not a finite number"),
        (r#""tolerance": 1 "id": 2"#, "expected `,` or `}`"),
        (r#""format": 2"#, "upgrade eyepoint"),
        (r#""match": "bth""#, "did you mean `both`?"),
        (r#""window": {"center": [0, 0]}"#, "window: the key `radius` is missing"),
        (r#""frame": {"origin": [0, 0], "u": [1, 0, 0]}"#, "frame: origin: column 100: the list"),
        (r#""id": 1} {"id": 2"#, "use `batch`"),
        ("'id': 1", "straight double quotes"),
    ] {
        assert_refused(problem_with(keys), message);
    }
    assert_refused(Problem::from_json(r#"{"space": "t, t^2", "image": "s, s^2"}"#), "only two");
    assert_refused(Problem::from_json(r#"{"space": {"x": "t""#), "cut short");
    assert_refused(Problem::from_json("[{}]"), "one on each line");
    let deep = format!(r#""id": {}"#, "[".repeat(100_000));
    assert_refused(problem_with(&deep), "not valid JSON");
}

#[test]
fn a_bad_curve_is_refused_at_its_key() {
    for (text, message) in [
        (r#"{"x": "t", "y": "t^^2"}"#, "y: column 3, at `^2`"),
        (r#"{"x": "t", "y": "s"}"#, "two variables"),
        (r#"{"x": "t", "y": "t", "points": [[1, 2]]}"#, "both formulas and `points`"),
        (r#"{"x": "t", "y": "t", "closed": true}"#, "`closed` goes only with a list of points"),
        (r#"{"points": [[1, 2]], "domain": [0, 1]}"#, "`domain` goes only with"),
        (r#"{"points": [[1, 2]], "sigma": -1}"#, "sigma is -1"),
        ("{\"points\": [[1, 2],\n[1, 2, 3]]}", "line 2, column 1: point 2 has a length of 3"),
        (r#"{"points": [[1, null]]}"#, "expected a number, found `null"),
        (r#"{"points": []}"#, "the list is empty"),
        (r#"{"control_points": [[1, 2, 3, 1]]}"#, "with no weight"),
        (r#"{"control_points": [[1, 2]], "knots": [0, 1]}"#, "no `degree`"),
        (r#"{"control_points": [[1, 2]], "degree": 1.5}"#, "a whole number"),
        (r#"{"coefficients": {"x": [1]}}"#, "lacks `x` or `y`"),
        ("{}", "no curve is given"),
        ("x = \"t\"\n\nyy = \"t\"", "line 3, column 1: unknown key `yy`; did you mean `y`?"),
        ("x = \"t\"\ny = t^2", "line 2, column 5: this is not valid TOML"),
        ("points = [[1, 2],\n  [nan, 3]]", "points: line 2, column 4: `nan` is not a finite"),
    ] {
        assert_refused(read(text), message);
    }
    let long = format!(r#"{{"coefficients": {{"x": [{}1]}}}}"#, "1,".repeat(201));
    assert_eq!(read(&long).unwrap_err().kind(), ErrorKind::Limit);
    assert!(read(format!("points = {}", "[".repeat(100_000))).is_err());
}

#[test]
fn files_are_found_beside_the_problem_and_options_override_their_keys() {
    let problem = "[space]\nfile = 'curves\\cubic.txt'\ndomain = [0, 2]\n\
        [image]\nfile = 'arc.csv'\ncolumns = [3, 4]\nsigma = 0.5\nclosed = false";
    let folder = folder_with(&[
        ("problem.toml", problem),
        ("curves/cubic.txt", "t, t^2, t^3"),
        ("arc.csv", &arc_table()),
    ]);
    let image_with = |options: ReadOptions| {
        let path = folder.path().join("problem.toml");
        let problem = Problem::read_with(&path, &[Default::default(), options]).unwrap();
        assert!(problem.space.to_json().contains(r#""domain": [0, 2]"#));
        let image = points(Ok(problem.image.definition().clone().into()));
        (image.points[4], image.sigma, image.closed)
    };
    assert_eq!(image_with(Default::default()), ([0.5, 0.25, 0.0], Some(0.5), Some(false)));
    let (columns, sigma) = (Some("4,3".into()), Some(0.125));
    let flags = ReadOptions { columns, sigma, ..Default::default() };
    assert_eq!(image_with(flags), ([0.25, 0.5, 0.0], Some(0.125), Some(false)));
}

#[test]
fn a_missing_or_circular_file_is_named() {
    let folder =
        folder_with(&[("a.json", r#"{"file": "a.json"}"#), ("b.json", r#"{"file": "c"}"#)]);
    assert_refused(Curve::read(folder.path().join("a.json")), "refers back to itself");
    assert_refused(Curve::read(folder.path().join("b.json")), "c: cannot be read");
    let folder = folder_with(&[("flat.txt", "t, t^2")]);
    let problem = r#"{"space": {"file": "flat.txt"}, "image": "s, s^2"}"#;
    assert_refused(
        Problem::from_text(problem, folder.path(), &Default::default()),
        "space: flat.txt: the",
    );
}

#[test]
fn a_placement_comes_from_numbers_or_a_file() {
    let folder = folder_with(&[
        (
            "a.json",
            r#"{"camera": {"rotation": [[0,1,0],[-1,0,0],[0,0,1]], "intrinsics": [[8,0,3],[0,8,2],[0,0,1]]}}"#,
        ),
        ("b.toml", "intrinsics = [[8,0,3],[0,8,2],[0,0,1]]\nrotation = [[0,1,0],[-1,0,0],[0,0,1]]"),
        ("c.txt", "# K, then R: by rows\n8 0 3\n0 8 2\n0 0 1\n\n0 1 0\n-1 0 0\n0 0 1\n"),
    ]);
    let path = |name| folder.path().join(name).to_str().unwrap().to_owned();
    let list = "8,0,3,0,8,2,0,0,1, 0,1,0,-1,0,0,0,0,1".to_owned();
    for source in [path("a.json"), path("b.toml"), path("c.txt"), list] {
        let known = match source.ends_with('1') {
            true => Camera::from_text(&source, None),
            false => Camera::read(&source),
        };
        let known = known.unwrap();
        let (intrinsics, rotation) = (known.intrinsics.unwrap(), known.rotation.unwrap());
        assert_eq!(spelled(&intrinsics.concat()), "8 0 3 0 8 2 0 0 1");
        assert_eq!(spelled(&rotation.concat()), "0 1 0 -1 0 0 0 0 1");
    }
    assert_refused(Placement::frame_of(&[1.0, 2.0, 3.0]), "give 9 numbers");
    assert_refused(Placement::read_frame("no frame.json"), "cannot be read");
}
