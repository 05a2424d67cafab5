//! Coordinates in which projecting is one multiplication and one subtraction.
//!
//! The image is centred, scaled to unit size and laid in z = 0. Space is then mapped projectively so
//! that the image's plane is that z = 0: a point becomes (x, y, h, w), with h its height over the
//! plane. No eye lies on the plane, so every eye is (e₀, e₁, 1, e₂) for one 3-vector e, and the
//! point projects to h e − (x, y, w). A camera is the same with the plane at infinity.
//!
//! Where the camera's orientation is sought there is no such plane, and space is only centred and
//! scaled.

use crate::algebra::number::Number;
use crate::camera::calibration::Calibration;
use crate::camera::known::ToMatrix;
use crate::camera::view::{Model, Optics, View};
use crate::distance::extent::{Ball, Extent};
use crate::error::{Error, ErrorKind, Result};
use crate::problem::Placing;
use crate::projection::{Eye, Plane, canonical};
use nalgebra::{Matrix2, Matrix3, Matrix4, SymmetricEigen, Vector2, Vector3, Vector4};

/// Vectors that span less than this share of their lengths' product are dependent.
const DEPENDENT: f64 = 1e-12;
/// A camera's rotation may be off by this much, as one printed to three decimals is.
const ROTATION_ERROR: f64 = 1e-2;
/// Jacobi and QR iterations on a 3 × 3 matrix end within a dozen sweeps.
const MAX_SWEEPS: usize = 200;

/// The maps between the user's coordinates and the engine's.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub from_world: Matrix4<f64>,
    pub to_world: Matrix4<f64>,
    /// From the image's own coordinates: those of its file, be they pixels.
    pub from_image: Matrix4<f64>,
    pub to_image: Matrix4<f64>,
    /// One engine length in the image's units.
    pub unit: f64,
    pub is_camera: bool,
    /// For a camera whose orientation is sought.
    pub optics: Option<Optics>,
}

impl Frame {
    pub fn new(
        placing: Option<&Placing>,
        space: &Ball,
        image: &Extent,
        is_spatial: bool,
    ) -> Result<Self> {
        let (axes, origin) = match is_spatial {
            true => best_plane(image)?,
            false => (Matrix3::identity(), image.ball.center),
        };
        let unit = image.ball.radius;
        let to_image = affine(axes * unit, origin);
        let from_image = affine(axes.transpose() / unit, -axes.transpose() * origin / unit);
        let mut optics = None;
        let [place, unplace] = match placing {
            None => [Matrix4::identity(); 2],
            Some(_) if is_spatial => {
                let cause =
                    "a frame or camera places a 2D image, but this image has three coordinates";
                return Err(Error::input(cause, "leave out the image's z, or the frame or camera"));
            }
            Some(Placing::Photograph(camera)) => match (camera.intrinsics, camera.rotation) {
                (Some(intrinsics), Some(rotation)) => {
                    at_infinity(intrinsics.to_matrix(), rotation.to_matrix(), space.center)?
                }
                _ => {
                    optics = Some(optics_of(camera, origin, unit)?);
                    let [grow, shrink] = [space.radius, 1.0 / space.radius]
                        .map(Matrix3::<f64>::from_diagonal_element);
                    [affine(grow, space.center), affine(shrink, -shrink * space.center)]
                }
            },
            Some(Placing::Frame { origin, u, v }) => {
                on_plane(vector(origin), vector(u), vector(v))?
            }
            Some(Placing::Camera { intrinsics, rotation }) => {
                at_infinity(matrix(intrinsics), matrix(rotation), space.center)?
            }
        };
        Ok(Self {
            from_world: if optics.is_some() { unplace } else { from_image * unplace },
            to_world: if optics.is_some() { place } else { place * to_image },
            from_image,
            to_image,
            unit,
            is_camera: matches!(placing, Some(Placing::Camera { .. } | Placing::Photograph(_))),
            optics,
        })
    }

    pub fn plane(&self) -> Plane {
        match self.is_camera {
            true => [0.0, 0.0, 0.0, 1.0],
            false => canonical(&self.from_world.row(2).transpose()).into(),
        }
    }

    pub fn view(&self, eye: Vector3<f64>) -> View {
        View::Eye { eye, is_camera: self.is_camera }
    }

    fn world_point(&self, eye: &Vector3<f64>) -> Vector4<f64> {
        self.to_world * Vector4::new(eye.x, eye.y, 1.0, eye.z)
    }

    /// Unless this is a camera, the eye is at infinity exactly when its third entry is zero.
    pub fn world_eye(&self, view: &View) -> Eye {
        Eye::from_homogeneous(&match view {
            View::Eye { eye, .. } => self.world_point(eye),
            View::Posed(posed) if view.has_front() => self.to_world * posed.center().push(1.0),
            View::Posed(posed) => posed.rotation.row(2).transpose().push(0.0),
        })
    }

    /// `None` for an eye on the image's plane.
    pub fn engine_eye(&self, eye: &Eye) -> Option<Vector3<f64>> {
        let point = self.from_world * Vector4::from(eye.homogeneous());
        Some(flat(&point) / point.z).filter(|eye| eye.norm_squared().is_finite())
    }

    /// The derivative of the world's eye point, or unit direction, by the engine's eye.
    pub fn eye_jacobian(&self, eye: &Vector3<f64>) -> Matrix3<f64> {
        let point = self.world_point(eye);
        let column = |axis: usize| {
            let change = self.to_world.column(axis).into_owned();
            if point.w != 0.0 {
                return (change.xyz() - point.xyz() * (change.w / point.w)) / point.w;
            }
            let direction = point.xyz().normalize();
            (change.xyz() - direction * direction.dot(&change.xyz())) / point.xyz().norm()
        };
        Matrix3::from_columns(&[0, 1, 3].map(column))
    }
}

/// The homogeneous plane point (x, y, w) of an engine point.
#[inline(always)]
pub(crate) fn flat(point: &Vector4<f64>) -> Vector3<f64> {
    Vector3::new(point.x, point.y, point.w)
}

fn vector(numbers: &[Number; 3]) -> Vector3<f64> {
    numbers.each_ref().map(Number::value).into()
}

pub(super) fn matrix(rows: &[[Number; 3]; 3]) -> Matrix3<f64> {
    Matrix3::from_fn(|row, column| rows[row][column].value())
}

fn affine(linear: Matrix3<f64>, shift: Vector3<f64>) -> Matrix4<f64> {
    linear.to_homogeneous().append_translation(&shift)
}

fn inverse(matrix: &Matrix3<f64>) -> Option<Matrix3<f64>> {
    let lengths: f64 = matrix.column_iter().map(|column| column.norm()).product();
    let is_regular = matrix.determinant().abs() > DEPENDENT * lengths && lengths.is_finite();
    matrix.try_inverse().filter(|_| is_regular)
}

/// The map from (a, b, height) to the world, and back.
fn on_plane(origin: Vector3<f64>, u: Vector3<f64>, v: Vector3<f64>) -> Result<[Matrix4<f64>; 2]> {
    crate::limits::check_magnitude(origin.iter().chain(&u).chain(&v).copied(), "the frame")?;
    let normal = u.cross(&v);
    let axes = Matrix3::from_columns(&[u, v, normal / normal.norm().sqrt()]);
    let cause = "the frame's u and v do not span a plane";
    let back = inverse(&axes).ok_or_else(|| Error::input(cause, "give two independent vectors"))?;
    Ok([affine(axes, origin), affine(back, -back * origin)])
}

/// The map from (a, b, height) to the world and back, for a camera. It sees the direction (K R)⁻¹
/// (a, b, 1) at pixel (a, b).
fn at_infinity(
    intrinsics: Matrix3<f64>,
    rotation: Matrix3<f64>,
    center: Vector3<f64>,
) -> Result<[Matrix4<f64>; 2]> {
    crate::limits::check_magnitude(intrinsics.iter().chain(&rotation).copied(), "the camera")?;
    if (rotation * rotation.transpose() - Matrix3::identity()).amax() > ROTATION_ERROR {
        let cause = "the camera's rotation is not orthogonal";
        return Err(Error::input(cause, "give its rows as perpendicular unit vectors"));
    }
    check_intrinsics(&intrinsics)?;
    let back = inverse(&intrinsics).zip(inverse(&rotation)).map(|(k, r)| r * k);
    let back = back.ok_or_else(singular)?;
    let forth = intrinsics * rotation;
    let (mut place, mut unplace) = (affine(back, center), affine(forth, -forth * center));
    place.swap_columns(2, 3);
    unplace.swap_rows(2, 3);
    Ok([place, unplace])
}

fn singular() -> Error {
    Error::input("the camera's intrinsics are singular", "give nonzero focal lengths")
}

fn check_intrinsics(intrinsics: &Matrix3<f64>) -> Result<()> {
    crate::limits::check_magnitude(intrinsics.iter().copied(), "the camera")?;
    if intrinsics[(2, 0)] != 0.0 || intrinsics[(2, 1)] != 0.0 {
        let cause = "the last row of the camera's intrinsics is not (0, 0, 1)";
        return Err(Error::input(
            cause,
            "give K by rows, with the principal point in its last column",
        ));
    }
    inverse(intrinsics).map(drop).ok_or_else(singular)
}

/// The intrinsics for an image that is centred on `origin` and shrunk by `unit`.
fn optics_of(camera: &Calibration, origin: Vector3<f64>, unit: f64) -> Result<Optics> {
    /// The search for a focal length starts from that of a normal lens, in diagonals of the picture.
    const NORMAL_LENS: f64 = 1.0;
    let has_lens = camera.distortion != [0.0; 8];
    if camera.is_orthographic && camera.rotation.is_some() {
        let cause = "the rotation of an orthographic view is always sought, but one is given";
        return Err(Error::input(cause, "give the orthographic model alone"));
    }
    if camera.intrinsics.is_none() && (has_lens || camera.rotation.is_some()) {
        let cause = "a camera with a known rotation or lens needs its intrinsics";
        return Err(Error::input(cause, "give `intrinsics` too, or leave those out"));
    }
    let (intrinsics, model) = match (camera.intrinsics, camera.size) {
        _ if camera.is_orthographic => {
            return Ok(Optics {
                focal: Matrix2::identity(),
                principal: Vector2::zeros(),
                model: Model::Orthographic,
            });
        }
        (Some(intrinsics), _) => (intrinsics.to_matrix(), Model::Pinhole),
        (None, Some([width, height])) if width.min(height) > 0.0 => {
            let (focal, [x, y]) =
                (NORMAL_LENS * width.hypot(height), [width, height].map(|side| (side - 1.0) / 2.0));
            (Matrix3::new(focal, 0.0, x, 0.0, focal, y, 0.0, 0.0, 1.0), Model::Zoom)
        }
        (None, _) => {
            let cause = "the camera has neither intrinsics nor a picture's size";
            return Err(Error::input(cause, "give `intrinsics`, or a positive `size` in pixels"));
        }
    };
    check_intrinsics(&intrinsics)?;
    if intrinsics.m21 != 0.0 {
        let cause = "the camera's intrinsics are not upper triangular";
        return Err(Error::input(cause, "give K alone, with no rotation in it"));
    }
    let intrinsics = intrinsics / intrinsics.m33;
    let principal = (intrinsics.column(2) - origin).xy() / unit;
    Ok(Optics { focal: intrinsics.fixed_view::<2, 2>(0, 0) / unit, principal, model })
}

/// A curve's centroid and its principal axes, widest first, as the columns of a rotation.
pub(crate) fn principal_axes(curve: &Extent) -> Result<(Matrix3<f64>, Vector3<f64>)> {
    let total: f64 = curve.samples.iter().map(|sample| sample.1).sum();
    let scaled = |point: &Vector3<f64>| (point - curve.ball.center) / curve.ball.radius;
    let weighted = || curve.samples.iter().map(|(point, weight)| (scaled(point), weight / total));
    let mean: Vector3<f64> = weighted().map(|(point, weight)| point * weight).sum();
    let moments: Matrix3<f64> = weighted()
        .map(|(point, weight)| (point - mean) * (point - mean).transpose() * weight)
        .sum();
    let eigen = SymmetricEigen::try_new(moments, f64::EPSILON, MAX_SWEEPS).ok_or_else(|| {
        Error::new(ErrorKind::GaveUp, "gave up finding a curve's axes", "rescale the curve")
    })?;
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let [long, wide] = [0, 1].map(|rank| eigen.eigenvectors.column(order[rank]).into_owned());
    let axes = Matrix3::from_columns(&[long, wide, long.cross(&wide)]);
    Ok((axes, curve.ball.center + mean * curve.ball.radius))
}

/// Axes whose first two span the least-squares plane, and the point of it nearest the curve's centre.
fn best_plane(image: &Extent) -> Result<(Matrix3<f64>, Vector3<f64>)> {
    let (axes, centroid) = principal_axes(image)?;
    // Squaring cost a thin curve half its digits. A regression in these axes wins them back.
    let (mut spread, mut lean) = (Vector3::zeros(), Vector3::zeros());
    for (point, weight) in &image.samples {
        let local = axes.tr_mul(&(point - centroid)) / image.ball.radius;
        spread += local.component_mul(&local) * *weight;
        lean += local * (local.z * weight);
    }
    let slope = |axis: usize| lean[axis] / (spread[axis] + f64::MIN_POSITIVE);
    let normal = (axes * Vector3::new(-slope(0), -slope(1), 1.0)).normalize();
    // Axes that follow the world's make plots of a horizontal image read as x and y.
    let normal = canonical(&normal.push(0.0)).xyz();
    let lead = if normal.x.abs() < 0.9 { Vector3::x() } else { Vector3::y() };
    let first = (lead - normal * normal.dot(&lead)).normalize();
    let origin = image.ball.center - normal * normal.dot(&(image.ball.center - centroid));
    Ok((Matrix3::from_columns(&[first, normal.cross(&first), normal]), origin))
}
