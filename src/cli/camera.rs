//! The flags that describe a camera.

use crate::algebra::number::Number;
use crate::error::{Error, Result};
use crate::input::calibration::known::{self, Calibration};
use crate::input::{self, calibration};
use clap::Args;
use std::path::Path;

/// What is known about the camera. Whatever is left out is sought.
#[derive(Args)]
#[command(next_help_heading = "Camera")]
pub(super) struct CameraFlags {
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
    pub fn calibration(&self) -> Result<Option<Calibration>> {
        if !self.are_given() {
            return Ok(None);
        }
        let size = self.size.as_ref().map(|text| text.replace(['x', 'X', '×'], ","));
        let own = Calibration {
            intrinsics: listed("--intrinsics", &self.intrinsics, known::intrinsics)?,
            distortion: listed("--distortion", &self.distortion, known::distortion)?,
            rotation: listed("--rotation", &self.rotation, known::rotation)?,
            size: listed("--size", &size, known::size)?,
            is_orthographic: self.orthographic.then_some(true),
            ..Calibration::default()
        };
        let base = self.camera.as_deref().map(|text| self.base(text, &own)).transpose();
        let all = own.over(base.map_err(|error| error.at("--camera"))?.unwrap_or_default())?;
        all.camera()?;
        Ok(Some(all))
    }

    fn base(&self, text: &str, own: &Calibration) -> Result<Calibration> {
        if text == "orthographic" {
            return Ok(Calibration { is_orthographic: Some(true), ..Calibration::default() });
        }
        if !input::is_list(text) {
            return calibration::read_file(Path::new(text), self.camera_name.as_deref());
        }
        let base = calibration::from_numbers(&input::constant::parse_numbers(text)?)?;
        let twice = |flag| Error::input(format_args!("{flag} gives these numbers too"), "keep one");
        match (&own.intrinsics, &own.rotation, &base.rotation) {
            (Some(_), ..) => Err(twice("--intrinsics")),
            (_, Some(_), Some(_)) => Err(twice("--rotation")),
            _ => Ok(base),
        }
    }
}

fn listed<T>(
    flag: &str,
    text: &Option<String>,
    convert: fn(&[Number]) -> Result<T>,
) -> Result<Option<T>> {
    let read = |text: &String| convert(&input::constant::parse_numbers(text)?);
    text.as_ref().map(read).transpose().map_err(|error| error.at(flag))
}
