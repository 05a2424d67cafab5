//! The curve N(t, s) = 0, the fibres that the search solved, and the branch that one eye owns.
//!
//! The curve is drawn from its own fibres: those over t give its shallow parts and those over s its
//! steep ones. Roots are joined only to near neighbours, so no line crosses from branch to branch.

use crate::curve::Curve;
use crate::error::{Error, Result};
use crate::limits;
use crate::plot::chart::Chart;
use crate::plot::layer::PagePoint;
use crate::plot::lettering::number;
use crate::plot::page::PanelArea;
use crate::plot::scale::Scale;
use crate::plot::style::{BLUE, GREY, Pen, SKY, Symbol, VERMILION};
use crate::poly::roots::RootFinder;
use crate::recognize::Effort;
use crate::recognize::rays::Fibres;
use crate::register::candidate::Candidate;
use crate::register::curves::judged::Judged;
use crate::scene::{Scene, Side};
use crate::solve::Solution;
use crate::solve::search::first_side;
use std::f64::consts::FRAC_PI_2;

/// Fibres across the panel in each direction: two for each pixel.
const FIBRES: usize = 700;
/// Roots are joined up to this slope. Above 1, the two directions overlap.
const STEEPEST: f64 = 2.0;
/// A root belongs to an eye if its ray misses the eye by no more than twice the least miss in its
/// fibre, and by less than this angle.
const OWNED: f64 = 0.15;
/// Noise slides a root along the image by up to this many times the eye's distance.
const SLIDE: f64 = 100.0;
/// Misses below this angle are all rounding.
const EXACT_MISS: f64 = 1e-6;

const CURVE: Pen = Pen::solid(GREY, 1.0);
const BRANCH: Pen = Pen::solid(VERMILION, 2.6);
const FIBRE: Pen = Pen::solid(SKY, 0.9);
const ROOT: Symbol = Symbol::Dot(BLUE, 2.2);

/// Lays a curve's parameter along an axis. The whole line is drawn through the arctangent.
struct ParameterAxis<'a> {
    curve: &'a Curve,
    /// For a whole curve, the t at the middle of the axis and the change in t over a quarter of it.
    bend: Option<[f64; 2]>,
    range: [f64; 2],
}

impl<'a> ParameterAxis<'a> {
    fn new(curve: &'a Curve, positions: impl Iterator<Item = f64>) -> Self {
        if !curve.is_whole() {
            let range = [0.0, curve.path().piece_count() as f64].map(|end| curve.parameter_at(end));
            return Self { curve, bend: None, range };
        }
        let mut parameters: Vec<f64> =
            positions.map(|position| curve.parameter_at(position)).collect();
        parameters.sort_by(f64::total_cmp);
        let quartile = |rank: usize| parameters[parameters.len() * rank / 4];
        let scale = 10f64.powf(((quartile(3) - quartile(1)) / 2.0).log10().trunc());
        let center = (quartile(2) / scale / 2.0).trunc() * 2.0 * scale;
        let bend =
            if scale.is_normal() && center.is_finite() { [center, scale] } else { [0.0, 1.0] };
        Self { curve, bend: Some(bend), range: [-FRAC_PI_2, FRAC_PI_2] }
    }

    fn place_of(&self, t: f64) -> f64 {
        self.bend.map_or(t, |[center, scale]| ((t - center) / scale).atan())
    }

    fn place(&self, position: f64) -> f64 {
        self.place_of(self.curve.parameter_at(position))
    }

    /// The position of each of the evenly spaced fibres.
    fn positions(&self) -> impl Iterator<Item = Option<f64>> {
        (0..FIBRES).map(|index| {
            let [first, last] = self.range;
            let place = first + (last - first) * (index as f64 + 0.5) / FIBRES as f64;
            self.curve.position_of(
                self.bend.map_or(place, |[center, scale]| center + scale * place.tan()),
            )
        })
    }

    fn scale(&self, name: &str, room: f64) -> Scale {
        const STEPS: [f64; 9] =
            [f64::NEG_INFINITY, -2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0, f64::INFINITY];
        let Some([center, scale]) = self.bend else {
            return Scale::along(room, self.range, name);
        };
        let ticks = STEPS.map(|step| (step.atan(), number(center + scale * step, 9))).into();
        Scale { range: self.range, is_log: false, ticks, label: name.into() }
    }
}

struct Tracer<'a> {
    scene: &'a Scene<'a>,
    /// For the space curve and for the image.
    axes: [ParameterAxis<'a>; 2],
    finder: RootFinder,
}

/// A position on the space curve and one on the image.
type FibreRoot = [f64; 2];

impl Tracer<'_> {
    fn solve(&mut self, fixed: Side, positions: &[Option<f64>]) -> Vec<Vec<FibreRoot>> {
        let mut fibres = Fibres::new(self.scene, fixed);
        let mut solve = |position: f64| {
            let pair =
                |&root| if fixed == Side::Space { [position, root] } else { [root, position] };
            Some(fibres.roots(position, &mut self.finder)?.iter().map(pair).collect())
        };
        positions.iter().map(|position| position.and_then(&mut solve).unwrap_or_default()).collect()
    }

    fn at(&self, chart: &Chart, [t, s]: &FibreRoot) -> PagePoint {
        chart.at(self.axes[0].place(*t), self.axes[1].place(*s))
    }

    /// The roots of one fibre whose rays pass through the candidate's eye.
    fn owned(&self, roots: &[FibreRoot], candidate: &Candidate) -> Vec<FibreRoot> {
        let miss = |&[t, s]: &FibreRoot| {
            let [a, b] =
                [candidate.view.matrix() * self.scene.space.at(t), self.scene.image.path.at(s)]
                    .map(|point| point.xy().push(point.w).normalize());
            a.cross(&b).norm()
        };
        let least = roots.iter().map(miss).fold(f64::INFINITY, f64::min);
        let limit = (2.0 * least)
            .min(SLIDE * candidate.projection.distance / self.scene.frame.unit)
            .min(OWNED)
            + EXACT_MISS;
        roots.iter().copied().filter(|root| miss(root) <= limit).collect()
    }

    /// Joins the roots of neighbouring fibres, which are spaced along the page's `axis`.
    fn draw(
        &self,
        cell: &mut PanelArea,
        chart: &Chart,
        fibres: &[Vec<FibreRoot>],
        axis: usize,
        pen: Pen,
    ) {
        /// A shorter run is a speck where another branch crosses, or a root's rounding error.
        const SHORTEST: usize = 3;
        let reach = STEEPEST * cell.area.sides().max() / FIBRES as f64;
        let mut open: Vec<Vec<PagePoint>> = Vec::new();
        for roots in fibres.iter().chain([&Vec::new()]) {
            let mut extended = Vec::with_capacity(roots.len());
            for point in roots.iter().map(|root| self.at(chart, root)) {
                let step = |run: &Vec<PagePoint>| (run[run.len() - 1] - point)[1 - axis].abs();
                let steps = open.iter().map(step).enumerate().filter(|(_, step)| *step <= reach);
                let nearest = steps.min_by(|a, b| a.1.total_cmp(&b.1));
                let mut run = nearest.map_or(Vec::new(), |(index, _)| open.swap_remove(index));
                run.push(point);
                extended.push(run);
            }
            for run in std::mem::replace(&mut open, extended) {
                if run.len() >= SHORTEST {
                    cell.data().line(run, pen);
                }
            }
        }
    }
}

pub fn draw(
    cell: &mut PanelArea,
    solution: &Solution,
    candidate: Option<&Candidate>,
) -> Result<()> {
    /// Samples that suffice to find a parameter's quartiles.
    const SAMPLES: usize = 32;
    let scene = &solution.scene;
    if scene.frame.optics.is_some() {
        let cause =
            "the fibres panel needs the image's plane, and this camera's orientation is sought";
        return Err(Error::input(cause, "leave that panel out, or give the camera's `rotation`"));
    }
    if scene.problem.space.parts().len().max(scene.image_curve.parts().len()) > 1 {
        let cause = "the fibres panel needs one curve on each side";
        return Err(Error::input(cause, "leave that panel out"));
    }
    if scene.space.piece_count().max(scene.image.path.piece_count()) > limits::FIBRE_PANEL_SPANS {
        let what = "for the fibres panel, the number of spans";
        return Err(Error::limit(what, limits::FIBRE_PANEL_SPANS, "leave that panel out"));
    }
    let axes = [
        ParameterAxis::new(&scene.problem.space, scene.space_lengths.spread(SAMPLES)),
        ParameterAxis::new(&scene.image_curve, scene.image_lengths.spread(SAMPLES)),
    ];
    let room = cell.area.sides();
    let (x, y) =
        (axes[0].scale("t, on the space curve", room.x), axes[1].scale("s, on the image", room.y));
    let chart = Chart::new(cell, x, y);
    let mut tracer = Tracer { scene, axes, finder: RootFinder::new(scene.problem.roots) };

    let dense = [(0, Side::Space), (1, Side::Image)].map(|(axis, side)| {
        let positions: Vec<_> = tracer.axes[axis].positions().collect();
        tracer.solve(side, &positions)
    });
    (0..2).for_each(|axis| tracer.draw(cell, &chart, &dense[axis], axis, CURVE));
    cell.key(Symbol::Stroke(CURVE), "N(t, s) = 0");
    if let Some(candidate) = candidate {
        for (axis, fibres) in dense.iter().enumerate() {
            let owned: Vec<_> = fibres.iter().map(|roots| tracer.owned(roots, candidate)).collect();
            tracer.draw(cell, &chart, &owned, axis, BRANCH);
        }
        cell.key(Symbol::Stroke(BRANCH), "branch of the eye");
    }

    let (side, positions) = searched(solution);
    for position in positions.iter().flatten() {
        let line = match side {
            Side::Space => chart.upright(tracer.axes[0].place(*position)),
            Side::Image => chart.level(tracer.axes[1].place(*position)),
        };
        cell.data().line(line, FIBRE);
    }
    for root in tracer.solve(side, &positions).iter().flatten() {
        cell.data().symbol(tracer.at(&chart, root), ROOT);
    }
    cell.key(Symbol::Stroke(FIBRE), "fibres");
    cell.key(ROOT, "their roots");
    chart.frame(cell);
    Ok(())
}

/// The two fibres of the paper's method, or those of the default method's first search.
fn searched(Solution { scene, report, .. }: &Solution) -> (Side, Vec<Option<f64>>) {
    if !report.fibres.is_empty() {
        let positions = report.fibres.iter().map(|fibre| scene.problem.space.position_of(fibre.t));
        return (Side::Space, positions.collect());
    }
    let (side, count) = (first_side(scene, Judged::of(scene)), Effort::FIRST.fibres);
    let table = if side == Side::Space { &scene.space_lengths } else { &scene.image_lengths };
    (side, table.spread(count).map(Some).collect())
}
