use super::foreign::{corners, cubic, parts, point_at, reference_points};
use super::*;
use nalgebra::Vector3;

/// The distance from a point to a spline, by narrowing in on each local minimum of a sampling.
pub(super) fn distance(curve: &Spline, point: [f64; 3]) -> f64 {
    let from = |share: f64| (point_at(curve, share) - Vector3::from(point)).norm();
    let narrowed = |mut share: f64| {
        for halvings in 8..50 {
            let step = 0.5f64.powi(halvings);
            let near = [share - step, share, share + step].into_iter();
            share = near.min_by(|&a, &b| from(a).total_cmp(&from(b))).unwrap();
        }
        from(share)
    };
    let is_dip = |&share: &f64| from(share) <= from(share - 0.005).min(from(share + 0.005));
    (0..=200).map(|i| f64::from(i) / 200.0).filter(is_dip).map(narrowed).fold(f64::MAX, f64::min)
}

/// Checks that the curve passes through all the points, and starts and ends at one.
#[track_caller]
pub(super) fn assert_follows(curve: &Spline, expected: &[[f64; 3]], label: &str) {
    for &point in expected {
        assert!(distance(curve, point) < 1e-9, "{label}: {point:?} is off the curve");
    }
    for end in [0.0, 1.0].map(|share| point_at(curve, share)) {
        let is_listed = expected.iter().any(|&point| (end - Vector3::from(point)).norm() < 1e-9);
        assert!(is_listed, "{label}: the curve runs on to {end:?}");
    }
}

fn dxf(blocks: &str, entities: &str) -> String {
    let words = format!(
        "0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    );
    words.split_whitespace().collect::<Vec<_>>().join("\n")
}

fn svg(body: &str) -> String {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg">{body}</svg>"#)
}

#[test]
fn dxf_entities_pass_through_ezdxfs_own_points() {
    let expected = reference_points("ezdxf-points.json");
    let all = ["old", "nurbs", "fit", "tangents", "bulges", "arc", "ellipse", "helix", "block"];
    for (name, layers) in
        [("ezdxf.dxf", &all[..]), ("ezdxf-binary.dxf", &all), ("ezdxf-r12-binary.dxf", &all[..1])]
    {
        assert_eq!(corners(&spline(read_chosen(fixture(name), "track"))), cubic());
        for &layer in layers {
            let reading = read_chosen(fixture(name), layer).unwrap();
            let is_refitted = reading.notes.iter().any(|note| note.contains("refitted"));
            assert_eq!(is_refitted, matches!(layer, "fit" | "tangents"));
            assert_follows(&spline(Ok(reading)), &expected[layer], layer);
        }
    }
    assert_refused(read(fixture("ezdxf.dxf")), "10 curves: 1 `track` (POLYLINE, 9 vertices), 2");
}

#[test]
fn a_flat_dxf_curve_is_2d_unless_it_is_the_space_curve() {
    let text = dxf("", "0 CIRCLE 10 0 20 0 40 5 0 LINE 0 CIRCLE 67 1 10 0 20 0 40 9");
    for (role, dimension) in [(Role::Image, 2), (Role::Space, 3)] {
        let reading = read_with("a", text.as_bytes(), role, &Default::default()).unwrap();
        assert_eq!(reading.notes, ["the drawing's straight lines and boxes (1) were left out"]);
        let circle = spline(Ok(reading));
        assert_eq!(circle.dimension, dimension);
        assert_follows(&circle, &[[5.0, 0.0, 0.0], [-3.0, 4.0, 0.0], [4.0, -3.0, 0.0]], "circle");
    }
}

#[test]
fn a_closed_spline_through_a_square_is_symmetric() {
    let square = "0 SPLINE 70 1 11 1 21 0 11 0 21 1 11 -1 21 0 11 0 21 -1";
    // The periodic cubic has tangents of 3/2 over each side, which puts its middle at 11/16.
    let middles =
        [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0]].map(|[x, y]| [x * 0.6875, y * 0.6875, 0.0]);
    let expected = [&middles[..], &[[1.0, 0.0, 0.0]]].concat();
    assert_follows(&spline(read(dxf("", square))), &expected, "square");
}

#[test]
fn a_damaged_dxf_file_is_refused() {
    let vertex = "0 POLYLINE 0 VERTEX 10 2 20 4,5";
    assert_refused(read(dxf("", vertex)), "line 18: `4,5` is not a number");
    assert_refused(read(dxf("", "0 ARC 10 0 20 0")), "line 12: the entity lacks a radius");
    assert_refused(read(dxf("", "0 LINE 10 0 20 0")), "the entity lacks an end");
    assert_refused(read(dxf("", "0 INSERT 2 A")), "the block `A` is not defined");
    let circular = "0 BLOCK 2 A 0 INSERT 2 A 0 ENDBLK";
    assert_refused(read(dxf(circular, "0 INSERT 2 A")), "the nesting");
    let multiplied = dxf("0 BLOCK 2 A 0 ENDBLK", "0 INSERT 2 A 70 30000 71 30000");
    assert_refused(read(multiplied), "the expanded drawing");
    for name in ["ezdxf.dxf", "ezdxf-binary.dxf"] {
        let bytes = fixture(name);
        let middle = memchr::memmem::find(&bytes, b"tangents").unwrap();
        assert_refused(read(&bytes[..middle]), "ends in the middle");
    }
}

#[test]
fn a_matplotlib_line_keeps_its_vertices() {
    let expected: Vec<_> =
        cubic().iter().map(|[x, y, _]| [36.0 + 8.0 * x, 36.0 - 8.0 * y, 0.0]).collect();
    assert_eq!(corners(&spline(read(fixture("matplotlib.svg")))), expected);
    assert_eq!(spline(read_chosen(fixture("matplotlib.svg"), "parabola")).dimension, 2);
}

#[test]
fn svg_shapes_are_exact() {
    let parabola = [-3.0, -1.0, 0.5, 2.0, 3.0].map(|x| [x, x * x, 0.0]);
    for body in [
        r#"<path d="M-3 9 Q0-9 3 9"/>"#,
        r#"<path d="m-3,9 q1.5,-9 3,-9 t3,9"/>"#,
        r#"<path d="M-3 9 C-2 3-1 0 0 0 S2 3 3 9"/>"#,
        r#"<path d="M-3 9 c1-6 2-9 3-9 Q1.5 0 3 9"/>"#,
        r#"<g transform="translate(0 9) scale(3 -9)"><path transform="rotate(90)" d="M0 1Q2 0 0-1"/></g>"#,
        r##"<defs><path id="a" d="M0 0Q3-18 6 0"/></defs><use href="#a" x="-3" y="9"/>"##,
        r#"<path style="display: none" d="M0 0Q1 1 2 0"/><path d="M-3 9 Q0-9 3 9"/>"#,
    ] {
        assert_follows(&spline(read(svg(body))), &parabola, body);
    }
    let ellipse = [[10.0, 0.0, 0.0], [6.0, 4.0, 0.0], [-8.0, 3.0, 0.0], [0.0, -5.0, 0.0]];
    for body in [
        r#"<path d="M10 0 A10 5 0 1 1 0-5"/>"#,
        r#"<path d="M0-5 a5 10 90 1 0 10 5 L9 0 H8 V-1 z"/>"#,
        r#"<ellipse rx="10" ry="5px"/>"#,
        r#"<circle cx="1" r="5" transform="matrix(2 0 0 1 -2 0)"/>"#,
    ] {
        assert_follows(&spline(read(svg(body))), &ellipse, body);
    }
    let polygon = corners(&spline(read(svg(r#"<polygon points="0,0 2,0 3,1 2,2 0,2"/>"#))));
    assert_eq!(polygon[2..], [[3.0, 1.0, 0.0], [2.0, 2.0, 0.0], [0.0, 2.0, 0.0], [0.0; 3]]);
    let circle = [[24.0, 0.0, 0.0], [0.0, -24.0, 0.0], [-14.4, 19.2, 0.0], [-24.0, 0.0, 0.0]];
    for body in [
        r#"<ellipse rx="24"/>"#,
        r#"<ellipse rx="auto" ry="18pt"/>"#,
        r#"<rect x="-24" y="-24" width="48" height="0.5in" rx="30"/>"#,
    ] {
        assert_follows(&spline(read(svg(body))), &circle, body);
    }
}

#[test]
fn an_svg_that_could_be_misread_is_refused_or_noted() {
    for (body, message) in [
        (r#"<path id="a" d="M0 0Q1 1 2 0M5 5Q6 6 7 5"/>"#, "2 curves: 1 `a` (path, degree 2"),
        (r#"<path d="M0 0Q1 1 2 0Q3"/>"#, "the path data is malformed"),
        (r#"<g style="transform: scale(2)"><circle r="1"/></g>"#, "a CSS transform"),
        (r#"<svg viewBox="0 0 1 1"><circle r="1"/></svg>"#, "an inner viewBox"),
        (r#"<circle r="1" transform="twist(2)"/>"#, "is not a transform"),
        (r#"<circle r="1em"/>"#, "without a unit"),
        (r#"<polyline points="0,0 1,1 2"/>"#, "pairs of numbers"),
        (r##"<g id="a"><use href="#a"/></g>"##, "the nesting"),
        ("<g>", "not valid XML"),
    ] {
        assert_refused(read(svg(body)), message);
    }
    assert!(read(svg(&("<g>".repeat(100_000) + &"</g>".repeat(100_000)))).is_err());
    let scaled = r#"<svg width="800" viewBox="0 0 8 8"><circle r="1"/></svg>"#;
    assert!(read(scaled).unwrap().notes[0].contains("units of the viewBox"));
}

fn line([x1, y1, x2, y2]: [f64; 4]) -> String {
    format!("0 LINE 10 {x1} 20 {y1} 11 {x2} 21 {y2} ")
}

#[test]
fn lines_and_arcs_are_joined_as_far_as_a_junction() {
    let arc = "0 ARC 10 10 20 5 40 5 50 270 51 0 ";
    let hook = line([15.0, 20.0, 15.0, 5.00001]) + &line([0.0, 0.0, 10.0, 0.0]) + arc;
    let on_hook =
        [[0.0; 3], [5.0, 0.0, 0.0], [13.0, 1.0, 0.0], [15.0, 9.0, 0.0], [15.0, 20.0, 0.0]];
    let joined = spline(read(dxf("", &hook.replace("5.00001", "5"))));
    assert_follows(&joined, &on_hook, "hook");
    assert!(on_hook.iter().all(|&point| distance(&spline(read(dxf("", &hook))), point) < 1e-4));
    let count = |entities: String| parts(read_chosen(dxf("", &entities), "all")).len();
    assert_eq!(count(hook.clone() + &line([10.0, 0.0, 10.0, -4.0])), 3);
    assert_eq!(count(hook.replace("5.00001", "5.1")), 2);
    assert_eq!(count(hook.replace("0 ARC", "0 ARC 8 other")), 3);
    let square =
        [[0.0, 0.0, 1.0, 0.0], [1.0, 1.0, 0.0, 1.0], [1.0, 1.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
    let expected = [[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0], [0.0; 3]];
    assert_eq!(corners(&spline(read_chosen(dxf("", &square.map(line).concat()), "all"))), expected);
}

#[test]
fn all_takes_straight_lines_too_and_numbers_them_last() {
    let text = dxf("", &(line([7.0, 0.0, 9.0, 0.0]) + "0 CIRCLE 10 0 20 0 30 1 40 5"));
    let [Definition::Spline(circle), Definition::Spline(rule)] =
        &parts(read_chosen(&text, "all"))[..]
    else {
        panic!("not two splines");
    };
    assert_eq!((circle.degree, circle.dimension, rule.dimension), (2, 3, 3));
    assert_eq!(corners(rule), [[7.0, 0.0, 0.0], [9.0, 0.0, 0.0]]);
    assert_eq!(corners(&spline(read_chosen(&text, "2"))), corners(rule));
}

#[test]
fn a_block_on_layer_0_takes_the_layer_of_its_insert() {
    let block = "0 BLOCK 2 B 0 CIRCLE 8 0 10 0 20 0 40 5 0 ENDBLK";
    let text = dxf(block, "0 INSERT 8 wire 2 B 10 1 20 2 0 CIRCLE 8 hole 10 0 20 0 40 1");
    assert_follows(&spline(read_chosen(text, "wire")), &[[6.0, 2.0, 0.0], [4.0, 6.0, 0.0]], "wire");
}

/// y = x² from -3 to 3.
const PARABOLA: &str = r#"<path d="M-3 9 Q0-9 3 9"/>"#;

#[test]
fn what_an_svg_hides_or_uses_as_a_letter_is_not_the_curve() {
    let glyph = r##"<defs><path id="g" d="M0 0Q.2 .4 .4 0z"/></defs><use href="#g"/><use href="#g" x="1"/>"##;
    for other in [
        r#"<style>.a{display:none}</style><g class="b a"><circle r="1"/></g>"#,
        r#"<style><![CDATA[ #c, g > circle { visibility: hidden } ]]></style><g><circle r="1"/></g>"#,
        r#"<style>circle{display:none!important} path{display:none} svg path{display:inline}</style>
            <circle style="display:inline" r="1"/>"#,
        r#"<circle style="-inkscape-font:'a b';opacity:0" r="1"/>"#,
        glyph,
    ] {
        for wanted in ["all", "none"] {
            let text = svg(&format!("{other}{PARABOLA}"));
            let reading = if wanted == "all" { read_chosen(text, wanted) } else { read(text) };
            assert_follows(&spline(reading), &[-3.0, 1.0, 3.0].map(|x| [x, x * x, 0.0]), other);
        }
    }
    let moved = r#"<style>.a{transform:scale(2)}</style><circle class="a" r="1"/>"#;
    assert_refused(read(svg(moved)), "a CSS transform");
}

#[test]
fn a_clip_path_cuts_the_curve() {
    let clipped = |region: &str| {
        let clip = format!(r#"<clipPath id="c">{region}</clipPath>"#);
        read_chosen(svg(&format!(r##"{clip}<g clip-path="url(#c)">{PARABOLA}</g>"##)), "all")
    };
    let on = |xs: [f64; 3]| xs.map(|x| [x, x * x, 0.0]);
    for (region, expected) in [
        (r#"<rect x="-1" width="9" height="4"/>"#, [-1.0, 0.0, 2.0]),
        (r#"<rect width="2" height="9" transform="translate(1)"/>"#, [1.0, 2.0, 3.0]),
        (r#"<path d="M-2 0L3 5V-9"/>"#, [-1.0, 0.0, 2.0]),
    ] {
        assert!(clipped(region).unwrap().notes[0].contains("is clipped"));
        assert_follows(&spline(clipped(region)), &on(expected), region);
    }
    let end = point_at(&spline(clipped(r#"<circle r="1.4142135623731"/>"#)), 1.0);
    assert!((end - Vector3::new(1.0, 1.0, 0.0)).norm() < 1e-4);
    assert_eq!(parts(clipped(r#"<rect x="-5" y="1" width="10" height="3"/>"#)).len(), 2);
    assert!(clipped(r#"<rect x="-3" width="6" height="9"/>"#).unwrap().notes.is_empty());
    assert!(clipped("<text>a</text>").unwrap().notes[0].contains("was ignored"));
}

#[test]
fn a_trace_is_in_the_pixels_of_the_picture_under_it() {
    /// The header of a PNG file of 400 × 200.
    const PNG: &str = "data:image/png;base64,iVBORw0KGgoAAAANSUhEUgAAAZAAAADI&#10;CAIAAAAAAAAA";
    let traced = |image: String| {
        let reading = read(svg(&format!(r#"<image {image}/><path d="M20 30 60 50"/>"#))).unwrap();
        (reading.notes.concat(), corners(&spline(Ok(reading)))[0].map(|c| (c * 1e6).round() / 1e6))
    };
    for (place, first) in [
        (r#"x="10" y="20" width="100" height="50""#, [39.5, 39.5, 0.0]),
        (r#"x="10" width="100" height="100""#, [39.5, 19.5, 0.0]),
        (r#"width="100" height="100" preserveAspectRatio="none""#, [79.5, 59.5, 0.0]),
        (r#"transform="translate(10 0) scale(.5)""#, [19.5, 59.5, 0.0]),
        (r#"x="300" width="100" height="50""#, [20.0, 30.0, 0.0]),
    ] {
        let (note, point) = traced(format!(r#"{place} href="{PNG}""#));
        assert_eq!((point, note.contains("400 × 200")), (first, first[0] != 20.0), "{place}");
    }
    let (note, point) = traced(r#"x="12" y="8" width="90" height="90" href="lost.png""#.into());
    assert!(note.contains("not found") && point == [7.5, 21.5, 0.0]);
    let large = format!(r#"href="{PNG}{}""#, "A".repeat(36 << 20)).replace("&#10;", "");
    assert_eq!(traced(large).1, [19.5, 29.5, 0.0]);
}
