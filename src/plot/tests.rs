use super::bounds::BoundingBox;
use super::find::plot;
use super::layer::{Graphic, Layer, PagePoint, Rect};
use super::lettering::{Align, coordinates, number};
use super::options::{Panel, PlotOptions};
use super::outline::{self, outline, stations};
use super::scale::Scale;
use super::style::{BLACK, CURVE_PENS, GREEN, Pen};
use super::*;
use crate::camera::known::Camera;
use crate::curve::Curve;
use crate::definition::Definition;
use crate::problem::{Placement, Problem};
use crate::solve::Solution;
use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const CIRCLE: &str = "(1-t^2)/(1+t^2), 2t/(1+t^2)";

fn curve(formulas: &str) -> Curve {
    Curve::from_formulas(formulas).unwrap()
}

fn picture(problem: &Problem, panels: &[Panel]) -> Plot {
    plot(problem, &PlotOptions { panels: panels.into(), ..PlotOptions::default() }).unwrap()
}

/// The lines of one colour, whatever their opacity.
fn lines(plot: &Plot, wanted: style::Color) -> Vec<&[PagePoint]> {
    let lines = plot.marks.iter().filter_map(|mark| match mark {
        Graphic::Line { points, color, .. } if style::faded(*color, 1.0) == wanted => {
            Some(&points[..])
        }
        _ => None,
    });
    lines.collect()
}

fn texts(plot: &Plot) -> impl Iterator<Item = (&str, Rect)> {
    plot.marks.iter().filter_map(|mark| {
        let Graphic::Text { text, at, align, lettering } = mark else { return None };
        let (width, half) = (lettering.width(text), 0.4 * lettering.size);
        let start = match align {
            Align::Start => 0.0,
            Align::Middle => -width / 2.0,
            Align::End => -width,
        };
        let corners = [PagePoint::new(start, -half), PagePoint::new(start + width, half)];
        let corners =
            corners.map(|corner| at + if lettering.is_turned { corner.yx() } else { corner });
        Some((text.as_str(), Rect::around(corners)?))
    })
}

#[test]
fn a_hyperbola_is_split_at_its_pole_and_clipped() {
    let bounds = BoundingBox::new([-4.0; 3], [4.0; 3]);
    let strands = outline(curve("t - 1/3, 1/(t - 1/3)").path(), &bounds);
    assert_eq!(strands.len(), 2);
    for strand in &strands {
        for pair in strand.windows(2) {
            let middle = (pair[0].point + pair[1].point) / 2.0;
            assert_relative_eq!(middle.x * middle.y, 1.0, epsilon = 0.01);
        }
        for end in [strand[0], strand[strand.len() - 1]] {
            assert_relative_eq!(end.point.amax(), 4.0, epsilon = 1e-12);
        }
    }
}

#[test]
fn stations_are_evenly_spaced_whatever_the_parameter() {
    let circle = curve("(1-(50t)^2)/(1+(50t)^2), 100t/(1+(50t)^2)");
    let strands = outline(circle.path(), &BoundingBox::new([-2.0; 3], [2.0; 3]));
    for pair in stations(&strands, 100).windows(2) {
        let [a, b] = [0, 1].map(|end| circle.path().point(pair[end].position));
        assert_relative_eq!((a - b).norm(), std::f64::consts::TAU / 100.0, max_relative = 0.03);
    }
}

/// A circle, seen by a frame in which the image is the ellipse with half axes 1 and 1/2.
fn framed() -> Problem {
    let space = curve(&format!("{CIRCLE}, 1"));
    let mut problem = Problem::new(space, curve("(1-t^2)/(1+t^2), 7 + t/(1+t^2)"));
    problem.placement = Some(Placement::frame([0.0; 3], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0]));
    problem
}

#[test]
fn the_overlay_has_equal_scales_and_pixel_rows_run_downwards() {
    let options =
        PlotOptions { panels: vec![Panel::Overlay], candidates: vec![1], ..PlotOptions::default() };
    let plot = plot(&framed(), &options).unwrap();
    let image = Rect::around(lines(&plot, CURVE_PENS[0].color)[0].iter().copied()).unwrap();
    assert_relative_eq!(image.sides().x / image.sides().y, 2.0, epsilon = 0.01);
    let height = |label: &str| texts(&plot).find(|(text, _)| *text == label).unwrap().1.center().y;
    assert_relative_eq!(height("7"), image.center().y, epsilon = 0.5);
    assert_relative_eq!(height("7.5"), image.high.y, epsilon = 0.5);
}

#[cfg(feature = "cli")]
#[test]
fn the_comb_is_magnified_as_much_as_it_says() {
    let circles = [curve(CIRCLE), curve("1.003(1-t^2)/(1+t^2), 2.006t/(1+t^2)")];
    let comparison =
        crate::solve::compare::Comparison::new(&circles[0], &circles[1], None).unwrap();
    let plot =
        curves::of_comparison(&comparison, circles.each_ref(), &PlotOptions::default()).unwrap();
    assert!(texts(&plot).any(|(text, _)| text == "residuals, magnified 50 times"));
    let circle = Rect::around(lines(&plot, CURVE_PENS[0].color)[0].iter().copied()).unwrap();
    for tooth in &lines(&plot, GREEN)[..100] {
        let tip = (tooth[1] - circle.center()).norm() / (circle.size() / 2.0);
        assert_relative_eq!(tip, 1.0 + 50.0 * 0.003, epsilon = 2e-3);
    }
}

#[test]
fn the_branch_of_a_vertical_shadow_is_the_diagonal() {
    let plot = picture(&Problem::new(curve("t, t^2, t^3"), curve("s, s^2, 0")), &[Panel::Fibres]);
    let mut runs = lines(&plot, style::VERMILION);
    runs.pop(); // The legend's.
    let branch = Rect::around(runs.concat()).unwrap();
    assert!(branch.sides().min() > 280.0);
    for point in runs.concat() {
        let shares = (point - branch.low).component_div(&branch.sides());
        assert_relative_eq!(shares.x + shares.y, 1.0, epsilon = 5e-3);
    }
}

#[test]
fn no_text_overlaps_other_text_or_leaves_the_page() {
    let far = |formulas: &str| curve(&formulas.replace(',', " + 5e6,"));
    let cubic = Problem::new(far("t, t^2, t^3"), far("s, s^2, 0"));
    for problem in [framed(), cubic] {
        let plot =
            picture(&problem, &[Panel::Overlay, Panel::Deviation, Panel::Scene, Panel::Fibres]);
        let (texts, page): (Vec<_>, _) =
            (texts(&plot).collect(), Rect::new([0.0; 2], plot.size.into()));
        for (index, (text, a)) in texts.iter().enumerate() {
            assert!(page.holds(&a.low) && page.holds(&a.high), "{text} leaves the page");
            for (other, b) in &texts[..index] {
                assert!(
                    (a.high.inf(&b.high) - a.low.sup(&b.low)).min() <= 0.0,
                    "{text} overlaps {other}"
                );
            }
        }
    }
}

#[test]
fn a_png_line_has_the_ink_of_its_area_and_soft_edges() {
    let (mut marks, size) = (Vec::new(), PagePoint::new(100.0, 100.0));
    let mut layer = Layer { marks: &mut marks, bounds: Rect::new([0.0; 2], size.into()) };
    layer.line([PagePoint::new(10.0, 10.0), PagePoint::new(90.0, 70.0)], Pen::solid(BLACK, 3.0));
    layer.fill([[10.0, 60.0], [40.5, 90.0], [10.0, 90.0]].map(PagePoint::from), BLACK);
    let file = Plot { marks, size, png_size: [100; 2], svg_size: [100; 2] }.to_png().unwrap();
    let mut pixels = vec![0; 3 * 100 * 100];
    png::Decoder::new(std::io::Cursor::new(file))
        .read_info()
        .unwrap()
        .next_frame(&mut pixels)
        .unwrap();
    let shares =
        || pixels.iter().step_by(3).map(|&red| f64::from(255 - red) / f64::from(255 - BLACK.0));
    let area = 100.0 * 3.0 + std::f64::consts::PI * 1.5 * 1.5 + 30.5 * 30.0 / 2.0;
    assert_relative_eq!(shares().sum::<f64>(), area, max_relative = 0.01);
    assert!(shares().filter(|share| (0.1..0.9).contains(share)).count() > 150);
}

#[test]
fn numbers_and_ticks_are_set_as_in_a_paper() {
    assert_eq!(number(-4.1234e-5, 3), "−4.12×10⁻⁵");
    assert_eq!(coordinates(&[0.999_83, -3e-15, 12.345_678], 5), "(1, 0, 12.346)");
    let scale = Scale::linear([499_999.999_5, 500_000.003_5], 8e-4, "x");
    assert_eq!(scale.label, "x − 500000 (×10⁻³)");
    assert_eq!(
        scale.ticks.iter().map(|tick| &tick.1[..]).collect::<Vec<_>>(),
        ["0", "1", "2", "3"]
    );
}

fn dots(plot: &Plot, wanted: style::Color) -> Vec<PagePoint> {
    let dots = plot.marks.iter().filter_map(|mark| match mark {
        Graphic::Dot { center, color, .. } if style::faded(*color, 1.0) == wanted => Some(*center),
        _ => None,
    });
    dots.collect()
}

/// Where the tick with this label stands.
fn tick(plot: &Plot, label: &str) -> PagePoint {
    texts(plot).filter(|(text, _)| *text == label).last().unwrap().1.center()
}

fn wire(t: f64) -> [f64; 3] {
    [(5.0 * t).cos() + t, (3.0 * t).sin() * t, 3.0 + (4.0 * t).sin() / 2.0]
}

/// 201 points of a wire, and their shadows from (0, 0, 6), which are `off` along y.
fn shadowed(off: impl Fn(usize) -> f64) -> (Curve, Vec<[f64; 2]>) {
    let points: Vec<_> = (0..=200).map(|k| wire(f64::from(k) / 100.0)).collect();
    let shadow =
        |(k, [x, y, z]): (usize, &[f64; 3])| [6.0 * x / (6.0 - z), 6.0 * y / (6.0 - z) + off(k)];
    (
        Curve::from_points(&points, None, None).unwrap(),
        points.iter().enumerate().map(shadow).collect(),
    )
}

fn jitter(k: usize) -> f64 {
    2e-3 * (k as f64 * 2.4).sin()
}

#[test]
fn the_worst_kept_point_is_ringed_at_its_index_and_outliers_do_not_set_the_axis() {
    let (space, image) = shadowed(|k| match k {
        100 => 3.5e-3,
        40 => 1.5,
        _ => jitter(k),
    });
    let problem = Problem::new(space, Curve::from_points(&image, None, None).unwrap());
    let solution = Solution::new(&problem).unwrap();
    let best = &solution.report.projections[0];
    assert_eq!(best.outliers.as_deref(), Some(&[40][..]));
    let plot = picture(&problem, &[Panel::Deviation]);
    let label = format!("worst residual {}", lettering::length(best.distance));
    for label in [&label, "outlier above the axis"] {
        assert!(texts(&plot).any(|(text, _)| text == label), "{label}");
    }
    let mut kept = dots(&plot, style::BLUE);
    kept.pop(); // The legend's.
    assert_eq!(kept.len(), 200);
    let highest = kept.iter().min_by(|a, b| a.y.total_cmp(&b.y)).unwrap();
    let ring = Rect::around(lines(&plot, BLACK)[0].iter().copied()).unwrap();
    assert_relative_eq!(ring.center(), *highest, epsilon = 0.1);
    assert_relative_eq!(highest.x, tick(&plot, "100").x, epsilon = 0.1);
    assert!(
        Rect::around(kept).unwrap().sides().y > 50.0,
        "an axis that held the outlier would leave them 1"
    );
}

#[test]
fn another_object_is_drawn_as_unmatched() {
    let (space, image) = shadowed(jitter);
    let stroke = |k: usize| [6.0 + (k as f64 / 20.0).sin(), k as f64 / 20.0 + jitter(k)];
    let parts = [image, (0..50).map(stroke).collect()]
        .map(|points| Curve::from_points(&points, None, None).unwrap().definition().clone());
    let mut problem = Problem::new(space, Curve::new(Definition::Several(parts.into())).unwrap());
    problem.matching = crate::problem::Match::ProjectionInImage;
    let plot = picture(&problem, &[Panel::Overlay]);
    // The legend has one more of each.
    assert_eq!(dots(&plot, style::UNMATCHED).len(), 51);
    assert!((195..=202).contains(&dots(&plot, style::SKY).len()));
}

#[cfg(feature = "cli")]
#[test]
fn no_line_joins_separate_parts() {
    let side =
        |y: f64| Curve::nurbs(1, &[], &[[0.0, y], [1.0, y]], &[]).unwrap().definition().clone();
    let sets =
        [0.0, 0.01].map(|y| Curve::new(Definition::Several(vec![side(y), side(1.0)])).unwrap());
    let comparison = crate::solve::compare::Comparison::new(&sets[0], &sets[1], None).unwrap();
    let options = PlotOptions { panels: vec![Panel::Overlay], ..PlotOptions::default() };
    let plot = curves::of_comparison(&comparison, sets.each_ref(), &options).unwrap();
    for pen in CURVE_PENS {
        let lines = lines(&plot, pen.color);
        assert_eq!(lines.len(), 3, "two sides and the legend");
        assert!(
            lines.iter().all(|line| line.iter().all(|point| (point.y - line[0].y).abs() < 1e-6))
        );
    }
}

#[test]
fn the_overlay_is_in_the_pixels_of_the_photograph() {
    // From the origin along z, through a lens that pulls the far end well in.
    let pixel = |[x, y, z]: [f64; 3]| {
        let bend = 1.0 - 0.3 * (x * x + y * y) / (z * z);
        [1000.0 + 1000.0 * bend * x / z, 500.0 + 1000.0 * bend * y / z]
    };
    let points: Vec<_> = (0..=200).map(|k| wire(f64::from(k) / 100.0)).collect();
    let pixels: Vec<_> = points.iter().copied().map(pixel).collect();
    let pixels: Vec<_> =
        pixels.iter().enumerate().map(|(k, &[x, y])| [x, y + 100.0 * jitter(k)]).collect();
    let [space, image] =
        [Curve::from_points(&points, None, None), Curve::from_points(&pixels, None, None)];
    let mut problem = Problem::new(space.unwrap(), image.unwrap());
    let camera = Camera::new([[1000.0, 0.0, 1000.0], [0.0, 1000.0, 500.0], [0.0, 0.0, 1.0]]);
    problem.placement = Some(camera.with_distortion(&[-0.3, 0.0, 0.0, 0.0]).unwrap().into());
    let plot = picture(&problem, &[Panel::Overlay]);
    let (left, right) = (tick(&plot, "1000").x, tick(&plot, "1200").x);
    let column = |point: &PagePoint| 1000.0 + 200.0 * (point.x - left) / (right - left);
    let dots = dots(&plot, style::SKY);
    assert_eq!(dots.len(), pixels.len() + 1);
    for (dot, pixel) in dots.iter().zip(&pixels) {
        assert_relative_eq!(column(dot), pixel[0], epsilon = 1e-3);
    }
    let projection = lines(&plot, CURVE_PENS[1].color)[0];
    assert_relative_eq!(column(&projection[projection.len() - 1]), pixels[200][0], epsilon = 1.0);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Small whole coefficients make poles, cusps and common factors likely. Rows of different
    /// degrees keep the space curve out of any plane and the image off any line, so each must solve.
    #[test]
    fn any_problem_is_drawn_within_the_page(
        rows in prop::array::uniform7(prop::array::uniform4(-2..=2i8)),
        lowest in 0..2usize,
        exponent in -12..12,
        is_shadow: bool,
    ) {
        let monic = |k: usize, degree: usize, unit: f64| {
            let row = rows[k][..degree].iter().chain(&[1]);
            row.map(|&c| f64::from(c) * unit).collect::<Vec<_>>()
        };
        let unit = 10f64.powi(exponent);
        let flat = |k: usize| [(0, 1.0), (1, unit), (2, unit)].map(|(row, unit)| monic(k + row, lowest + row, unit));
        let ([w, x, y], [v, a, b]) = (flat(0), flat(if is_shadow { 0 } else { 4 }));
        let space = Curve::rational([&x, &y, &monic(3, lowest + 3, unit)], &w, None).unwrap();
        let problem = Problem::new(space, Curve::rational([&a, &b], &v, None).unwrap());
        let solution = Solution::new(&problem).unwrap();
        prop_assert!(!is_shadow || !solution.report.projections.is_empty());
        let panels = vec![Panel::Overlay, Panel::Deviation, Panel::Scene, Panel::Fibres];
        let plot = find::of_solution(&solution, &PlotOptions { panels, ..PlotOptions::default() }).unwrap();
        let page = Rect::new([0.0; 2], plot.size.into());
        for mark in &plot.marks {
            if let Graphic::Line { points, .. } | Graphic::Fill { points, .. } = mark {
                prop_assert!(points.iter().all(|point| page.holds(point)));
            }
        }
        prop_assert!(!lines(&plot, CURVE_PENS[0].color).is_empty());
    }

    #[test]
    fn an_outline_holds_every_point_of_its_curve_in_the_box(
        rows in prop::array::uniform3(prop::array::uniform5(-1.0..1.0f64)),
        angle in -1.5..1.5f64,
    ) {
        let curve = Curve::rational([&rows[0], &rows[1]], &rows[2], None).unwrap();
        let point = curve.at(angle.tan()).unwrap().into();
        let bounds = BoundingBox::new([-3.0; 3], [3.0; 3]).with([point * 1.1]);
        let strands = outline(curve.path(), &bounds);
        prop_assert!(outline::points(&strands).all(|corner| bounds.grown(1e-9).holds(&corner)));
        let chords = strands.iter().flat_map(|strand| strand.windows(2));
        let chords = chords.map(|pair| crate::path::polyline::Chord::new(pair[0].point, pair[1].point, [0.0; 2]));
        let nearest = chords.map(|chord| chord.square_distance(&point)).fold(f64::INFINITY, f64::min);
        prop_assert!(nearest.sqrt() <= 1e-3 * bounds.size());
    }
}
