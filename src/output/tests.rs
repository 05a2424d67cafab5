//! Written files, read back and held against the equations of their curves.

use super::curve::{Syntax, write_curve};
use super::format::CurveFormat;
use crate::curve::Curve;
use crate::definition::{Definition, Points};
use crate::error::Result;
use serde_json::{Value, json};
use std::path::Path;

fn encode(curve: &Definition, name: &str) -> Result<Vec<u8>> {
    CurveFormat::of(Path::new(name))?.encode(curve)
}

fn formulas(text: &str) -> Definition {
    Curve::from_formulas(text).unwrap().definition().clone()
}

fn written_and_read(curve: &Definition, name: &str) -> Curve {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), encode(curve, name).unwrap()).unwrap();
    Curve::read(folder.path().join(name)).unwrap()
}

fn list(points: Vec<[f64; 3]>) -> Points {
    Points { dimension: 2, points, closed: None, sigma: None }
}

fn drawing_names() -> &'static [&'static str] {
    if cfg!(feature = "cad") { &["a.obj", "a.DXF", "a.svg"] } else { &["a.obj"] }
}

#[test]
fn a_drawn_ellipse_is_whole_and_exact() {
    // (u + 2v + 1, v - 3) for (u, v) on the unit circle.
    let ellipse = formulas("(1 - t^2 + 4t)/(1 + t^2) + 1, 2t/(1 + t^2) - 3");
    for name in drawing_names() {
        let curve = written_and_read(&ellipse, name);
        let points = curve.path().points(&curve.path().grid(50));
        let on_circle: Vec<_> = points
            .iter()
            .map(|p| nalgebra::Vector2::new(p.x - 2.0 * p.y - 7.0, p.y + 3.0))
            .collect();
        assert!(on_circle.iter().all(|point| (point.norm() - 1.0).abs() < 1e-12), "{name}");
        let angle: f64 = on_circle.windows(2).map(|pair| pair[0].angle(&pair[1])).sum();
        assert!((angle - std::f64::consts::TAU).abs() < 1e-6, "{name}: {angle}");
    }
}

#[test]
fn a_drawn_cubic_keeps_its_ends_and_its_equation() {
    let cubic = formulas("x = t\ny = t^3\ndomain = [-1, 2]");
    for name in drawing_names() {
        let curve = written_and_read(&cubic, name);
        let points = curve.path().points(&curve.path().grid(20));
        assert!(points.iter().all(|point| (point.y - point.x.powi(3)).abs() < 1e-12), "{name}");
        assert!((points[0].x + 1.0).abs() + (points[points.len() - 1].x - 2.0).abs() < 1e-12);
    }
}

#[test]
fn points_keep_their_bits_in_every_format() {
    let on_arc = |step: u8| [(f64::from(step) / 17.0).cos(), (f64::from(step) / 17.0).sin(), 0.0];
    let arc = Definition::Points(list((0..60).map(on_arc).collect()));
    for name in [drawing_names(), &["a.npy", "a.tsv", "a.anything"]].concat() {
        assert_eq!(written_and_read(&arc, name).definition(), &arc, "{name}");
    }
}

#[test]
fn a_curve_that_does_not_fit_the_format_is_refused() {
    let pair = list(vec![[0.0; 3], [1.0, 2.0, 0.0]]);
    let uneven = [pair.clone(), list(vec![[1.0; 3]; 3])].map(Definition::Points).into();
    for (curve, name, cause) in [
        (formulas("t, t^2"), "a.dxf", "runs to infinity"),
        (formulas("x = t\ny = 1/t^2\ndomain = [-1, 2]"), "a.obj", "runs to infinity"),
        (formulas("x = t\ny = t^50\ndomain = [0, 1]"), "a.dxf", "the degree"),
        (formulas("x = t\ny = t^4\ndomain = [0, 1]"), "a.svg", "up to degree 3"),
        (formulas("x = t\ny = 1/t\ndomain = [1, 2]"), "a.svg", "arcs of ellipses"),
        (formulas("x = t\ny = t^2\nz = t^3\ndomain = [0, 1]"), "a.svg", "z = 0"),
        (formulas("t, t^2"), "a.npy", "not a smooth curve"),
        (Definition::Several(uneven), "a.npy", "different lengths"),
        (Definition::Loose(pair), "a.obj", "in no order"),
        (formulas("t, t^2"), "a.XLSX", "a .xlsx file"),
        (formulas("t, t^2"), "a.mrk.json", "a .mrk.json file"),
    ] {
        let message = encode(&curve, name).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn sets_and_loose_points_are_written_whole() {
    let pair = list(vec![[0.0; 3], [1.0, 2.5, 0.0]]);
    let table = write_curve(&Definition::Loose(pair.clone()), Syntax::Csv);
    assert_eq!(table, "# eyepoint: ordered = false\nx,y\n0,0\n1,2.5\n");
    let set = Definition::Several(vec![formulas("t, t^2"), Definition::Loose(pair)]);
    let expected = json!({"format": 1, "curves": [
        {"coefficients": {"x": [0, 1], "y": [0, 0, 1], "w": [1]}},
        {"ordered": false, "points": [[0, 0], [1, 2.5]]},
    ]});
    let text = |format| write_curve(&set, format);
    assert_eq!(serde_json::from_str::<Value>(&text(Syntax::Json)).unwrap(), expected);
    for format in [Syntax::Toml, Syntax::Text] {
        assert_eq!(toml::from_str::<Value>(&text(format)).unwrap(), expected);
    }
}
