//! A camera that was found, as a file of OpenCV's `FileStorage`. It reads back as a calibration.

use crate::camera::calibration::Pose;
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::projection::Eye;
use crate::projection::photograph::photograph_size;
use crate::report::Projection;
use std::path::Path;

/// OpenCV's usual number of distortion terms, which is written for a camera with no lens.
const USUAL_TERMS: usize = 5;

enum CameraValue<'a> {
    /// A whole number or a quoted word, which all three syntaxes spell alike.
    Plain(String),
    /// The number of rows, and the items by rows.
    Matrix(usize, &'a [f64]),
}

/// The syntaxes of OpenCV's `FileStorage`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CameraFormat {
    /// `.yml` or `.yaml`.
    Yaml,
    /// `.xml`.
    Xml,
    /// `.json`.
    Json,
}

impl CameraFormat {
    /// The format that a file's extension asks for.
    ///
    /// # Errors
    ///
    /// It is none of these.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        match &*path.as_ref().extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "yml" | "yaml" => Ok(Self::Yaml),
            "xml" => Ok(Self::Xml),
            "json" => Ok(Self::Json),
            _ => {
                let (cause, fix) = (
                    "a camera cannot be written in this format",
                    "end the name in .yml, .xml or .json",
                );
                Err(Error::input(cause, fix).at(path.as_ref().display()))
            }
        }
    }
}

impl Projection {
    /// The text of a file that OpenCV and [`Camera::read`](crate::Camera::read) take, if this has a
    /// camera. The problem gives the picture's size.
    pub fn camera_file(&self, problem: &Problem, format: CameraFormat) -> Option<String> {
        let eye = if let Eye::Point(point) = self.eye { Some(point) } else { None };
        Some(camera_file(self.camera.as_ref()?, eye, photograph_size(problem), format))
    }
}

fn camera_file(
    pose: &Pose,
    eye: Option<[f64; 3]>,
    size: Option<[f64; 2]>,
    format: CameraFormat,
) -> String {
    let model = if pose.orthographic { "orthographic" } else { "pinhole" };
    let lens = if pose.distortion.is_empty() { &[0.0; USUAL_TERMS] } else { &pose.distortion[..] };
    let mut entries = vec![("model", CameraValue::Plain(format!("\"{model}\"")))];
    let sides = ["image_width", "image_height"].into_iter().zip(size.into_iter().flatten());
    entries.extend(sides.map(|(key, side)| (key, CameraValue::Plain(side.to_string()))));
    entries.extend([
        ("camera_matrix", CameraValue::Matrix(3, pose.intrinsics.as_flattened())),
        ("distortion_coefficients", CameraValue::Matrix(1, lens)),
        ("rotation", CameraValue::Matrix(3, pose.rotation.as_flattened())),
        ("rvec", CameraValue::Matrix(3, &pose.rvec)),
        ("tvec", CameraValue::Matrix(3, &pose.tvec)),
    ]);
    entries.extend(eye.as_ref().map(|eye| ("eye", CameraValue::Matrix(3, eye))));
    let all = |entry: fn(&str, &CameraValue) -> String| -> Vec<String> {
        entries.iter().map(|(key, value)| entry(key, value)).collect()
    };
    match format {
        // OpenCV before version 5 insists on this opening, though it is not YAML's own.
        CameraFormat::Yaml => format!("%YAML:1.0\n---\n{}\n", all(yaml).join("\n")),
        CameraFormat::Json => format!("{{\n{}\n}}\n", all(json).join(",\n")),
        CameraFormat::Xml => format!(
            "<?xml version=\"1.0\"?>\n<opencv_storage>\n{}\n</opencv_storage>\n",
            all(xml).join("\n")
        ),
    }
}

/// Each double as the shortest decimal that reads back to the same bits.
fn listed(items: &[f64], separator: &str) -> String {
    items.iter().map(|item| format!("{item:?}")).collect::<Vec<_>>().join(separator)
}

fn yaml(key: &str, value: &CameraValue) -> String {
    match value {
        CameraValue::Plain(text) => format!("{key}: {text}"),
        CameraValue::Matrix(rows, items) => format!(
            "{key}: !!opencv-matrix\n   rows: {rows}\n   cols: {}\n   dt: d\n   data: [ {} ]",
            items.len() / rows,
            listed(items, ", ")
        ),
    }
}

fn json(key: &str, value: &CameraValue) -> String {
    match value {
        CameraValue::Plain(text) => format!(r#"  "{key}": {text}"#),
        CameraValue::Matrix(rows, items) => format!(
            r#"  "{key}": {{"type_id": "opencv-matrix", "rows": {rows}, "cols": {}, "dt": "d",
    "data": [{}]}}"#,
            items.len() / rows,
            listed(items, ", ")
        ),
    }
}

fn xml(key: &str, value: &CameraValue) -> String {
    match value {
        CameraValue::Plain(text) => format!("<{key}>{text}</{key}>"),
        CameraValue::Matrix(rows, items) => format!(
            r#"<{key} type_id="opencv-matrix">
  <rows>{rows}</rows><cols>{}</cols><dt>d</dt>
  <data>{}</data>
</{key}>"#,
            items.len() / rows,
            listed(items, " ")
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::camera::known::Camera;
    use crate::input::calibration::read_file;

    /// A quarter turn about z, from the eye (1, 2, -30).
    fn pose(more: &str) -> Pose {
        let text = format!(
            r#"{{"intrinsics": [[800.1, 0, 320], [0, 790, 240.5], [0, 0, 1]], {more}
                "rotation": [[0, -1, 0], [1, 0, 0], [0, 0, 1]],
                "rvec": [0, 0, 1.5707963267948966], "tvec": [2, -1, 30]}}"#
        );
        serde_json::from_str(&text).unwrap()
    }

    #[test]
    fn every_syntax_reads_back() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["a.yml", "a.XML", "a.json"] {
            let path = folder.path().join(name);
            let read_back = |pose: &Pose, eye, size| {
                std::fs::write(
                    &path,
                    camera_file(pose, eye, size, CameraFormat::of(&path).unwrap()),
                )
                .unwrap();
                read_file(&path, None).unwrap()
            };
            let lens = pose(r#""distortion": [-0.2, 1e-20, 0, 0, 0.5],"#);
            let camera = Camera::new(lens.intrinsics).with_rotation(lens.rotation);
            let camera = camera.with_distortion(&lens.distortion).unwrap();
            for eye in [None, Some([1.0, 2.0, -30.0])] {
                let known = read_back(&lens, eye, Some([640.0, 480.0]));
                assert_eq!(known, Camera { size: Some([640.0, 480.0]), ..camera.clone() });
                assert_eq!((known.eye, known.notes), (Some([1.0, 2.0, -30.0]), vec![]));
            }
            let view = pose(r#""orthographic": true,"#);
            let known = read_back(&view, None, None);
            assert_eq!(known, Camera::orthographic().with_rotation(view.rotation));
            assert_eq!(
                (known.eye, known.scale_and_offset),
                (None, Some((view.intrinsics, view.tvec)))
            );
        }
        assert!(CameraFormat::of("a.csv").is_err());
    }
}
