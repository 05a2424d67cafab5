//! SVG path data as exact curves, one for each subpath.

use crate::error::{Error, Result};
use crate::input::foreign::chain::Composite;
use crate::input::foreign::shape::{Figure, ModelPoint};
use kurbo::{Arc, SvgArc, Vec2};
use svgtypes::{PathParser, PathSegment};

/// A closing line shorter than this share of the coordinates is only the rounding of relative
/// steps. It would be a stretch with an arbitrary direction.
const CLOSING_SLACK: f64 = 1e-9;

pub(super) fn subpaths(data: &str) -> Result<Vec<Figure>> {
    let mut chains = Vec::new();
    let (mut chain, mut start) = (Composite::new(ModelPoint::zeros()), ModelPoint::zeros());
    // The last inner control point, if the last segment was a cubic or a quadratic.
    let (mut cubic, mut quadratic): (Option<ModelPoint>, Option<ModelPoint>) = (None, None);
    for segment in PathParser::from(data) {
        let segment = segment.map_err(|error| {
            Error::input(format_args!("the path data is malformed: {error}"), "correct it")
        })?;
        let here = chain.end();
        let origin = if segment.is_abs() { ModelPoint::zeros() } else { here };
        let at = |x: f64, y: f64| origin + ModelPoint::new(x, y, 0.0);
        let [after_cubic, after_quadratic] = [cubic.take(), quadratic.take()]
            .map(|last| last.map_or(here, |last| here * 2.0 - last));
        match segment {
            PathSegment::MoveTo { x, y, .. } => {
                start = at(x, y);
                chains.push(std::mem::replace(&mut chain, Composite::new(start)));
            }
            PathSegment::LineTo { x, y, .. } => chain.bezier_to(&[at(x, y)]),
            PathSegment::HorizontalLineTo { x, .. } => {
                chain.bezier_to(&[ModelPoint::new(origin.x + x, here.y, 0.0)]);
            }
            PathSegment::VerticalLineTo { y, .. } => {
                chain.bezier_to(&[ModelPoint::new(here.x, origin.y + y, 0.0)]);
            }
            PathSegment::CurveTo { x1, y1, x2, y2, x, y, .. } => {
                chain.bezier_to(&[at(x1, y1), *cubic.insert(at(x2, y2)), at(x, y)]);
            }
            PathSegment::SmoothCurveTo { x2, y2, x, y, .. } => {
                chain.bezier_to(&[after_cubic, *cubic.insert(at(x2, y2)), at(x, y)]);
            }
            PathSegment::Quadratic { x1, y1, x, y, .. } => {
                chain.bezier_to(&[*quadratic.insert(at(x1, y1)), at(x, y)]);
            }
            PathSegment::SmoothQuadratic { x, y, .. } => {
                chain.bezier_to(&[*quadratic.insert(after_quadratic), at(x, y)]);
            }
            PathSegment::EllipticalArc {
                rx, ry, x_axis_rotation, large_arc, sweep, x, y, ..
            } => {
                let [from, to] = [here, at(x, y)].map(|point| (point.x, point.y).into());
                let (radii, x_rotation) = (Vec2::new(rx, ry), x_axis_rotation.to_radians());
                append_arc(&mut chain, &SvgArc { from, to, radii, x_rotation, large_arc, sweep });
            }
            PathSegment::ClosePath { .. } => {
                if (here - start).norm() > CLOSING_SLACK * chain.magnitude() {
                    chain.bezier_to(&[start]);
                }
                chain.move_end(start);
                chains.push(std::mem::replace(&mut chain, Composite::new(start)));
            }
        }
    }
    chains.push(chain);
    Ok(chains.into_iter().filter(|chain| !chain.is_empty()).map(Composite::into_shape).collect())
}

fn append_arc(chain: &mut Composite, given: &SvgArc) {
    let end = ModelPoint::new(given.to.x, given.to.y, 0.0);
    let Some(arc) = Arc::from_svg_arc(given) else { return chain.bezier_to(&[end]) };
    let (sin, cos) = arc.x_rotation.sin_cos();
    let axes = [
        ModelPoint::new(cos, sin, 0.0) * arc.radii.x,
        ModelPoint::new(-sin, cos, 0.0) * arc.radii.y,
    ];
    let center = ModelPoint::new(arc.center.x, arc.center.y, 0.0);
    chain.arc_to(end, center, axes, arc.start_angle, arc.sweep_angle);
}
