//! From a view to the camera that the user knows.

use super::Scene;
use super::frame::matrix;
use crate::camera::calibration::Pose;
use crate::camera::known::ToMatrix;
use crate::camera::lens::used_terms;
use crate::camera::view::{Model, View};
use crate::problem::Placing;
use nalgebra::{Matrix3, Rotation3, Vector2, Vector3, Vector4};

impl Scene<'_> {
    /// The camera of a view, in the user's coordinates.
    pub fn pose(&self, view: &View) -> Option<Pose> {
        let frame = &self.frame;
        let (mut distortion, mut is_orthographic) = (Vec::new(), false);
        let given = match &self.problem.placement.as_ref()?.0 {
            Placing::Frame { .. } => return None,
            Placing::Camera { intrinsics, rotation } => {
                [Some(matrix(intrinsics)), Some(matrix(rotation))]
            }
            Placing::Photograph(camera) => {
                distortion
                    .extend(used_terms(&camera.distortion).iter().filter(|_| self.lens.is_some()));
                is_orthographic = camera.is_orthographic;
                [camera.intrinsics, camera.rotation].map(|rows| Some(rows?.to_matrix()))
            }
        };
        let eye = Vector4::from(frame.world_eye(view).homogeneous()).xyz();
        let (intrinsics, rotation, tvec) = match view {
            View::Eye { .. } => (given[0]?, given[1]?, -given[1]? * eye),
            View::Posed(posed) if posed.optics.model == Model::Orthographic => {
                let scale = frame.unit / posed.position.z / self.space_ball.radius;
                let origin = frame
                    .to_image
                    .transform_point(&view.project(&frame.from_world.column(3).into()).into());
                (
                    Matrix3::from_diagonal(&Vector3::new(scale, scale, 1.0)),
                    posed.rotation,
                    (origin.coords.xy() / scale).push(0.0),
                )
            }
            View::Posed(posed) => {
                let principal = posed.optics.principal * frame.unit + frame.to_image.column(3).xy();
                let found = (posed.optics.focal * frame.unit)
                    .to_homogeneous()
                    .append_translation(&principal);
                (given[0].unwrap_or(found), posed.rotation, -posed.rotation * eye)
            }
        };
        let unit = nalgebra::UnitQuaternion::from_rotation_matrix(
            &Rotation3::from_matrix_unchecked(rotation),
        );
        Some(Pose {
            intrinsics: intrinsics.transpose().into(),
            rotation: rotation.transpose().into(),
            rvec: unit.scaled_axis().into(),
            tvec: tvec.into(),
            distortion,
            orthographic: is_orthographic,
        })
    }

    /// How much longer an offset along `normal`, at an engine point, is in the photograph than it is
    /// without the lens.
    pub fn lens_scale(&self, point: Vector2<f64>, normal: Vector2<f64>) -> f64 {
        let Some(lens) = self.lens.as_ref().filter(|_| normal != Vector2::zeros()) else {
            return 1.0;
        };
        let slope = lens.distort(point * self.frame.unit + self.frame.to_image.column(3).xy()).1;
        let scale = slope.determinant().abs() / (slope * Vector2::new(-normal.y, normal.x)).norm();
        if scale.is_finite() { scale } else { 1.0 }
    }
}
