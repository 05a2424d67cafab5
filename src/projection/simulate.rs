//! Shadows and photographs on request: exact, or as noisy points.

use super::photograph::{Shot, Stand, distort, looking_along};
use super::project::project_exactly;
use super::sample::Sampling;
use crate::algebra::number::Number;
use crate::camera::known::Camera;
use crate::curve::Curve;
use crate::curve::data::CurveData;
use crate::distance::extent::Extent;
use crate::error::{Error, Result};
use crate::exact_number::ExactNumber;
use crate::warning::{WarningCode, Warnings};
use nalgebra::{Matrix3, Vector3};

/// What [`project_with`] makes: a shadow from an `eye` onto a `plane`, a photograph by a `camera`,
/// or with neither just `points` of the curve itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProjectOptions {
    /// (x, y, z, 1) for a point, and (x, y, z, 0) for a direction. It overrides the camera's own.
    pub eye: Option<[ExactNumber; 4]>,
    /// A, B, C and D of the plane Ax + By + Cz + D = 0.
    pub plane: Option<[ExactNumber; 4]>,
    /// Without a rotation it looks at the curve's centre, with z upwards.
    pub camera: Option<Camera>,
    /// How many points to take, evenly spaced. Without any, the curve keeps its kind and is exact.
    pub points: Option<usize>,
    /// The standard deviation of Gaussian noise on those points, within the plane or in pixels.
    pub noise: f64,
    /// The seed of the noise: 1 by default.
    pub seed: u64,
}

impl Default for ProjectOptions {
    fn default() -> Self {
        Self { eye: None, plane: None, camera: None, points: None, noise: 0.0, seed: 1 }
    }
}

/// Makes a shadow or a photograph of a curve, as the `project` command does.
///
/// ```
/// use eyepoint::{Camera, Curve, ProjectOptions, project_with};
///
/// let mut options = ProjectOptions::default();
/// options.camera = Some(Camera::read("fixtures/camera.yml")?);
/// options.eye = Some([21.0, -28.0, 23.0, 1.0].map(Into::into));
/// (options.points, options.noise) = (Some(200), 0.5);
/// let photograph = project_with(&Curve::read("fixtures/wire.json")?, &options)?;
/// assert_eq!(photograph.point_lists()[0].dim(), (200, 2));
/// # Ok::<(), eyepoint::Error>(())
/// ```
///
/// # Errors
///
/// The options are incomplete or contradict each other, or some of the curve is out of sight.
pub fn project_with(curve: &Curve, options: &ProjectOptions) -> Result<CurveData> {
    let ProjectOptions { camera, points, noise, seed, .. } = options;
    let numbers = |vector: &[ExactNumber; 4]| vector.clone().map(|number| number.0);
    let [eye, plane] = [&options.eye, &options.plane].map(|vector| vector.as_ref().map(numbers));
    if points.is_none() && *noise != 0.0 {
        return Err(Error::input("only points can be given noise", "ask for `points` too"));
    }
    let (mut lens, mut warnings) = (None, curve.coded_warnings().clone());
    let mut result = match (eye, &plane, camera) {
        (eye, None, Some(camera)) => {
            camera.check()?;
            warnings.extend(camera.notes.iter().map(|note| (WarningCode::Reading, note)));
            let shot = shot(camera, eye, curve, &mut warnings)?;
            lens = camera.distortion.and_then(|terms| shot.lens(terms));
            shot.of(curve)?
        }
        (_, Some(_), Some(_)) => {
            return Err(Error::input("a camera takes the place of `plane`", "keep one"));
        }
        (Some(eye), Some(plane), None) => project_exactly(curve.definition(), &eye, plane)?,
        (None, None, None) if points.is_some() => curve.definition().clone(),
        _ => {
            let fix = "give `plane` or `camera`, and `eye` or `direction`";
            return Err(Error::input("a projection needs an eye and a plane", fix));
        }
    };
    let normal = plane.map(|plane| [0, 1, 2].map(|axis| plane[axis].value()));
    let sampling = points.map(|count| Sampling { count, noise: *noise, seed: *seed, normal });
    if let Some(sampling) = &sampling {
        result = sampling.spaced(&Curve::new(result)?)?;
    }
    if let Some(lens) = &lens {
        distort(&mut result, lens)?;
    }
    sampling.inspect(|sampling| sampling.shake(&mut result));
    let data = CurveData::new(result);
    if let Some(size @ [width, height]) = camera.as_ref().and_then(Camera::size)
        && let count @ 1.. = points_outside(&data, size)
    {
        let sentence = format!("points outside the picture of {width} × {height} pixels: {count}");
        warnings.push(WarningCode::OutsidePicture, sentence);
    }
    Ok(CurveData { warnings, ..data })
}

/// The whole camera. `given` is an eye or a direction that overrides the camera's own.
fn shot(
    camera: &Camera,
    given: Option<[Number; 4]>,
    curve: &Curve,
    warnings: &mut Warnings,
) -> Result<Shot> {
    let exact = |rows: [[f64; 3]; 3]| rows.map(|row| row.map(Number::from));
    let doubles = |numbers: &[Number; 3]| Vector3::from(numbers.each_ref().map(Number::value));
    let given = given.map(|[x, y, z, weight]| match weight.value() {
        0.0 => Ok(([x, y, z], false)),
        1.0 => Ok(([x, y, z], true)),
        _ => {
            Err(Error::input("the eye's last number is neither 0 nor 1", "divide the others by it"))
        }
    });
    let mut rotation = camera.rotation.as_deref().cloned();
    let (intrinsics, stand, forward) = match (camera.is_orthographic(), given.transpose()?) {
        (true, Some((_, true))) => {
            return Err(Error::input("an orthographic view has no eye", "give `direction`"));
        }
        (false, Some((_, false))) => {
            return Err(Error::input(
                "a pinhole has no direction",
                "give `eye`, or `orthographic`",
            ));
        }
        (true, direction) => {
            let unscaled = (Matrix3::identity().into(), [0.0; 3]);
            let (scale, offset) = camera.scale_and_offset.unwrap_or(unscaled);
            if direction.is_some() && rotation.take().is_some() {
                let sentence = "`direction` replaces the camera's rotation";
                warnings.push(WarningCode::RotationReplaced, sentence);
            }
            let forward = direction.map(|(direction, _)| doubles(&direction));
            (exact(scale), Stand::Offset(offset.map(Number::from)), forward)
        }
        (false, eye) => {
            let missing =
                |what: &str, fix| Error::input(format_args!("the camera has no {what}"), fix);
            let intrinsics = camera.intrinsics.as_deref().cloned();
            let intrinsics =
                intrinsics.ok_or_else(|| missing("intrinsics", "give `intrinsics` or `camera`"))?;
            let eye = eye.map(|(eye, _)| eye).or(camera.eye.map(|eye| eye.map(Number::from)));
            let eye = eye.ok_or_else(|| missing("position", "give `eye`"))?;
            let forward = Extent::of(curve.path()).ball.center - doubles(&eye);
            (intrinsics, Stand::Eye(eye), Some(forward))
        }
    };
    let aimed = || Some(exact(looking_along(forward?)?.transpose().into()));
    let rotation = rotation.or_else(aimed).ok_or_else(|| {
        Error::input("nothing says which way the camera looks", "give `rotation`")
    })?;
    Ok(Shot { intrinsics, rotation, stand })
}

fn points_outside(curve: &CurveData, size: [f64; 2]) -> usize {
    let is_outside = |point: &ndarray::ArrayView1<f64>| {
        point.iter().zip(size).any(|(pixel, side)| !(-0.5..=side - 0.5).contains(pixel))
    };
    curve.point_lists().iter().flat_map(|list| list.rows()).filter(is_outside).count()
}
