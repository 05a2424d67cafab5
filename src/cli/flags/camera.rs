//! The flags that describe a camera.

use super::super::messages::misuse;
use super::values::is_list;
use clap::Args;
use eyepoint::{Camera, ExactNumber, Result};

/// What is known about the camera. Whatever is left out is sought.
#[derive(Args)]
#[command(next_help_heading = "Camera")]
pub struct CameraFlags {
    /// A calibration file (OpenCV, ROS, COLMAP, JSON), 9 numbers (K by rows), 18 (K, then R), or
    /// `orthographic`
    #[arg(long, value_name = "FILE|NUMBERS", allow_hyphen_values = true)]
    camera: Option<String>,
    /// One of the several cameras in that file
    #[arg(long, value_name = "NAME", requires = "camera")]
    camera_name: Option<String>,
    /// The focal lengths and the principal point, in pixels
    #[arg(long, value_name = "FX,FY,CX,CY", allow_hyphen_values = true)]
    intrinsics: Option<String>,
    /// OpenCV's lens model: 4, 5 or 8 terms
    #[arg(long, value_name = "K1,K2,P1,P2[,K3]", allow_hyphen_values = true)]
    distortion: Option<String>,
    /// A known orientation: a rotation vector, or R by rows [default: sought]
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    rotation: Option<String>,
    /// The photograph's size in pixels. Without intrinsics, the focal length is sought
    #[arg(long, value_name = "W,H")]
    size: Option<String>,
    /// A parallel view, as in a drawing: its orientation, scale and offset are sought
    #[arg(long, conflicts_with_all = ["intrinsics", "distortion"])]
    orthographic: bool,
}

impl CameraFlags {
    /// Whether the flags say anything.
    pub fn are_given(&self) -> bool {
        let texts = [&self.camera, &self.intrinsics, &self.distortion, &self.rotation, &self.size];
        self.orthographic || texts.iter().any(|text| text.is_some())
    }

    /// Whether they replace a problem's camera, rather than some of its keys.
    pub fn are_whole(&self) -> bool {
        self.camera.is_some()
    }

    /// What the flags say, if anything. The others override the file of `--camera`.
    pub fn camera(&self) -> Result<Option<Camera>> {
        if !self.are_given() {
            return Ok(None);
        }
        let size = self.size.as_ref().map(|text| text.replace(['x', 'X', '×'], ","));
        let own = if self.orthographic { Camera::orthographic() } else { Camera::default() };
        let own = listed(own, "--intrinsics", &self.intrinsics, Camera::with_intrinsics)?;
        let own = listed(own, "--distortion", &self.distortion, Camera::with_distortion)?;
        let own = listed(own, "--rotation", &self.rotation, Camera::with_orientation)?;
        let own = listed(own, "--size", &size, Camera::with_size)?;
        let base = self.camera.as_deref().map(|text| self.base(text)).transpose();
        own.over(base.map_err(|error| error.at("--camera"))?.unwrap_or_default()).map(Some)
    }

    fn base(&self, text: &str) -> Result<Camera> {
        if text == "orthographic" {
            return Ok(Camera::orthographic());
        }
        if !is_list(text) {
            return Camera::read_with(text, self.camera_name.as_deref());
        }
        let base = Camera::from_text(text, None)?;
        let twice = |flag| misuse(format_args!("{flag} gives these numbers too"), "keep one");
        match (&self.intrinsics, &self.rotation, base.rotation()) {
            (Some(_), ..) => Err(twice("--intrinsics")),
            (_, Some(_), Some(_)) => Err(twice("--rotation")),
            _ => Ok(base),
        }
    }
}

/// The camera with the numbers of a flag, if that was given.
fn listed(
    camera: Camera,
    flag: &str,
    text: &Option<String>,
    with: fn(Camera, &[ExactNumber]) -> Result<Camera>,
) -> Result<Camera> {
    let Some(text) = text else { return Ok(camera) };
    ExactNumber::parse_list(text)
        .and_then(|list| with(camera, &list))
        .map_err(|error| error.at(flag))
}
