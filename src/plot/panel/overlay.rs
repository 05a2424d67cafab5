//! The curves on top of each other, with a comb that magnifies the residuals and a ring on the worst.

use crate::distance::extent::Ball;
use crate::plot::bounds::BoundingBox;
use crate::plot::cloud::Class;
use crate::plot::drawing::{Drawing, Shown, Worst};
use crate::plot::gauge::Residual;
use crate::plot::lettering::number;
use crate::plot::outline::{self, stations};
use crate::plot::page::PanelArea;
use crate::plot::stage::{PlaneAxes, Stage};
use crate::plot::style::{
    BLACK, CURVE_PENS, GREEN, OUTLIER, Pen, SILVER, SKY, Symbol, UNMATCHED, VERMILION, WORST,
    faded, measured_dot,
};
use crate::projection::photograph::through;
use nalgebra::Vector3;

/// The longest tooth is at most this share of the view.
const TOOTH: f64 = 0.1;
/// Page length between two teeth.
const TOOTH_SPACING: f64 = 4.5;
const COMB: Pen = Pen::solid(faded(GREEN, 0.8), 0.7);
const WINDOW: Pen = Pen::dashed(SILVER, 1.0);

/// The view widens for the second curve by at most `reach` times the size of the first.
pub fn draw(cell: &mut PanelArea, drawing: &Drawing, reach: f64) {
    let bounds = drawing.bounds(reach);
    let comb = Comb::new(combed(drawing), &bounds);
    let tips = comb.iter().filter(|comb| comb.magnification > 1.0).flat_map(Comb::tips);
    let bounds = bounds.with(tips);
    let stage = match &drawing.axes {
        Some(axes) => flat_stage(cell, drawing, &bounds, axes),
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
        if !curve.is_guess {
            stage.curve(cell, &curve.within(&stage.bounds), pen);
            cell.key(Symbol::Stroke(pen), curve.name);
        }
        if !is_lone_fit {
            dots(cell, &stage, curve, index);
        }
    }
    if let Some(comb) = &comb {
        let text = match comb.magnification {
            1.0 => "residuals, true to scale".into(),
            factor => format!("residuals, magnified {} times", number(factor, 1)),
        };
        cell.key(Symbol::Comb(COMB), &text);
    }
    if let Some(peak) = drawing.worst.filter(|_| !drawing.is_exact()) {
        worst(cell, &stage, &peak, comb.map_or(1.0, |comb| comb.magnification));
    }
    if let (Some(ball), Some(_)) = (&drawing.window, &drawing.axes) {
        window(cell, &stage, ball);
    }
    stage.finish(cell);
}

/// In the image's own coordinates, over its picture if it has one.
fn flat_stage(
    cell: &mut PanelArea,
    drawing: &Drawing,
    bounds: &BoundingBox<3>,
    axes: &PlaneAxes,
) -> Stage {
    let photographed = drawing.lens.as_ref().and_then(|lens| {
        let (image, dots) = (&drawing.curves[0], drawing.curves[0].cloud.iter());
        let dots = dots.flat_map(|cloud| &cloud.dots).map(|dot| dot.residual.ends[0]);
        let points =
            outline::points(&image.strands).chain(dots).filter(|point| bounds.holds(point));
        let pixels = points.chain(bounds.rim()).filter_map(|point| through(lens, point.xy()));
        BoundingBox::around(pixels.map(|pixel| pixel.push(0.0)))
    });
    let stage = Stage::flat(cell, &photographed.unwrap_or(*bounds), axes);
    #[cfg(feature = "pictures")]
    if let Some(picture) = drawing.pictured.and_then(|curve| curve.picture()) {
        crate::plot::backdrop::draw(cell, &stage, picture);
    }
    match drawing.lens {
        Some(lens) => stage.behind(lens),
        None => stage,
    }
}

/// The residuals that get a comb. One of rounding errors or of noise would show nothing.
fn combed(drawing: &Drawing) -> Vec<Residual> {
    let profile = drawing.profiles.iter().find(|profile| !drawing.is_negligible(profile.distance));
    let clouds =
        drawing.curves.iter().flat_map(|curve| &curve.cloud).filter(|_| drawing.has_misfit);
    let dots = clouds.flat_map(|cloud| cloud.of_class(Class::Kept)).map(|dot| dot.residual);
    profile.iter().flat_map(|profile| &profile.residuals).map(|pair| pair.1).chain(dots).collect()
}

fn shape(curve: &Shown) -> Vec<Vector3<f64>> {
    /// Points of a curve that suffice to tell how it spreads.
    const SAMPLES: usize = 100;
    let stations = stations(&curve.strands, SAMPLES).into_iter();
    stations.map(|station| curve.path.point(station.position)).collect()
}

/// The symbol for the points of the curve with this index.
pub fn dot_symbol(index: usize, class: Class, count: usize) -> Symbol {
    match (class, measured_dot(count)) {
        (Class::Outlier, _) => OUTLIER,
        (Class::Unmatched, Symbol::Dot(_, radius)) => Symbol::Dot(UNMATCHED, radius),
        (Class::Kept, Symbol::Dot(_, radius)) if index > 0 => Symbol::Dot(VERMILION, radius),
        (_, dot) => dot,
    }
}

fn dots(cell: &mut PanelArea, stage: &Stage, curve: &Shown, index: usize) {
    let Some(cloud) = &curve.cloud else { return };
    for (class, label) in [
        (Class::Kept, cloud.kept_label(curve.points_name)),
        (Class::Unmatched, "unmatched".into()),
        (Class::Outlier, cloud.outlier_label()),
    ] {
        // With no line under them, dots must show from beneath the projection.
        let [symbol, key] =
            [cloud.dots.len(), 1].map(|count| match dot_symbol(index, class, count) {
                Symbol::Dot(_, radius) if curve.is_guess && class == Class::Kept => {
                    Symbol::Dot(SKY, radius.max(CURVE_PENS[0].width / 2.0))
                }
                symbol => symbol,
            });
        cloud.of_class(class).for_each(|dot| stage.symbol(cell, &dot.residual.ends[0], symbol));
        if cloud.of_class(class).next().is_some() {
            cell.key(key, &label);
        }
    }
}

fn worst(cell: &mut PanelArea, stage: &Stage, worst: &Worst, magnification: f64) {
    let ends = worst.residual.ends;
    if magnification == 1.0 || worst.runs_on {
        stage.segment(cell, ends, Pen::solid(BLACK, 1.2));
    }
    stage.symbol(cell, &ends[0], WORST);
    let remark = if stage.bounds.holds(&ends[0]) { "" } else { ", out of view" };
    cell.key(WORST, &(worst.label() + remark));
}

fn window(cell: &mut PanelArea, stage: &Stage, ball: &Ball) {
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

struct Comb {
    residuals: Vec<Residual>,
    /// 1, 2 or 5 times a power of ten.
    magnification: f64,
}

impl Comb {
    fn new(residuals: Vec<Residual>, view: &BoundingBox<3>) -> Option<Self> {
        let longest = residuals.iter().map(|residual| residual.length).reduce(f64::max)?;
        let most = (TOOTH * view.size() / longest).max(1.0);
        let decade = 10f64.powf(most.log10().floor());
        let mut round = [5.0, 2.0, 1.0].into_iter().map(|digit| digit * decade);
        let magnification = round.find(|&factor| factor <= most && factor.is_finite())?;
        Some(Self { residuals, magnification })
    }

    fn tooth(&self, residual: &Residual) -> [Vector3<f64>; 2] {
        let [root, foot] = residual.ends;
        [root, root + (foot - root) * self.magnification]
    }

    fn tips(&self) -> impl Iterator<Item = Vector3<f64>> {
        self.residuals.iter().map(|residual| self.tooth(residual)[1])
    }

    fn draw(&self, cell: &mut PanelArea, stage: &Stage) {
        // Residuals at true scale are long, and would hide the curves if they stood as close.
        let (spacing, pen) = match self.magnification {
            1.0 => (2.0 * TOOTH_SPACING, Pen { color: faded(GREEN, 0.5), ..COMB }),
            _ => (TOOTH_SPACING, COMB),
        };
        let mut last = None::<Vector3<f64>>;
        for residual in &self.residuals {
            if last.is_none_or(|root| (residual.ends[0] - root).norm() * stage.zoom >= spacing) {
                stage.segment(cell, self.tooth(residual), pen);
                last = Some(residual.ends[0]);
            }
        }
    }
}
