//! Shows a box of the plane or of space at equal scale, with its axes.

use super::bounds::BoundingBox;
use super::chart::Chart;
use super::layer::{Layer, PagePoint, Rect};
use super::lettering::{Align, LABEL, Lettering, SMALL};
use super::outline::OutlineRun;
use super::page::{AXIS_ROOM, PanelArea};
use super::scale::{Scale, TICK_SPACING};
use super::style::{FRAME, GRID, Pen, SILVER, Symbol, faded};
use crate::camera::lens::Lens;
use crate::projection::photograph::through;
use nalgebra::{Matrix2, Matrix2x3, Vector3};

/// Room around the data, as a share of their size.
const MARGIN: f64 = 0.05;
/// No side of a box in space is thinner than this share of the longest, so that it has room for ticks.
const THINNEST: f64 = 0.22;
/// The viewing angles tried, in degrees. None is along a face of the box, where two axes would merge.
const AZIMUTHS: [f64; 4] = [-62.0, -50.0, -38.0, -26.0];
const ELEVATIONS: [f64; 3] = [18.0, 26.0, 34.0];

/// How a plane's coordinates are shown.
#[derive(Clone)]
pub(super) struct PlaneAxes {
    pub names: [String; 2],
    pub is_y_down: bool,
}

impl Default for PlaneAxes {
    fn default() -> Self {
        Self { names: ["x".into(), "y".into()], is_y_down: false }
    }
}

pub(super) struct Stage {
    /// What is shown.
    pub bounds: BoundingBox<3>,
    /// Page lengths for each length of the data.
    pub zoom: f64,
    /// Rows: the page's x and y as unit directions.
    view: Matrix2x3<f64>,
    /// The point of the data that lies at `middle` on the page.
    origin: Vector3<f64>,
    middle: PagePoint,
    /// The axes of a plane.
    chart: Option<Chart>,
    /// What bends the data on their way to the page.
    lens: Option<Lens>,
}

impl Stage {
    pub fn flat(cell: &mut PanelArea, data: &BoundingBox<3>, axes: &PlaneAxes) -> Self {
        let (data, room) = (data.grown(MARGIN * data.size()), cell.area.sides());
        let zoom = room.component_div(&data.sides().xy()).min();
        let bounds = data.with_sides(room.push(room.max()) / zoom);
        let [x, mut y] = [0, 1].map(|axis| [bounds.low[axis], bounds.high[axis]]);
        if axes.is_y_down {
            y.reverse();
        }
        let [x, y] = [(x, 0), (y, 1)]
            .map(|(range, axis)| Scale::linear(range, TICK_SPACING / zoom, &axes.names[axis]));
        let view = Matrix2x3::new(1.0, 0.0, 0.0, 0.0, if axes.is_y_down { 1.0 } else { -1.0 }, 0.0);
        let (origin, middle) = (bounds.center(), cell.area.center());
        Self { bounds, zoom, view, origin, middle, chart: Some(Chart::new(cell, x, y)), lens: None }
    }

    /// A stage whose axes are a photograph's pixels, made to take those of a pinhole instead.
    pub fn behind(self, lens: Lens) -> Self {
        // The lens's model may fold back within the view, and then reaches no farther than this.
        let widest = self.bounds.grown(self.bounds.size());
        let ideal = self.bounds.rim().map(|pixel| match lens.undistort(pixel.xy()) {
            Some(ideal) => ideal.push(0.0),
            None => self.origin.lerp(&pixel, 2.0),
        });
        let bounds = self.bounds.with(ideal.map(|point| point.sup(&widest.low).inf(&widest.high)));
        Self { bounds, lens: Some(lens), ..self }
    }

    /// A parallel view with z upwards, from where the `shapes` look widest.
    pub fn spatial(
        cell: &mut PanelArea,
        data: &BoundingBox<3>,
        shapes: &[Vec<Vector3<f64>>],
    ) -> Self {
        let sides = data.sides().map(|side| side.max(THINNEST * data.size()));
        let bounds = data.with_sides(sides.add_scalar(MARGIN * data.size()));
        let area = room_for_box(cell, &bounds);
        let from = |[azimuth, elevation]: [f64; 2]| {
            let ((sine, cosine), (rise, run)) = (azimuth.sin_cos(), elevation.sin_cos());
            let view = Matrix2x3::new(-sine, cosine, 0.0, rise * cosine, rise * sine, -run);
            let zoom = area.sides().component_div(&(view.abs() * bounds.sides())).min();
            let (origin, middle) = (bounds.center(), area.center());
            Self { bounds, zoom, view, origin, middle, chart: None, lens: None }
        };
        let turns = [0.0, 90.0, 180.0, 270.0].into_iter();
        let angles = turns.flat_map(|turn| AZIMUTHS.map(|azimuth| azimuth + turn));
        let angles =
            angles.flat_map(|azimuth| ELEVATIONS.map(|up| [azimuth, up].map(f64::to_radians)));
        let mut stage = from([AZIMUTHS[0], ELEVATIONS[1]].map(f64::to_radians));
        let mut best = stage.clarity(shapes);
        for rival in angles.map(from) {
            /// A view must be this much clearer to displace an earlier one, so that ties are stable.
            const BETTER: f64 = 0.02;
            let clarity = rival.clarity(shapes);
            if clarity > best + BETTER {
                (stage, best) = (rival, clarity);
            }
        }
        stage.draw_box(cell);
        stage
    }

    /// The logarithm of the product of the areas over which the shapes spread on the page.
    fn clarity(&self, shapes: &[Vec<Vector3<f64>>]) -> f64 {
        let spread = |shape: &Vec<Vector3<f64>>| {
            let (points, count) = (|| shape.iter().map(|point| self.at(point)), shape.len() as f64);
            let mean = points().sum::<PagePoint>() / count;
            let moments: Matrix2<f64> = points().map(|p| (p - mean) * (p - mean).transpose()).sum();
            (moments / count + Matrix2::identity()).determinant().ln()
        };
        shapes.iter().filter(|shape| !shape.is_empty()).map(spread).sum()
    }

    /// A point's place on the page. That is not finite if the lens does not show the point.
    pub fn at(&self, point: &Vector3<f64>) -> PagePoint {
        let bent =
            |lens| through(lens, point.xy()).unwrap_or(PagePoint::repeat(f64::NAN)).push(0.0);
        self.middle
            + self.view * (self.lens.as_ref().map_or(*point, bent) - self.origin) * self.zoom
    }

    /// A plane's data stop at its axes.
    fn layer<'a>(&self, cell: &'a mut PanelArea) -> Layer<'a> {
        cell.layer.within(if self.chart.is_some() { cell.area } else { cell.layer.bounds })
    }

    /// Draws the part of a segment that is in the box.
    pub fn segment(&self, cell: &mut PanelArea, [a, b]: [Vector3<f64>; 2], pen: Pen) {
        if let Some(inside) = self.bounds.clip(&a, &b) {
            self.layer(cell).line(inside.map(|share| self.at(&a.lerp(&b, share))), pen);
        }
    }

    pub fn curve(&self, cell: &mut PanelArea, strands: &[OutlineRun], pen: Pen) {
        for strand in strands {
            self.layer(cell).line(strand.iter().map(|corner| self.at(&corner.point)), pen);
        }
    }

    pub fn symbol(&self, cell: &mut PanelArea, point: &Vector3<f64>, symbol: Symbol) {
        if self.bounds.holds(point) {
            self.layer(cell).symbol(self.at(point), symbol);
        }
    }

    /// Draws what belongs on top of the data.
    pub fn finish(&self, cell: &mut PanelArea) {
        self.chart.iter().for_each(|chart| chart.frame(cell));
    }

    /// The three far walls with their grids, and ticks along three outer edges.
    fn draw_box(&self, cell: &mut PanelArea) {
        let BoundingBox { low, high } = self.bounds;
        let toward = self.view.row(1).cross(&self.view.row(0));
        let far =
            Vector3::from_fn(|axis, _| if toward[axis] > 0.0 { low[axis] } else { high[axis] });
        let near =
            Vector3::from_fn(|axis, _| if toward[axis] > 0.0 { high[axis] } else { low[axis] });
        let moved = |mut point: Vector3<f64>, axis: usize, value: f64| {
            point[axis] = value;
            point
        };
        let flipped = |point, axis: usize| moved(point, axis, near[axis]);
        for (a, b) in [(0, 1), (1, 2), (2, 0)] {
            let wall = [far, flipped(far, a), flipped(flipped(far, a), b), flipped(far, b), far];
            cell.layer.fill(wall.map(|corner| self.at(&corner)), faded(SILVER, 0.06));
            cell.layer
                .line(wall.map(|corner| self.at(&corner)), Pen::solid(faded(SILVER, 0.6), 0.7));
        }
        let leftmost = usize::from(self.at(&flipped(far, 1)).x < self.at(&flipped(far, 0)).x);
        for (axis, across) in [(0, 1), (1, 0), (2, leftmost)] {
            let edge = |value: f64| self.at(&moved(flipped(far, across), axis, value));
            let ends = [low[axis], high[axis]];
            let scale = uncrowded(ends, edge(ends[1]) - edge(ends[0]), ["x", "y", "z"][axis]);
            let outward = match axis {
                2 => -PagePoint::x(),
                _ => (self.at(&flipped(far, across)) - self.at(&far)).normalize(),
            };
            let mut widest = 0.0f64;
            for (value, text) in &scale.ticks {
                let corner = moved(far, axis, *value);
                let bend =
                    [flipped(corner, (axis + 1) % 3), corner, flipped(corner, (axis + 2) % 3)];
                cell.layer.line(bend.map(|point| self.at(&point)), GRID);
                cell.layer.line([edge(*value), edge(*value) + outward * 4.0], FRAME);
                let half = PagePoint::new(SMALL.width(text) / 2.0 + 2.0, 7.0);
                let at = edge(*value) + outward * 5.0 + outward.component_mul(&half);
                cell.layer.text(
                    text,
                    at + PagePoint::y() * if axis == 2 { 0.0 } else { 3.0 },
                    Align::Middle,
                    SMALL,
                );
                widest = widest.max(2.0 * half.x);
            }
            cell.layer.line(ends.map(edge), FRAME);
            let middle = edge((ends[0] + ends[1]) / 2.0);
            let is_turned = axis == 2 && scale.label.len() > 1;
            let half = if is_turned { 6.0 } else { LABEL.width(&scale.label) / 2.0 };
            let mut at =
                middle + outward.component_mul(&PagePoint::new(widest + half + 12.0, 24.0));
            at.y += if axis == 2 { 0.0 } else { 12.0 };
            at.x = at.x.max(cell.layer.bounds.low.x + half).min(cell.layer.bounds.high.x - half);
            cell.layer.text(&scale.label, at, Align::Middle, Lettering { is_turned, ..LABEL });
        }
    }
}

/// Ticks along a slanting edge, far enough apart that their labels clear each other sideways or upwards.
fn uncrowded(ends: [f64; 2], edge: PagePoint, name: &str) -> Scale {
    /// The least page length from one label to the next, down the page and along the edge.
    const PITCH: [f64; 2] = [13.0, 24.0];
    let spaced = |share: f64| Scale::linear(ends, share * (ends[1] - ends[0]), name);
    let finest = PITCH[1] / edge.norm();
    let widest = spaced(finest).widest_tick();
    spaced(((widest + PITCH[0] / 2.0) / edge.x.abs()).min(PITCH[0] / edge.y.abs()).max(finest))
}

/// Where a box in space may go, so that its ticks and labels stay in the panel.
fn room_for_box(cell: &PanelArea, bounds: &BoundingBox<3>) -> Rect {
    /// An edge has no more ticks than this, and more ticks mean more digits.
    const MOST_TICKS: f64 = 10.0;
    let widest = |axis: usize| {
        let ends = [bounds.low[axis], bounds.high[axis]];
        Scale::linear(ends, bounds.sides()[axis] / MOST_TICKS, "").widest_tick()
    };
    let beside = (0..3).map(widest).fold(0.0, f64::max);
    let (mut area, panel) = (cell.area, cell.layer.bounds);
    area.low.x = area.low.x.max(panel.low.x + beside + AXIS_ROOM * 0.75);
    area.high.x = area.high.x.min(panel.high.x - beside - AXIS_ROOM / 4.0);
    // The ticks hug the box, so it may reach a little lower than a flat plot does.
    area.high.y += AXIS_ROOM / 3.0;
    area
}
