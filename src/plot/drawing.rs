//! One or two curves with the residuals between them, in the coordinates on the axes. The overlay and
//! the deviation of every command are drawn from this.

use super::bounds::BoundingBox;
use super::cloud::Cloud;
use super::gauge::{AxisUnits, Profile, Residual, residual_at};
use super::lettering::length;
use super::outline::{self, OutlineRun, Station, outline, stations};
use super::stage::PlaneAxes;
use crate::camera::lens::Lens;
use crate::curve::Curve;
use crate::distance::extent::Ball;
use crate::distance::hausdorff::Directed;
use crate::distance::trace::Trace;
use crate::path::Path;

/// Places where a residual is measured: two for each pixel across a panel, and more for many bends.
const STATIONS: std::ops::RangeInclusive<usize> = 800..=3_000;
const STATIONS_PER_CHORD: usize = 4;
/// Without a window, a curve that runs to infinity is followed this many radii of the region.
const TAIL: f64 = 3.0;
/// Residuals within this many times the rounding error are those of an exact match.
const EXACT: f64 = 1e3;

pub(super) struct Shown {
    pub name: &'static str,
    /// What its measured points are called.
    pub points_name: &'static str,
    pub path: Path,
    /// The part that is measured.
    pub strands: Vec<OutlineRun>,
    pub cloud: Option<Cloud>,
    /// Whether only its points were judged, so that the line through them says nothing.
    pub is_guess: bool,
    /// Whether all of it should match the other curve.
    pub counts: bool,
    /// For a camera's projection, the path whose z is positive behind the camera.
    inverse_depth: Option<Path>,
}

impl Shown {
    /// The curve within a box, without what lies behind a camera.
    pub fn within(&self, bounds: &BoundingBox<3>) -> Vec<OutlineRun> {
        self.visible(outline(&self.path, bounds))
    }

    pub fn visible(&self, mut strands: Vec<OutlineRun>) -> Vec<OutlineRun> {
        if let Some(inverse_depth) = &self.inverse_depth {
            strands
                .retain(|strand| inverse_depth.point(strand[strand.len() / 2].position).z <= 0.0);
        }
        strands
    }
}

/// The residual that is the reported distance.
#[derive(Clone, Copy)]
pub(super) struct Worst {
    pub residual: Residual,
    /// Where it goes on the horizontal axis of the deviation.
    pub abscissa: f64,
    /// Whether it is no point's own, but lies where one curve runs on past the other's points.
    pub runs_on: bool,
}

impl Worst {
    pub fn label(&self) -> String {
        let name = if self.runs_on { "one curve runs on by" } else { "worst residual" };
        format!("{name} {}", length(self.residual.length))
    }
}

/// A photograph's coordinates are those of a pinhole. Only the overlay puts the lens back.
pub(super) struct Drawing<'a> {
    pub curves: Vec<Shown>,
    /// The residuals from each curve whose distance to the other counts.
    pub profiles: Vec<Profile>,
    pub worst: Option<Worst>,
    /// Whether the points' residuals are more than noise, and so worth a comb.
    pub has_misfit: bool,
    pub lens: Option<Lens>,
    /// The curve whose picture, if it has one, lies under the overlay.
    pub pictured: Option<&'a Curve>,
    pub window: Option<Ball>,
    /// The plane's axes, or `None` for a drawing in space.
    pub axes: Option<PlaneAxes>,
    pub units: AxisUnits,
    /// The window, or else a ball around the first curve.
    region: Ball,
}

impl Drawing<'_> {
    /// An empty drawing. `region` is in the traces' coordinates.
    pub fn new(units: AxisUnits, axes: Option<PlaneAxes>, region: &Ball, has_window: bool) -> Self {
        let region =
            Ball { center: units.point(&region.center), radius: region.radius * units.unit };
        let window = has_window.then_some(region);
        let (curves, profiles, worst, has_misfit, lens, pictured) = Default::default();
        Self { curves, profiles, worst, has_misfit, lens, pictured, window, axes, units, region }
    }

    pub fn add_curve(
        &mut self,
        names: [&'static str; 2],
        trace: &Trace,
        is_camera_shadow: bool,
    ) -> &mut Shown {
        let ends = trace.chords().iter().flat_map(|chord| [chord.from, chord.to()]);
        let whole = BoundingBox::around(ends.map(|end| self.units.point(&end)));
        let bounds = match (self.window, whole.filter(|_| !trace.is_clipped)) {
            (Some(window), _) => window.into(),
            (None, Some(whole)) => whole.grown(whole.size() / 2.0),
            (None, None) => self.region.with_radius(TAIL * self.region.radius).into(),
        };
        let mut shown = Shown {
            name: names[0],
            points_name: names[1],
            path: trace.path.transformed(&self.units.matrix),
            strands: Vec::new(),
            cloud: None,
            is_guess: false,
            counts: false,
            inverse_depth: is_camera_shadow.then(|| trace.path.clone()),
        };
        shown.strands = shown.within(&bounds);
        if let Some(window) = &self.window {
            shown.strands =
                shown.strands.iter().flat_map(|strand| inside(strand, window)).collect();
        }
        self.curves.push_mut(shown)
    }

    /// Measures from the curve with this index, whose trace comes first.
    pub fn add_profile(&mut self, curve: usize, traces: [&Trace; 2], directed: &Directed) {
        let count = (STATIONS_PER_CHORD * traces[0].chords().len())
            .clamp(*STATIONS.start(), *STATIONS.end());
        let strands =
            if traces[1].chords().is_empty() { &[][..] } else { &self.curves[curve].strands };
        let measure =
            |station: Station| (station, residual_at(station.position, traces, &self.units));
        let residuals = stations(strands, count).into_iter().map(measure);
        let residuals =
            residuals.filter(|(_, residual)| residual.ends[0].sum().is_finite()).collect();
        let mut profile =
            Profile { curve, residuals, distance: directed.distance * self.units.unit };
        let are_single = traces.iter().all(|trace| trace.path.parts().count() == 1);
        if let Some(first) = self.profiles.first().filter(|_| are_single) {
            profile.align_with(first, traces[0].path.is_closed() && profile.distance.is_finite());
        }
        if self.profiles.iter().all(|other| profile.distance > other.distance) {
            self.worst = directed.witness.map(|probe| {
                let residual = Residual::of_probe(&probe, &self.units);
                let (index, mut abscissa) = (profile.index_at(probe.position), 0.0);
                // The peak itself, which may lie between two stations.
                if let Some((station, nearest)) = profile.residuals.get_mut(index) {
                    (*nearest, abscissa) = (residual, 100.0 * station.share);
                }
                Worst { residual, abscissa, runs_on: false }
            });
        }
        self.curves[curve].counts = true;
        self.profiles.push(profile);
    }

    /// The error in a residual.
    pub fn rounding(&self) -> f64 {
        self.units.rounding * self.units.unit
    }

    pub fn is_negligible(&self, distance: f64) -> bool {
        distance <= EXACT * self.rounding()
    }

    pub fn is_exact(&self) -> bool {
        match self.profiles.is_empty() {
            true => self.worst.is_some_and(|worst| self.is_negligible(worst.residual.length)),
            false => self.profiles.iter().all(|profile| self.is_negligible(profile.distance)),
        }
    }

    /// The box of the first curve, widened for the rest by at most `reach` times its size.
    pub fn bounds(&self, reach: f64) -> BoundingBox<3> {
        let first = self
            .curves
            .iter()
            .find_map(|curve| BoundingBox::around(outline::points(&curve.strands)));
        let first = first.filter(|bounds| bounds.size() > 0.0).unwrap_or(self.region.into());
        let counted = self.curves.iter().filter(|curve| curve.counts);
        let counted = counted.flat_map(|curve| outline::points(&curve.strands));
        let dots =
            self.curves.iter().take(1).flat_map(|curve| &curve.cloud).flat_map(|cloud| &cloud.dots);
        let dots = dots
            .map(|dot| dot.residual.ends[0])
            .filter(|dot| self.window.is_none_or(|ball| ball.holds(dot)));
        let limit = first.grown(reach * first.size());
        let worst = self.worst.iter().flat_map(|worst| worst.residual.ends);
        first.with(counted.chain(dots).chain(worst).filter(|point| limit.holds(point)))
    }
}

/// The runs of a strand's corners that lie in a ball.
fn inside(strand: &OutlineRun, ball: &Ball) -> Vec<OutlineRun> {
    let runs = strand.split(|corner| !ball.holds(&corner.point));
    runs.filter(|run| run.len() > 1).map(<[_]>::to_vec).collect()
}
