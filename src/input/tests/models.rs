//! STEP, VTK, PLY and Slicer files, against the readings of the tools that wrote them.

use super::foreign::{corners, parts};
use super::*;

/// Checks the lines that `fixtures/forms/generate_models.py` calls ARC and HOOK.
#[track_caller]
fn assert_holds_arc_and_hook(name: &str) {
    let bytes = fixture(name);
    let [Definition::Points(arc), Definition::Spline(hook)] =
        &parts(read_chosen(&bytes, "all"))[..]
    else {
        panic!("{name} does not hold a dense line and a drawn one");
    };
    let expected = (-12..=12).map(|step| f64::from(step) / 8.0).map(|t| [t, t * t, t / 2.0]);
    assert_eq!(arc.points.len(), 25, "{name}");
    // VTK writes six digits as text.
    let errors = arc.points.iter().flatten().zip(expected.flatten()).map(|(a, b)| (a - b).abs());
    assert!(errors.fold(0.0, f64::max) < 1e-5, "{name}");
    assert_eq!(corners(hook), [[5.0, 0.0, 0.0], [5.0, 0.0, 4.0], [7.0, 0.0, 4.0]], "{name}");
    assert_refused(read(&bytes), "2 curves: 1 (25 vertices), 2 (3 vertices)");
    for length in (0..bytes.len()).step_by(7) {
        // A file that is cut short gives an error or fewer curves, and never a panic.
        drop(read_chosen(&bytes[..length], "all"));
    }
}

fn edited(name: &str, old: &str, new: &str) -> String {
    let text = String::from_utf8(fixture(name)).unwrap();
    assert!(text.contains(old), "{old}");
    text.replace(old, new)
}

#[test]
fn ply_edges_are_joined_in_every_storage() {
    ["lines.ply", "lines-little.ply", "lines-big.ply"]
        .into_iter()
        .for_each(assert_holds_arc_and_hook);
    let cloud = "ply\r\nformat ascii 1.0\r\nelement vertex 3\r\nproperty float y\r\nproperty float x\r\n\
        end_header\r\n0 1\r\n2 3\r\n4 7\r\n";
    assert!(read(cloud).unwrap().notes[0].contains("taken in order"));
    assert_eq!(points(read(cloud)).points, [[1.0, 0.0, 0.0], [3.0, 2.0, 0.0], [7.0, 4.0, 0.0]]);
    assert_refused(read(cloud.replace("2 3", "2 3,5")), "line 8: `3,5` is not a number");
    assert_refused(read(cloud.replace("vertex 3", "vertex 2")), "more numbers than");
    assert_refused(read(cloud.replace("vertex 3", "vertex 4")), "cut short");
    assert_refused(read(cloud.replace("vertex 3", "vertex 9000000")), "the number of points");
    assert_refused(read(edited("lines.ply", "27 26", "28 26")), "names vertex 28");
    assert_refused(read(edited("lines.ply", "element edge", "element other")), "only a surface");
}

#[test]
fn slicer_markups_are_point_lists() {
    let markup = |kind: &str, system: &str| {
        let points = r#"{"position": [1, 2, 3]}, {"position": "", "positionStatus": "undefined"},
            {"position": [4, 5, 6], "positionStatus": "defined"}, {"position": [7, 8, 0]}"#;
        format!(
            r#"{{"type": "{kind}", "coordinateSystem": "{system}", "controlPoints": [{points}]}}"#
        )
    };
    let file = |markups: &[String]| format!(r#"{{"markups": [{}]}}"#, markups.join(","));
    let both = file(&[markup("Curve", "RAS"), markup("ROI", "LPS"), markup("ClosedCurve", "LPS")]);
    let [first, second] = ["1", "2"].map(|number| points(read_chosen(&both, number)));
    assert_eq!(first.points, [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 0.0]]);
    assert_eq!(
        (first.closed, second.closed, second.points[0]),
        (None, Some(true), [-1.0, -2.0, 3.0])
    );
    let angle = read(file(&[markup("Angle", "LPS")])).unwrap();
    assert!(angle.notes[0].contains("not placed"));
    assert_eq!(corners(&spline(Ok(angle))), first.points);
    assert_refused(read(both.replace("[4, 5, 6]", "[4, 5]")), "markup 1: control point 3");
    assert_refused(read(both.replace("RAS", "IJK")), "`IJK` is not known");
}

#[cfg(feature = "cad")]
mod cad {
    use super::super::drawings::{assert_follows, distance};
    use super::super::foreign::point_at;
    use super::*;
    use std::collections::HashMap;

    #[test]
    fn vtk_lines_are_read_in_every_encoding() {
        for end in [".vtk", "-binary.vtk", "-4.2-binary.vtk", "-grid.vtk", "-grid.vtu"] {
            assert_holds_arc_and_hook(&format!("lines{end}"));
        }
        for variant in ["", "-text", "-inline", "-raw"] {
            assert_holds_arc_and_hook(&format!("lines{variant}.vtp"));
        }
        assert_refused(
            read(edited("lines.vtk", "POLYDATA", "STRUCTURED_POINTS")),
            "holds no lines",
        );
        assert_refused(read(edited("lines.vtk", "POINTS 28", "POINTS 27")), "is not expected");
        assert_refused(read(edited("lines.vtp", "ZLib", "LZ4")), "with ZLib");
        assert_refused(read(edited("lines.vtp", "Points=\"28", "Points=\"27")), "more numbers");
    }

    fn splines(reading: Result<Reading>) -> Vec<Spline> {
        parts(reading).into_iter().map(|part| spline(Ok(part.into()))).collect()
    }

    #[test]
    fn step_edges_are_those_that_open_cascade_reads() {
        let expected: HashMap<String, Vec<[[f64; 3]; 4]>> =
            serde_json::from_slice(&fixture("step-points.json")).unwrap();
        for (name, edges) in expected {
            let reading = read_chosen(fixture(&name), "all").unwrap();
            assert_eq!(reading.notes.len(), usize::from(name.contains("inches")), "{name}");
            let mut curves = splines(Ok(reading));
            assert_eq!(curves.len(), edges.len(), "{name}");
            for edge in edges {
                let is_end = |curve: &Spline, share: f64| {
                    let end = point_at(curve, share);
                    [edge[0], edge[3]]
                        .iter()
                        .any(|&own| (end - nalgebra::Vector3::from(own)).norm() < 1e-5)
                };
                let is_it = |curve: &Spline| {
                    is_end(curve, 0.0)
                        && is_end(curve, 1.0)
                        && edge.iter().all(|&p| distance(curve, p) < 1e-5)
                };
                let index = curves.iter().position(is_it);
                curves.swap_remove(index.unwrap_or_else(|| panic!("{name} lacks {edge:?}")));
            }
        }
        assert_refused(read(fixture("bracket.step")), "36 curves");
    }

    /// A wireframe in centimetres and degrees, whose item is `#9`. `#20` is a circle of radius 2.
    fn step(entities: &str) -> String {
        format!(
            "ISO-10303-21; HEADER; FILE_NAME('a;''b /*'); ENDSEC; DATA; /* it's; a remark */
            #1=SHAPE_REPRESENTATION('',(#9),#2);
            #2=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#3,#4)));
            #3=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.CENTI.,.METRE.));
            #4=(CONVERSION_BASED_UNIT('DEGREE',#5)NAMED_UNIT(*)PLANE_ANGLE_UNIT());
            #5=PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(1.7453292519943295E-2),#6);
            #6=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));
            #10=CARTESIAN_POINT('',(0.,0.,0.)); #11=CARTESIAN_POINT('',(2.,0.,0.));
            #12=CARTESIAN_POINT('',(2.,4.,0.)); #13=AXIS2_PLACEMENT_3D('',#10,$,$);
            #20=CIRCLE('',#13,2.); {entities} ENDSEC; END-ISO-10303-21;"
        )
    }

    #[test]
    fn step_curves_follow_their_trims_and_senses() {
        let arc = |sense| {
            format!("TRIMMED_CURVE('',#20,(PARAMETER_VALUE(90.)),(#11),.{sense}.,.PARAMETER.);")
        };
        let short = [[0.0, 20.0, 0.0], [12.0, 16.0, 0.0], [20.0, 0.0, 0.0]];
        let long = [[0.0, 20.0, 0.0], [-12.0, -16.0, 0.0], [20.0, 0.0, 0.0]];
        let parabola = [[0.0; 3], [15.0, 10.0, 0.0], [20.0, 40.0, 0.0]];
        for (entities, expected) in [
            (format!("#9={}", arc("F")), short),
            (format!("#9={}", arc("T")), long),
            ("#9=BEZIER_CURVE('',2,(#10,#11,#12),.UNSPECIFIED.,.F.,.F.);".into(), parabola),
            ("#9=QUASI_UNIFORM_CURVE('',2,(#10,#11,#12),.UNSPECIFIED.,.F.,.F.);".into(), parabola),
            (
                "#9=UNIFORM_CURVE('',2,(#10,#11,#12),.UNSPECIFIED.,.F.,.F.);".into(),
                [[10.0, 0.0, 0.0], [17.5, 5.0, 0.0], [20.0, 20.0, 0.0]],
            ),
            (
                format!(
                    "#9=COMPOSITE_CURVE('',(#30,#31),.F.); #32={} #33=POLYLINE('',(#12,#11));
                    #30=COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.T.,#32);
                    #31=COMPOSITE_CURVE_SEGMENT(.DISCONTINUOUS.,.F.,#33);",
                    arc("F")
                ),
                [short[0], short[1], [20.0, 40.0, 0.0]],
            ),
            (
                format!(
                    "#9=MAPPED_ITEM('',#30,#31); #30=REPRESENTATION_MAP(#13,#32);
                    #31=AXIS2_PLACEMENT_3D('',#12,#34,$); #34=DIRECTION('',(0.,0.,-1.));
                    #32=SHAPE_REPRESENTATION('',(#33),#2); #33={}",
                    arc("F")
                ),
                short.map(|[x, y, _]| [20.0 + x, 40.0 - y, 0.0]),
            ),
        ] {
            assert_follows(&spline(read(step(&entities))), &expected, &entities);
        }
    }

    #[test]
    fn an_edge_of_a_closed_spline_may_cross_its_seam() {
        let edge = |sense| {
            step(&format!(
                "#9=EDGE_CURVE('',#30,#31,#32,.{sense}.); #32=POLYLINE('',(#10,#11,#12,#10));
                #30=VERTEX_POINT('',#33); #33=CARTESIAN_POINT('',(1.,2.,0.));
                #31=VERTEX_POINT('',#34); #34=CARTESIAN_POINT('',(1.,0.,0.));"
            ))
        };
        let ends = [[10.0, 20.0, 0.0], [10.0, 0.0, 0.0]];
        for (sense, on, off) in
            [("T", [0.0; 3], [20.0, 9.0, 0.0]), ("F", [20.0, 9.0, 0.0], [0.0; 3])]
        {
            let curve = spline(read(edge(sense)));
            assert_follows(&curve, &[ends[0], on, ends[1]], sense);
            assert!(distance(&curve, off) > 1.0);
        }
    }

    #[test]
    fn a_damaged_step_file_is_refused() {
        for (entities, cause) in [
            ("", "#9 is missing"),
            ("#9=CIRCLE('',#13,2.); #9=CIRCLE('',#13,3.);", "#9 is defined twice"),
            ("#9=CIRCLE('',#13 2.);", "#9 is malformed"),
            ("#9=CIRCLE('',#13,$);", "#9 lacks a number"),
            ("#9=CIRCLE('',#10,2.);", "#10 is not a placement"),
            ("#9=SURFACE_CURVE('',#9,(),.CURVE_3D.);", "defined by itself"),
            ("#9=OFFSET_CURVE_3D('',#20,1.,.F.,#10);", "OFFSET_CURVE_3D, which is not read"),
            ("#9=TRIANGULATED_FACE('');", "not only its triangles"),
            ("#9=CIRCLE('", "cut short"),
        ] {
            assert_refused(read(step(entities)), cause);
        }
    }
}
