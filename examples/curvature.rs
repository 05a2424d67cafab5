//! Fits a spline to an array of rounded points on a helix, and measures its curvature.

use eyepoint::nalgebra::Vector3;
use eyepoint::ndarray::Array2;
use eyepoint::{Curve, FitOptions, ReadOptions, Role, fit};

fn main() -> eyepoint::Result<()> {
    let points = Array2::from_shape_fn((400, 3), |(row, axis)| {
        let t = row as f64 / 40.0;
        (1e3 * [t.cos(), t.sin(), t / 2.0][axis]).round() / 1e3
    });
    let points = Curve::from_array(points.view(), Role::Space, &ReadOptions::default())?;
    let (spline, report) = fit(&points, &FitOptions::default())?;
    print!("{report}");

    let (spline, places) = (spline.to_curve()?, [0.25, 0.5, 0.75]);
    let (first, second) = (spline.evaluate(&places, 1)?, spline.evaluate(&places, 2)?);
    for (row, t) in places.iter().enumerate() {
        let [velocity, acceleration] =
            [&first, &second].map(|it| Vector3::from_fn(|axis, _| it[[row, axis]]));
        let curvature = velocity.cross(&acceleration).norm() / velocity.norm().powi(3);
        println!("curvature at {t}: {curvature:.3} (the helix has 0.8)");
    }
    Ok(())
}
