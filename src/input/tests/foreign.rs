use super::*;
use nalgebra::{Vector3, Vector4};
use std::collections::HashMap;

/// The points that `fixtures/forms/generate.py` calls CUBIC.
pub(super) fn cubic() -> Vec<[f64; 3]> {
    (-4..=4).map(|step| f64::from(step) / 2.0).map(|t| [t, t * t, t * t * t]).collect()
}

/// Points that another tool computed, for each curve of a fixture.
pub(super) fn reference_points(name: &str) -> HashMap<String, Vec<[f64; 3]>> {
    serde_json::from_slice(&fixture(name)).unwrap()
}

/// The vertices of a polyline that was read as exact.
#[track_caller]
pub(super) fn corners(polyline: &Spline) -> Vec<[f64; 3]> {
    assert_eq!(polyline.degree, 1);
    polyline.control_points.iter().map(|point| point.each_ref().map(Number::value)).collect()
}

#[track_caller]
pub(super) fn parts(reading: Result<Reading>) -> Vec<Definition> {
    match reading.unwrap().definition {
        Definition::Several(parts) => parts,
        other => panic!("not a set: {other:?}"),
    }
}

/// The point at this share of a spline's range, by the Cox–de Boor recurrence.
pub(super) fn point_at(spline: &Spline, share: f64) -> Vector3<f64> {
    let knots: Vec<f64> = spline.knots.iter().map(Number::value).collect();
    let (start, end) = (knots[spline.degree], knots[spline.control_points.len()]);
    let t = (start + (end - start) * share).clamp(start, end.next_down());
    let mut basis: Vec<f64> = knots.windows(2).map(|k| f64::from(k[0] <= t && t < k[1])).collect();
    for degree in 1..=spline.degree {
        let rise = |i: usize| match knots[i + degree] - knots[i] {
            0.0 => 0.0,
            width => (t - knots[i]) / width,
        };
        let blend = |i: usize| rise(i) * basis[i] + (1.0 - rise(i + 1)) * basis[i + 1];
        basis = (0..basis.len() - 1).map(blend).collect();
    }
    let term = |(i, point): (usize, &[Number; 3])| {
        let weight = spline.weights.get(i).map_or(1.0, Number::value);
        Vector3::from(point.each_ref().map(Number::value)).push(1.0) * weight * basis[i]
    };
    let sum: Vector4<f64> = spline.control_points.iter().enumerate().map(term).sum();
    sum.xyz() / sum.w
}

#[test]
fn numpy_arrays_of_every_layout_give_the_same_points() {
    for name in ["cubic.npy", "cubic-fortran.npy", "cubic-records.npy", "cubic-savetxt.txt"] {
        assert_eq!(points(read(fixture(name))).points, cubic(), "{name}");
    }
    let transposed = read(fixture("cubic-transposed.npy")).unwrap();
    assert!(transposed.notes[0].contains("each column as a point"));
    assert_eq!(points(Ok(transposed)).points, cubic());
    let pixels: Vec<_> = cubic().into_iter().map(|[x, y, _]| [8.0 * x, 8.0 * y, 0.0]).collect();
    assert_eq!(points(read(fixture("cubic-contour.npy"))).points, pixels);
    assert_refused(read(fixture("cubic-stack.npy")), "2 curves: 1 (9 points), 2 (9 points)");
    assert_eq!(points(read_chosen(fixture("cubic-stack.npy"), "2")).points, cubic());
}

#[test]
fn a_damaged_numpy_file_is_refused() {
    let clean = fixture("cubic.npy");
    let edited = |old: &str, new: &str| {
        let at = memchr::memmem::find(&clean, old.as_bytes()).unwrap();
        [&clean[..at], new.as_bytes(), &clean[at + new.len()..]].concat()
    };
    let with_nan = [&clean[..clean.len() - 8], &f64::NAN.to_le_bytes()].concat();
    assert_refused(read(with_nan), "point 9, column 3: this is not a finite number");
    assert_refused(read(&clean[..clean.len() - 1]), "cut short");
    assert_refused(read(edited("<f8", "<c8")), "the array's type");
    assert_refused(read(edited("(9, 3)", "(27, )")), "the shape [27]");
    assert_refused(read(edited("(9, 3)", "(99999999999, 99999999999)}")), "more than any file");
    assert_refused(read(edited("(9, 3)", &"(".repeat(40))), "more than any file");
}

#[test]
fn geomdl_curves_pass_through_geomdls_own_points() {
    assert_refused(read(fixture("geomdl.json")), "2 curves: 1 (degree 3, 5 control points), 2");
    for (number, expected) in reference_points("geomdl-points.json") {
        let curve = spline(read_chosen(fixture("geomdl.json"), &number));
        for (index, &point) in expected.iter().enumerate() {
            let share = index as f64 / (expected.len() - 1) as f64;
            assert!((point_at(&curve, share) - Vector3::from(point)).norm() < 1e-12);
        }
    }
    assert_refused(read(r#"{"shape": {"type": "surface"}}"#), "export a curve");
}

#[test]
fn obj_polylines_are_joined_in_order() {
    let vertices: String = cubic().iter().map(|[x, y, z]| format!("v {x} {y} {z}\n")).collect();
    for lines in [
        "l 1 2 3 4 5 6 7 8 9",
        "l 1/1 2/2 3/3 4/4 \\\r\n5/5 # a remark\nl -5 -4 -3 -2 -1",
        "l 4 5\nl 8 9\nl 2 1\nl 7 6\nl 3 4\nl 5 6\nl 3 2\nl 7 8",
    ] {
        let curve = spline(read(format!("# a wire\no wire\n{vertices}{lines}")));
        assert_eq!(corners(&curve), cubic(), "{lines}");
    }
    assert_eq!(points(read(&vertices)).points, cubic());
    let vertex = |[x, y, z]: [f64; 3]| format!("v\t{x} {y} {z}\n");
    let side = |index: usize| vertex(cubic()[index]) + &vertex(cubic()[index + 1]) + "l -2 -1\n";
    assert_eq!(corners(&spline(read([3, 0, 7, 1, 5, 2, 3, 6, 4].map(side).concat()))), cubic());
    let two = format!("{vertices}o open\nl 1 2 3\no loop\nl 3 4 5\nl 3 5");
    assert_refused(read(&two), "2 curves: 1 `open` (3 vertices), 2 `loop` (3 vertices)");
    assert_eq!(corners(&spline(read_chosen(&two, "loop"))), [2, 3, 4, 2].map(|i| cubic()[i]));
    assert_eq!(parts(read_chosen(&two, "all")).len(), 2);
    assert_refused(read_chosen(&two, "3"), "there is no curve `3`");
    assert_refused(read(format!("{vertices}l 1 2 3\nl 2 4\nl 2 5")), "holds 2 curves");
    assert_refused(read(format!("{vertices}l 1 10")), "line 10: `10` is not one of the 9");
    assert_refused(read(format!("{vertices}v 1 2,5 3")), "line 10: `2,5` is not a finite");
    assert_refused(read(format!("{vertices}f 1 2 3")), "holds no curve");
}

#[test]
fn an_obj_spline_keeps_its_weights() {
    let quarter = "v 1 0 0 1\nv 1 1 0 1\nv 0 1 0 2\ncstype rat bspline\ndeg 2\ncurv 0 1 1 2 3\n";
    let curve = spline(read(format!("{quarter}parm u 0 0 0 1 1 1\nend")));
    assert!((point_at(&curve, 0.5) - Vector3::new(0.6, 0.8, 0.0)).norm() < 1e-15);
    let tabbed = quarter.replace(' ', "\t") + "parm u 0 0 0 1 1 1";
    assert_eq!(spline(read(tabbed)), curve);
    assert_eq!(spline(read(quarter.replace("bspline", "bezier") + "parm u 0 1")), curve);
    let half = spline(read(format!("{quarter}parm u 0 0 0 2 2 2")));
    assert!((point_at(&half, 1.0) - Vector3::new(0.6, 0.8, 0.0)).norm() < 1e-14);
    assert!((point_at(&half, 0.4).norm() - 1.0).abs() < 1e-14);
    // A uniform quadratic runs between the middles of its control polygon's sides.
    let unclamped = spline(read(quarter.replace("rat ", "") + "parm u 0 0.2 0.4 0.6 0.8 1"));
    assert!((point_at(&unclamped, 0.0) - Vector3::new(1.0, 0.5, 0.0)).norm() < 1e-14);
    assert_refused(read(format!("{quarter}parm u 0 0 0 0.5 0.5 0.5")), "the curve's range");
    assert_refused(read(quarter.replace("bspline", "taylor") + "parm u 0 1"), "`taylor`");
    assert_refused(read(quarter), "has no knots");
}

#[test]
fn only_a_dense_polyline_is_measured_points() {
    use rand::{RngExt, SeedableRng};
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut ring = |count: u16, radius: fn(u16) -> f64, noise: f64| -> Vec<[f64; 2]> {
        let point = |step| {
            let angle = 6.0 * f64::from(step) / f64::from(count);
            [angle.cos(), angle.sin()].map(|c| c * radius(step) + noise * random.random::<f64>())
        };
        (0..count).map(point).collect()
    };
    let mut slot = ring(24, |_| 1.0, 0.0);
    slot[6..18].iter_mut().for_each(|point| point[0] -= 5.0);
    let pixels = ring(700, |_| 100.0, 0.0).into_iter().map(|point| point.map(f64::round)).collect();
    for (label, vertices, is_dense) in [
        ("dodecagon", ring(12, |_| 1.0, 0.0), false),
        ("star", ring(40, |step| [1.0, 0.6][usize::from(step % 2)], 0.1), false),
        ("gear", ring(200, |step| [1.0, 0.93][usize::from(step / 2 % 2)], 0.0), false),
        ("slot", slot, false),
        ("arc", ring(24, |_| 1.0, 0.0), true),
        ("noisy arc", ring(300, |_| 1.0, 0.03), true),
        ("pixels", pixels, true),
    ] {
        let side = |(index, [x, y]): (usize, [f64; 2])| {
            format!("v {x} {y} 0\n{}", if index > 0 { "l -2 -1\n" } else { "" })
        };
        let text: String = vertices.into_iter().enumerate().map(side).collect();
        let reading = read(&text).unwrap();
        assert_eq!(matches!(reading.definition, Definition::Points(_)), is_dense, "{label}");
        assert_eq!(reading.notes.iter().any(|note| note.contains("dense")), is_dense, "{label}");
        let noisy = ReadOptions { sigma: Some(0.1), ..Default::default() };
        assert!(points(read_with("a", text.as_bytes(), Role::Any, &noisy)).points.len() >= 12);
    }
}

#[test]
fn the_branches_of_a_tree_are_not_joined_at_its_root() {
    let tree = "v 0 0 0\nv 0 1 0\nv 1 2 0\nv 0 0 0\nv 0 1 0\nv -1 2 0\nl 1 2 3\nl 4 5 6";
    assert_eq!(parts(read_chosen(tree, "all")).len(), 2);
}

#[test]
#[cfg(not(feature = "cad"))]
fn drawings_name_the_feature_that_reads_them() {
    for name in ["ezdxf.dxf", "ezdxf-binary.dxf", "matplotlib.svg"] {
        assert_refused(read(fixture(name)), "the cargo feature `cad`");
    }
}
