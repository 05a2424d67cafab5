//! The curves on top of each other, with a comb that magnifies the gaps and a ring on the worst.

use crate::distance::Ball;
use crate::plot::bounds::Bounds;
use crate::plot::drawing::{Drawing, Shown};
use crate::plot::gauge::{Gap, Profile};
use crate::plot::lettering::{length, number};
use crate::plot::outline::stations;
use crate::plot::page::Cell;
use crate::plot::stage::Stage;
use crate::plot::style::{
    BLACK, CURVE_PENS, GREEN, OUTLIER, Pen, SILVER, Symbol, VERMILION, WORST, faded, measured_dot,
};
use nalgebra::Vector3;

/// The longest tooth is at most this share of the view.
const TOOTH: f64 = 0.1;
/// Page length between two teeth.
const TOOTH_SPACING: f64 = 4.5;
const COMB: Pen = Pen::solid(faded(GREEN, 0.8), 0.7);
const WINDOW: Pen = Pen::dashed(SILVER, 1.0);

/// The view widens for the second curve by at most `reach` times the size of the first.
pub fn draw(cell: &mut Cell, drawing: &Drawing, reach: f64) {
    let bounds = drawing.bounds(reach);
    // A comb of rounding errors would show nothing.
    let comb = drawing.profiles.iter().find(|profile| !drawing.is_negligible(profile.distance));
    let comb = comb.and_then(|profile| Comb::new(profile, &bounds));
    let tips = comb.iter().filter(|comb| comb.magnification > 1.0).flat_map(Comb::tips);
    let bounds = bounds.with(tips);
    let stage = match &drawing.axes {
        Some(axes) => Stage::flat(cell, &bounds, axes),
        None => {
            Stage::spatial(cell, &bounds, &drawing.curves.iter().map(shape).collect::<Vec<_>>())
        }
    };

    if let Some(comb) = &comb {
        comb.draw(cell, &stage);
    }
    for (index, (curve, pen)) in drawing.curves.iter().zip(CURVE_PENS).enumerate() {
        // A lone curve is the fit of its points, and goes on top of them.
        let is_lone_fit = drawing.curves.len() == 1 && curve.cloud.is_some();
        if is_lone_fit {
            dots(cell, &stage, curve, index);
        }
        let pen = if is_lone_fit { CURVE_PENS[1] } else { pen };
        stage.curve(cell, &curve.within(&stage.bounds), pen);
        cell.key(Symbol::Stroke(pen), curve.name);
        if !is_lone_fit {
            dots(cell, &stage, curve, index);
        }
    }
    if let Some(comb) = &comb {
        let text = match comb.magnification {
            1.0 => "gaps, true to scale".into(),
            factor => format!("gaps, magnified {} times", number(factor, 1)),
        };
        cell.key(Symbol::Comb(COMB), &text);
    }
    if let Some(gap) = drawing.worst.filter(|_| !drawing.is_exact()) {
        worst(cell, &stage, &gap, comb.map_or(1.0, |comb| comb.magnification));
    }
    if let (Some(ball), Some(_)) = (&drawing.window, &drawing.axes) {
        window(cell, &stage, ball);
    }
    stage.finish(cell);
}

fn shape(curve: &Shown) -> Vec<Vector3<f64>> {
    /// Enough to tell how a curve spreads.
    const SAMPLES: usize = 100;
    let stations = stations(&curve.strands, SAMPLES).into_iter();
    stations.map(|station| curve.path.point(station.position)).collect()
}

/// The symbol for the points of the curve with this index.
pub fn dot_symbol(index: usize, count: usize) -> Symbol {
    match measured_dot(count) {
        Symbol::Dot(_, radius) if index > 0 => Symbol::Dot(VERMILION, radius),
        dot => dot,
    }
}

fn dots(cell: &mut Cell, stage: &Stage, curve: &Shown, index: usize) {
    let Some(cloud) = &curve.cloud else { return };
    let symbol = dot_symbol(index, cloud.dots.len());
    cloud.inliers().for_each(|dot| stage.symbol(cell, &dot.gap.ends[0], symbol));
    cell.key(dot_symbol(index, 1), &cloud.inlier_label(curve.points_name));
    cloud.outliers().for_each(|dot| stage.symbol(cell, &dot.gap.ends[0], OUTLIER));
    if cloud.outliers().next().is_some() {
        cell.key(OUTLIER, &cloud.outlier_label());
    }
}

fn worst(cell: &mut Cell, stage: &Stage, gap: &Gap, magnification: f64) {
    if magnification == 1.0 {
        stage.segment(cell, gap.ends, Pen::solid(BLACK, 1.2));
    }
    stage.symbol(cell, &gap.ends[0], WORST);
    let remark = if stage.bounds.holds(&gap.ends[0]) { "" } else { ", out of view" };
    cell.key(WORST, &format!("worst gap {}{remark}", length(gap.length)));
}

fn window(cell: &mut Cell, stage: &Stage, ball: &Ball) {
    const CORNERS: u16 = 360;
    let corner = |degrees: u16| {
        let (y, x) = f64::from(degrees).to_radians().sin_cos();
        stage.at(&(ball.center + Vector3::new(x, y, 0.0) * ball.radius))
    };
    let before = cell.layer.marks.len();
    cell.data().line((0..=CORNERS).map(corner), WINDOW);
    if cell.layer.marks.len() > before {
        cell.key(Symbol::Stroke(WINDOW), "window");
    }
}

struct Comb<'a> {
    profile: &'a Profile,
    /// 1, 2 or 5 times a power of ten.
    magnification: f64,
}

impl<'a> Comb<'a> {
    fn new(profile: &'a Profile, view: &Bounds<3>) -> Option<Self> {
        let longest = profile.gaps.iter().map(|(_, gap)| gap.length).fold(0.0, f64::max);
        let most = (TOOTH * view.size() / longest).max(1.0);
        let decade = 10f64.powf(most.log10().floor());
        let mut round = [5.0, 2.0, 1.0].into_iter().map(|digit| digit * decade);
        let magnification = round.find(|&factor| factor <= most && factor.is_finite())?;
        Some(Self { profile, magnification })
    }

    fn tooth(&self, gap: &Gap) -> [Vector3<f64>; 2] {
        let [root, foot] = gap.ends;
        // Slack shortens a gap. A warped image lengthens it out of the page.
        let counted = (gap.length / (foot - root).norm()).min(1.0);
        [root, root + (foot - root) * counted * self.magnification]
    }

    fn tips(&self) -> impl Iterator<Item = Vector3<f64>> {
        self.profile.gaps.iter().map(|(_, gap)| self.tooth(gap)[1])
    }

    fn draw(&self, cell: &mut Cell, stage: &Stage) {
        // Gaps at true scale are long, and would hide the curves if they stood as close.
        let (spacing, pen) = match self.magnification {
            1.0 => (2.0 * TOOTH_SPACING, Pen { color: faded(GREEN, 0.5), ..COMB }),
            _ => (TOOTH_SPACING, COMB),
        };
        let mut last = None::<Vector3<f64>>;
        for (_, gap) in &self.profile.gaps {
            if last.is_none_or(|root| (gap.ends[0] - root).norm() * stage.zoom >= spacing) {
                stage.segment(cell, self.tooth(gap), pen);
                last = Some(gap.ends[0]);
            }
        }
    }
}
