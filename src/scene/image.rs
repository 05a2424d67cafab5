//! The image as the engine takes it: a stroke's centre line, seen without a lens.

use crate::camera::lens::Lens;
use crate::curve::Curve;
use crate::definition::{Definition, Points};
use crate::distance::extent::Extent;
use crate::error::{Error, Result};
use crate::problem::{Match, Problem};
use nalgebra::Vector2;

/// The centre line of an image that runs out and back, unless the space curve may do so too.
pub(super) fn center_line(problem: &Problem) -> Option<Curve> {
    let line =
        problem.image.center_line().filter(|_| problem.matching != Match::ImageInProjection)?;
    let path = problem.space.path();
    let apart = (path.point(0.0) - path.point(path.end_of(path.piece_count() - 1))).norm();
    let is_open = problem.space.parts().len() > 1 || apart > Extent::of(path).ball.radius / 4.0;
    is_open.then(|| line.with_warnings(problem.image.coded_warnings()))
}

/// The image that a pinhole would have taken. A formula or a spline becomes points.
pub(super) fn undistorted(image: &Curve, lens: &Lens) -> Result<Curve> {
    /// A formula becomes this many points, whose fit is about as good as the doubles that hold
    /// them.
    const SAMPLES: usize = 1024;
    /// This share of the points may be outliers that lie where the lens's model has no inverse.
    const MOST_LOST: f64 = 0.1;
    if image.dimension() == 3 {
        return Ok(image.clone());
    }
    let (mut lost, mut count) = (0, 0);
    let mut ideal = |part: &Curve| {
        let (path, mut list) =
            (part.path(), Points { dimension: 2, points: Vec::new(), closed: None, sigma: None });
        match part.definition() {
            Definition::Points(given) => list.clone_from(given),
            _ => {
                let grid = path.grid(SAMPLES.div_ceil(path.piece_count()).max(4));
                (list.points, list.closed) = (
                    path.points(&grid).into_iter().map(Into::into).collect(),
                    Some(path.is_closed()),
                );
            }
        }
        for [x, y, _] in &mut list.points {
            let point = lens.undistort(Vector2::new(*x, *y));
            (lost, count) = (lost + usize::from(point.is_none()), count + 1);
            [*x, *y] = point.map_or([*x, *y], Into::into);
        }
        Definition::Points(list)
    };
    let parts: Vec<Definition> = image.parts().iter().map(&mut ideal).collect();
    if lost as f64 > MOST_LOST * count as f64 {
        let cause =
            format!("{lost} of its {count} points lie where the lens's model folds back on itself");
        return Err(Error::input(
            cause,
            "check that the distortion and the intrinsics belong to this picture",
        ));
    }
    image.with_parts(parts)
}
