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
        "",
    ] {
        let curve = points(read(format!("# a wire\no wire\n{vertices}{lines}")));
        assert_eq!((curve.points, curve.closed), (cubic(), None), "{lines}");
    }
    let two = format!("{vertices}o open\nl 1 2 3\no loop\nl 3 4 5\nl 3 5");
    assert_refused(read(&two), "2 curves: 1 `open` (3 vertices), 2 `loop` (3 vertices)");
    assert_eq!(points(read_chosen(&two, "loop")).closed, Some(true));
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
    assert_refused(read(format!("{quarter}parm u 0 0 0 2 2 2")), "its whole range");
    assert_refused(read(quarter), "has no knots");
}

#[test]
#[cfg(not(feature = "cad"))]
fn drawings_name_the_feature_that_reads_them() {
    for name in ["ezdxf.dxf", "ezdxf-binary.dxf", "matplotlib.svg"] {
        assert_refused(read(fixture(name)), "the cargo feature `cad`");
    }
}
