//! One or two curves with the gaps between them, in the coordinates on the axes. The overlay and
//! the deviation of every command are drawn from this.

use super::bounds::Bounds;
use super::cloud::Cloud;
use super::gauge::{Gap, Profile, Units, gap_at};
use super::outline::{self, Station, Strand, outline, stations};
use super::stage::PlaneAxes;
use crate::distance::{Ball, Directed, Trace};
use crate::path::Path;

/// Two for each pixel across a panel, and more for a curve of many bends.
const STATIONS: std::ops::RangeInclusive<usize> = 800..=3_000;
const STATIONS_PER_CHORD: usize = 4;
/// Without a window, a curve that runs to infinity is followed this many radii of the region.
const TAIL: f64 = 3.0;
/// Gaps within this many times the rounding error are those of an exact match.
const EXACT: f64 = 1e3;

pub(super) struct Shown {
    pub name: &'static str,
    /// What its measured points are called.
    pub points_name: &'static str,
    pub path: Path,
    /// The part that is measured.
    pub strands: Vec<Strand>,
    pub cloud: Option<Cloud>,
    /// For a camera's projection, the path whose z is positive behind the camera.
    lever: Option<Path>,
}

impl Shown {
    /// The curve within a box, without what lies behind a camera.
    pub fn within(&self, bounds: &Bounds<3>) -> Vec<Strand> {
        self.visible(outline(&self.path, bounds))
    }

    pub fn visible(&self, mut strands: Vec<Strand>) -> Vec<Strand> {
        if let Some(lever) = &self.lever {
            strands.retain(|strand| lever.point(strand[strand.len() / 2].position).z <= 0.0);
        }
        strands
    }
}

pub(super) struct Drawing {
    pub curves: Vec<Shown>,
    /// For each direction that counts.
    pub profiles: Vec<Profile>,
    pub worst: Option<Gap>,
    /// Where along its profile the worst gap lies.
    pub worst_share: f64,
    pub window: Option<Ball>,
    /// `None` in space.
    pub axes: Option<PlaneAxes>,
    pub units: Units,
    /// The window, or else a ball around the first curve.
    region: Ball,
}

impl Drawing {
    /// The balls are in the traces' coordinates.
    pub fn new(units: Units, axes: Option<PlaneAxes>, region: &Ball, has_window: bool) -> Self {
        let region =
            Ball { center: units.point(&region.center), radius: region.radius * units.unit };
        let window = has_window.then_some(region);
        let (curves, profiles) = (Vec::new(), Vec::new());
        Self { curves, profiles, worst: None, worst_share: 0.0, window, axes, units, region }
    }

    pub fn add_curve(
        &mut self,
        names: [&'static str; 2],
        trace: &Trace,
        is_camera_shadow: bool,
    ) -> &mut Shown {
        let ends = trace.chords().iter().flat_map(|chord| [chord.from, chord.to()]);
        let whole = Bounds::around(ends.map(|end| self.units.point(&end)));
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
            lever: is_camera_shadow.then(|| trace.path.clone()),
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
        let measure = |station: Station| (station, gap_at(station.position, traces, &self.units));
        let gaps = stations(strands, count).into_iter().map(measure);
        let gaps = gaps.filter(|(_, gap)| gap.ends[0].sum().is_finite()).collect();
        let mut profile = Profile { curve, gaps, distance: directed.distance * self.units.unit };
        if let Some(first) = self.profiles.first() {
            profile.align_with(first, traces[0].path.is_closed() && profile.distance.is_finite());
        }
        if self.profiles.iter().all(|other| profile.distance > other.distance) {
            self.worst = directed.witness.map(|probe| Gap::of_probe(&probe, &self.units));
            let index = directed.witness.map(|probe| profile.index_at(probe.position));
            // The peak itself, which may lie between two stations.
            if let Some((gap, (station, nearest))) =
                self.worst.zip(index.and_then(|k| profile.gaps.get_mut(k)))
            {
                (*nearest, self.worst_share) = (gap, station.share);
            }
        }
        self.profiles.push(profile);
    }

    /// The error in a gap.
    pub fn rounding(&self) -> f64 {
        self.units.rounding * self.units.unit
    }

    pub fn is_negligible(&self, distance: f64) -> bool {
        distance <= EXACT * self.rounding()
    }

    pub fn is_exact(&self) -> bool {
        !self.profiles.is_empty()
            && self.profiles.iter().all(|profile| self.is_negligible(profile.distance))
    }

    /// The box of the first curve, widened for the rest by at most `reach` times its size.
    pub fn bounds(&self, reach: f64) -> Bounds<3> {
        let first =
            self.curves.iter().find_map(|curve| Bounds::around(outline::points(&curve.strands)));
        let first = first.filter(|bounds| bounds.size() > 0.0).unwrap_or(self.region.into());
        let counted = self
            .profiles
            .iter()
            .flat_map(|profile| outline::points(&self.curves[profile.curve].strands));
        let dots =
            self.curves.iter().take(1).flat_map(|curve| &curve.cloud).flat_map(|cloud| &cloud.dots);
        let dots = dots
            .map(|dot| dot.gap.ends[0])
            .filter(|dot| self.window.is_none_or(|ball| ball.holds(dot)));
        let limit = first.grown(reach * first.size());
        let worst = self.worst.iter().flat_map(|gap| gap.ends);
        first.with(counted.chain(dots).chain(worst).filter(|point| limit.holds(point)))
    }
}

/// The runs of a strand's corners that lie in a ball.
fn inside(strand: &Strand, ball: &Ball) -> Vec<Strand> {
    let runs = strand.split(|corner| !ball.holds(&corner.point));
    runs.filter(|run| run.len() > 1).map(<[_]>::to_vec).collect()
}
