//! Serde's way in to problems, curves and cameras: the readers of their files.
//!
//! Serde hands over doubles, so a number with more digits than those stays exact only as a string.

use super::document::camera::camera;
use super::document::cursor::Cursor;
use super::format;
use super::options::{ReadOptions, Request, Role};
use crate::camera::known::Camera;
use crate::curve::Curve;
use crate::error::Result;
use crate::problem::Problem;
use serde::{Deserialize, Deserializer, de};
use std::path::Path;

fn through_json<'de, D: Deserializer<'de>, T>(
    from: D,
    read: impl FnOnce(&str) -> Result<T>,
) -> std::result::Result<T, D::Error> {
    read(&serde_json::Value::deserialize(from)?.to_string()).map_err(de::Error::custom)
}

/// As [`Problem::from_json`] reads it, so the key `file` opens a file on the disk.
impl<'de> Deserialize<'de> for Problem {
    fn deserialize<D: Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        through_json(from, Self::from_json)
    }
}

/// As a curve file, so the key `file` opens a file on the disk.
impl<'de> Deserialize<'de> for Curve {
    fn deserialize<D: Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        let (role, options) = (Role::Any, &ReadOptions::default());
        through_json(from, |json| {
            let request = Request { role, options, chain: 0 };
            format::read(json.as_bytes(), Path::new("curve.json"), request)?
                .into_curve(role, options)
        })
    }
}

/// As a problem's `camera`, so the key `file` opens a file on the disk.
impl<'de> Deserialize<'de> for Camera {
    fn deserialize<D: Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        through_json(from, |json| {
            let known =
                Cursor::new(json).whole(|keys| camera(keys, format::links(Path::new(""))))?;
            known.check().map(|()| known)
        })
    }
}
