use super::*;
use crate::camera::known::Camera;
use crate::problem::Placing;
use nalgebra::{Matrix3, Vector3};

const K: [[f64; 3]; 3] = [[800.5, 0.0, 320.25], [0.0, 790.0, 240.75], [0.0, 0.0, 1.0]];
const LENS: [f64; 5] = [-0.2, 0.05, 0.001, -0.002, 0.01];
const FLAT: &str = "[800.5, 0, 320.25, 0, 790, 240.75, 0, 0, 1]";
const TERMS: &str = "[-0.2, 0.05, 0.001, -0.002, 0.01]";
const IDENTITY: &str = "[1, 0, 0, 0, 1, 0, 0, 0, 1]";

fn calibrated() -> Camera {
    Camera { size: Some([640.0, 480.0]), ..Camera::new(K).with_distortion(&LENS).unwrap() }
}

fn stored(name: &str) -> Result<Camera> {
    calibration::read_file(&Path::new("fixtures/calibrations").join(name), None)
}

fn named(text: &str, name: Option<&str>) -> Result<Camera> {
    let text = text.replace("$K", FLAT).replace("$D", TERMS).replace("$I", IDENTITY);
    calibration::read(text.as_bytes(), Path::new("camera"), name)
}

fn known(text: &str) -> Result<Camera> {
    named(text, None)
}

fn placed(camera: &str) -> Result<Placing> {
    let camera = camera.replace("$K", FLAT).replace("$D", TERMS).replace("$I", IDENTITY);
    let json = format!(r#"{{"space": "t, t^2, t^3", "image": "s, s^2", "camera": {camera}}}"#);
    let problem =
        Problem::from_text(&json, Path::new("fixtures/calibrations"), &Default::default())?;
    Ok(problem.placement.unwrap().0)
}

#[test]
fn the_files_of_opencv_and_colmap_give_one_camera_with_no_rotation() {
    let archive = cfg!(feature = "archives").then_some("opencv.npz");
    for name in ["opencv.yml", "opencv.xml", "opencv.json", "colmap.txt"].into_iter().chain(archive)
    {
        let known = stored(name).unwrap();
        assert_eq!((&known, &known.notes), (&calibrated(), &vec![]), "{name}");
    }
}

#[test]
fn other_programs_give_the_same_camera() {
    for text in [
        "%YAML:1.0\nK: !!opencv-matrix\n  rows: 3\n  data: $K\nD: $D\nimage_size: [640, 480]",
        "image_width: 640\nimage_height: 480\ncamera_matrix: {rows: 3, data: $K}\n\
         distortion_model: plumb_bob\ndistortion_coefficients: {data: $D}\n\
         rectification_matrix: {data: $I}",
        "header:\n  seq: 7\nheight: 480\nwidth: 640\ndistortion_model: \"plumb_bob\"\nD: $D\nK: $K\n\
         R: $I\nP: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0]\nroi:\n  height: 0\n  width: 0\n---\nK: 1",
        "cam0:\n  camera_model: pinhole\n  intrinsics: [800.5, 790, 320.25, 240.75]\n  \
         distortion_model: radtan\n  distortion_coeffs: $D\n  resolution: [640, 480]",
        "Camera.fx: 800.5\nCamera.fy: 790\nCamera.cx: 320.25\nCamera.cy: 240.75\nCamera.k1: -0.2\n\
         Camera.k2: 0.05\nCamera.p1: 0.001\nCamera.p2: -0.002\nCamera.k3: 0.01\n\
         Camera.width: 640\nCamera.height: 480",
        r#"{"comment": ["a"], "K-matrix": $K, "distCoeff": $D, "fps": 30, "resolution": [640, 480]}"#,
        r#"{"model": "GoPro 7", "intrinsics": {"fx": 800.5, "fy": 790, "ppx": 320.25, "ppy": 240.75},
            "distortion": {"k1": -0.2, "k2": 0.05, "p1": 0.001, "p2": -0.002, "k3": 0.01},
            "width": 640, "height": 480}"#,
        r#"{"intrinsic_matrix": [800.5, 0, 0, 0, 790, 0, 320.25, 240.75, 1], "dist": [$D],
            "width": 640, "height": 480}"#,
        r#"{"IntrinsicMatrix": [[800.5, 0, 0], [0, 790, 0], [321.25, 241.75, 1]],
            "RadialDistortion": [-0.2, 0.05, 0.01], "TangentialDistortion": [0.001, -0.002],
            "ImageSize": [480, 640]}"#,
        "size = [640, 480]\nmtx = $K\ndist_coeffs = [-0.2, 0.05, 0.001, -0.002, 0.01, 0,0,0, 0,0,0,0]",
    ] {
        let known = known(text).map_err(|error| error.at(text)).unwrap();
        assert_eq!((&known, &known.notes), (&calibrated(), &vec![]), "{text}");
    }
    let rows = "800.5, 0, 320.25],\n [0, 790, 240.75],\n [0, 0, 1";
    let sheet = "800,5;0;320,25;\n;;;\n0;\"790\";240,75;\n0;0;1;";
    for text in
        ["$K".into(), sheet.into(), format!("[[{rows}]]"), format!("K = np.array([[{rows}]])")]
    {
        assert_eq!(known(&text).unwrap(), Camera::new(K), "{text}");
    }
}

/// The pixels in the table are those of `cv2.projectPoints`.
#[cfg(feature = "archives")]
#[test]
fn a_rotation_vector_and_a_translation_mean_what_they_do_in_opencv() {
    let known = stored("posed.npz").unwrap();
    let camera = known.calibration();
    let [k, r] =
        [camera.intrinsics, camera.rotation].map(|m| Matrix3::from(m.unwrap()).transpose());
    let table = std::fs::read("fixtures/calibrations/posed.csv").unwrap();
    let [space, image] = [Role::Space, Role::Image]
        .map(|role| points(read_with("a", &table, role, &Default::default())).points);
    for (point, [u, v, _]) in space.into_iter().zip(image) {
        let ray = k * r * (Vector3::from(point) - Vector3::from(known.eye.unwrap()));
        assert!((ray / ray.z - Vector3::new(u, v, 1.0)).norm() < 1e-8, "{point:?}");
    }
}

#[test]
fn one_of_several_cameras_is_chosen_by_name() {
    let colmap =
        "1 SIMPLE_RADIAL 640 480 700 320 240 0.1\n7 PINHOLE 640 480 800.5 790 320.75 241.25";
    assert_refused(known(colmap), "2 cameras: `1`, `7`");
    assert_eq!(named(colmap, Some("7")).unwrap().calibration().intrinsics, Some(K));
    assert_eq!(named(colmap, Some("1")).unwrap().distortion.unwrap()[..2], [0.1, 0.0]);
    let stereo = "M1: $I\nD1: [0, 0, 0, 0]\nM2: $K\nD2: $D\nR: $I\nT: [1, 0, 0]\nsize: [640, 480]";
    assert_refused(known(stereo), "2 cameras");
    assert_eq!(named(stereo, Some("2")).unwrap(), calibrated());
}

#[test]
fn what_could_be_misread_is_refused_or_noted() {
    #[cfg(feature = "archives")]
    assert_refused(stored("fisheye.npz"), "`fisheye` is not supported");
    for (text, message) in [
        ("K: $K\ndistortion_model: equidistant", "`equidistant` is not supported"),
        ("K: $K\nfisheye_model: 1", "`fisheye`"),
        ("K: $K\nk1: 1\nk2: 1\nk3: 1\nk4: 1", "`fisheye`"),
        ("K: $K\nD: [1,1,1,1,1,1,1,1, 0,0,0,1]", "`thin prism`"),
        ("K: $K\nD: [1,1,1,1,1,1,1,1, 0,0,0,0, 1,0]", "`tilted sensor`"),
        ("1 OPENCV_FISHEYE 1 1 1 1 1 1 0 0 0 0", "`OPENCV_FISHEYE`"),
        ("1 PINHOLE 640 480 1 1 1", "give 6"),
        ("K: $K\nD: [1, 2]", "`D`: the distortion has 2 terms"),
        ("K: $K\nD: [1, null, 2, 3, 4]", "`null` is not a number"),
        ("K: $K\nmtx: $I", "`K` and `mtx` disagree"),
        ("K: $K\nR: $I\nrvec: [1, 0, 0]", "disagree"),
        ("K: $K\nrvec: [90, 0, 0]", "degrees"),
        ("fx: 800\nfy: 800", "the principal point is missing"),
        ("width: 640\nheight: 480\nmatrix_of_mine: $K", "no intrinsics"),
        ("K: [1, 2\nD: 3", "line 2: this is not valid YAML"),
        ("<calibration><f>800</f><cx>1</cx><cy>2</cy></calibration>", "OpenCV's format"),
        ("%PDF-1.4", "a PDF document"),
    ] {
        assert_refused(known(text), message);
    }
    assert_refused(known(&format!("<opencv_storage>{}", "<a>".repeat(300))), "the nesting");
    assert_refused(known(&format!("{{\"a\": {}", "[".repeat(300))), "the nesting");
    assert!(known("K: $K\nrotaton: $I").unwrap().notes[0].contains("`rotaton` was not used"));
    assert!(known("K: $K\nD: [1, 1, 1, 1]").unwrap().notes[0].contains("fisheye"));
}

#[test]
fn a_problem_says_what_is_known_of_its_camera() {
    let identity = Matrix3::identity();
    for (keys, camera) in [
        ("{}", Camera::default()),
        (r#"{"intrinsics": [800.5, 790, 320.25, 240.75]}"#, Camera::new(K)),
        (r#"{"size": [640, 480]}"#, Camera::of_size(640.0, 480.0)),
        (r#"{"model": "orthographic"}"#, Camera::orthographic()),
        (r#"{"intrinsics": $K, "distortion": $D, "size": [640, 480]}"#, calibrated()),
        (r#"{"file": "opencv.xml"}"#, calibrated()),
        (r#"{"rotation": [0, 0, 0], "file": "colmap.txt"}"#, calibrated().with_rotation(identity)),
    ] {
        assert_eq!(
            placed(keys).unwrap(),
            Placing::Photograph(Box::new(camera.calibration())),
            "{keys}"
        );
    }
    let exact = r#"{"intrinsics": [["1/3", 0, 0.1], [0, 1, 0], [0, 0, 1]], "rotation": $I,
                    "distortion": [0, 0, 0, 0]}"#;
    let Ok(Placing::Camera { intrinsics, .. }) = placed(exact) else { panic!("not exact") };
    assert_eq!(spelled(&intrinsics[0]), "1/3 0 1/10");
    for (keys, message) in [
        (r#"{"model": "orthographic", "intrinsics": $K}"#, "has no `intrinsics`"),
        (r#"{"model": "fisheye"}"#, "is not supported"),
        (r#"{"file": "opencv.yml", "size": [320, 240]}"#, "the calibration's is 640 × 480"),
        (r#"{"intrinsics": [[1, 0, 0, 0], [1, 0], [0, 0, 1]]}"#, "the row has a length of 2"),
        (r#"{"size": [0, 1]}"#, "not positive"),
        (r#"{"intrinsic": $K}"#, "did you mean `intrinsics`"),
    ] {
        assert_refused(placed(keys), message);
    }
}
