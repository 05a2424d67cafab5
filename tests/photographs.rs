//! Photographs that `project` makes, and the cameras that `find` and `sweep` get back from them.

mod folder;

use folder::{Folder, items, number};
use serde_json::Value;

const POSE: &str = "--rotation 1.8,0.6,-0.4 --eye 21,-28,23";
const EYE: [f64; 3] = [21.0, -28.0, 23.0];
/// The intrinsics of `camera.yml`, without its lens.
const PINHOLE: &str = "--intrinsics 1100,1096,642.5,476";
/// The ends of `wire.json` from that pose by `cv2.projectPoints`, with the lens and without.
const ENDS: [[[f64; 2]; 2]; 2] = [
    [[346.75584911642403, 501.5174064258424], [744.1543744329794, 737.2118227003432]],
    [[340.63870308703116, 501.9639991969223], [746.0732821335316, 741.9694975291461]],
];

fn distance(found: &Value, expected: &[f64]) -> f64 {
    items(found).iter().zip(expected).map(|(a, b)| (number(a) - b).powi(2)).sum::<f64>().sqrt()
}

fn assert_ends(points: &Value, expected: &[[f64; 2]; 2]) {
    let points = items(points);
    for (point, expected) in [&points[0], &points[points.len() - 1]].into_iter().zip(expected) {
        assert!(items(point).len() == 2 && distance(point, expected) < 1e-9, "{point}");
    }
}

#[test]
fn pixels_are_those_of_opencv() {
    let folder = Folder::new();
    for (camera, expected) in ["--camera @camera.yml", PINHOLE].into_iter().zip(&ENDS) {
        let photo = folder.json(&format!("project @wire.json {camera} {POSE} --points 9"));
        assert_ends(&photo["points"], expected);
    }
    std::fs::write(folder.path("a.csv"), "-9,-4,10\n-5,0,12\n0,1,11\n5,-1,9\n9,-6,8\n").unwrap();
    let photo = folder.json(&format!("project a.csv --camera @camera.yml {POSE}"));
    assert_ends(&photo["points"], &ENDS[0]);
}

#[test]
fn a_pinhole_keeps_formulas_exact() {
    let folder = Folder::new();
    let camera = "--intrinsics 100,100,1/3,0 --rotation 0,0,0";
    let photo = folder.json(&format!("project t,t^3,t^2 {camera} --eye 0,0,-2"));
    // (100 t / (t² + 2) + 1/3, 100 t³ / (t² + 2))
    let expected = r#"{"x": ["2/3", 100, "1/3", 0], "y": [0, 0, 0, 100], "w": [2, 0, 1, 0]}"#;
    assert_eq!(photo["coefficients"], serde_json::from_str::<Value>(expected).unwrap());
}

#[test]
fn noise_is_in_pixels_after_the_lens() {
    let line = format!("project @wire.json --camera @camera.yml {POSE} --points 4000");
    let [clean, noisy] =
        ["", " --noise 2"].map(|noise| Folder::new().json(&(line.clone() + noise)));
    let square = |(a, b): (&Value, &Value)| distance(a, &[number(&b[0]), number(&b[1])]).powi(2);
    let sum: f64 = items(&clean["points"]).iter().zip(items(&noisy["points"])).map(square).sum();
    assert!(((sum / 8000.0).sqrt() - 2.0).abs() < 0.05);
}

#[test]
fn a_camera_with_no_rotation_looks_at_the_curve_with_z_upwards() {
    let folder = Folder::new();
    let ring = "(1-t^2)/(1+t^2),0,2t/(1+t^2)";
    folder.text(&format!("project {ring} --intrinsics 100,100,50,40 --eye 0,-10,0 -o ring.json"));
    let circle = "50+10(1-t^2)/(1+t^2),40-20t/(1+t^2)";
    assert!(number(&folder.json(&format!("distance ring.json {circle}"))["distance"]) < 0.05);
    let rising = folder.json("project @wire.json --orthographic --direction 0,1,0 --points 5");
    assert_ends(&rising["points"], &[[-9.0, -10.0], [9.0, -8.0]]);
}

#[test]
fn a_saved_camera_takes_the_same_photograph_and_is_found_again() {
    let folder = Folder::new();
    for (taken, sought, saved) in [
        (format!("--camera @camera.yml {POSE}"), "--camera @camera.yml", "a.yml"),
        (format!("--intrinsics 900,900,639.5,479.5 {POSE}"), "--size 1280,960", "a.xml"),
        ("--orthographic --direction -2,3,-1".into(), "--orthographic", "a.json"),
    ] {
        folder.text(&format!("project @wire.json {taken} --points 200 -o photo.csv"));
        let svg = folder.svg(&format!("find @wire.json photo.csv {sought} --save-camera {saved}"));
        assert_eq!(svg.contains("frustum"), sought != "--orthographic");
        assert!(svg.contains("x (pixels)") && svg.contains("rays") && !svg.contains("NaN"));

        folder.text(&format!("project @wire.json --camera {saved} --points 200 -o again.csv"));
        let apart = number(&folder.json("distance photo.csv again.csv")["distance"]);
        assert!(apart < 1e-3, "{sought}: {apart}");
        if sought != "--orthographic" {
            let report = folder.json(&format!("find @wire.json photo.csv --camera {saved}"));
            assert!(distance(&report["projections"][0]["eye"], &EYE) < 1e-3, "{sought}");
        }
    }
}

#[test]
fn the_pose_of_the_fixtures_is_found_and_swept() {
    let (folder, problem) = (Folder::new(), "@wire.json @photo.csv --camera @camera.yml");
    let best = &folder.json(&format!("find {problem}"))["projections"][0];
    assert!(distance(&best["eye"], &EYE) < 0.2);
    assert!(distance(&best["camera"]["rvec"], &[1.8, 0.6, -0.4]) < 0.005);

    let sweep = format!("sweep {problem} --noise 1 --trials 3 --tolerances 10");
    let level = &folder.json(&sweep)["noise"][0];
    let turns = ["rotation_error_median", "rotation_error_p95"].map(|key| number(&level[key]));
    assert!(1e-3 < turns[0] && turns[0] <= turns[1] && turns[1] < 1.0);
    assert!(folder.text(&sweep).contains("Rotation error in degrees"));
    let csv = folder.text(&format!("{sweep} --csv"));
    assert!(csv.contains(",refused,rotation_error_median,rotation_error_p95\n"));
    assert!(csv.ends_with(&format!(",0,{:e},{:e}\n", turns[0], turns[1])));
}

#[test]
fn several_curves_share_the_points_by_length() {
    let folder = Folder::new();
    let side = |to: &str| format!(r#"{{"degree": 1, "control_points": [[0, 0, 0], [{to}]]}}"#);
    let set = format!(r#"{{"curves": [{}, {}]}}"#, side("3, 0, 0"), side("0, 1, 0"));
    std::fs::write(folder.path("set.json"), set).unwrap();
    let photo = folder
        .json("project set.json --intrinsics 8,8,0,0 --rotation 0,0,0 --eye 0,0,-4 --points 50");
    let [long, short] = [0, 1].map(|part| &photo["curves"][part]["points"]);
    assert_eq!([items(long).len(), items(short).len()], [35, 15]);
    assert_ends(long, &[[0.0, 0.0], [6.0, 0.0]]);
    assert_ends(short, &[[0.0, 0.0], [0.0, 2.0]]);
}

#[test]
fn the_projection_is_drawn_over_a_picture() {
    let folder = Folder::new();
    let photo =
        folder.json(&format!("project @wire.json --camera @camera.yml {POSE} --points 3000"));
    let mut picture = image::GrayImage::from_pixel(1280, 960, [255].into());
    for point in items(&photo["points"]) {
        let [x, y] = [0, 1].map(|axis| number(&point[axis]).round() as u32);
        (0..9).for_each(|k| picture.put_pixel(x + k % 3 - 1, y + k / 3 - 1, [0].into()));
    }
    picture.save(folder.path("photo.png")).unwrap();
    let svg = folder.svg("find @wire.json photo.png --camera @camera.yml");
    assert!(svg.contains("Accepted eye") && svg.contains("<image "));
}

#[test]
fn what_cannot_be_done_names_its_cause() {
    let folder = Folder::new();
    for (line, cause) in [
        ("project @wire.json --camera @camera.yml --points 9", "give --eye"),
        ("project @wire.json --camera @camera.yml --eye 21,-28,23", "no exact form"),
        ("project @wire.json --size 640,480 --eye 21,-28,23", "no intrinsics"),
        ("project @wire.json --orthographic", "give --rotation"),
        ("project @wire.json --orthographic --plane 0,0,1,0", "keep one"),
        ("project @wire.json --intrinsics 0,1,0,0 --eye 21,-28,23", "nonzero focal"),
        (
            "project @wire.json --intrinsics 1,1,0,0 --eye 0,0,50 --rotation 0,0,0",
            "behind the camera",
        ),
        (
            "project @wire.json --intrinsics 1,1,0,0 --distortion -9,0,0,0 --eye 21,-28,23 --points 9",
            "folds back",
        ),
        ("find @wire.csv @shadow.csv --save-camera a.yml", "no camera to save"),
        (
            "find @wire.json @photo.csv --camera @camera.yml --plot a.svg --plot-panels fibres",
            "needs the image's plane",
        ),
    ] {
        let output = folder.run(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(cause), "{line}: {message}");
    }
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 0);
}

#[test]
fn the_readmes_picture_gives_its_camera_and_no_outliers() {
    let report = Folder::new().json("find @wire.json @photo.png --camera @camera.yml");
    let found = &report["projections"][0];
    assert!(distance(&found["eye"], &EYE) < 0.02, "{found}");
    assert_eq!(found["outliers"], 0);
}

#[test]
fn loose_samples_keep_their_noise_and_a_distant_miss_covers_little() {
    let folder = Folder::new();
    let loose = folder.json("find @wire.json @photo.csv --camera @camera.yml --unordered");
    assert_eq!(loose["projections"][0]["misfit"], "within-noise");
    // Five deviations of the half pixel that the photograph was given.
    assert!((number(&loose["tolerance"]) / 2.5 - 1.0).abs() < 0.3, "{loose}");
    let miss = folder.run("find @wire.json @photo.csv --json").stdout;
    let miss: Value = serde_json::from_slice(&miss).unwrap();
    assert!(number(&miss["rejected"][0]["coverage"]) < 0.8, "{miss}");
}
