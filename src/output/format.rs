//! The format that a file's name asks for.

use super::curve::{Syntax, write_curve};
use super::{dxf, npy, obj, svg};
use crate::curve::data::CurveData;
use crate::definition::Definition;
use crate::error::{Error, Result};
use crate::files::atomic::OutputFile;
use std::path::Path;

/// Extensions of formats that are never written. Text under such a name would deceive its reader.
#[rustfmt::skip]
const UNWRITTEN: &[&str] = &[
    "3dm", "3ds", "3mf", "blend", "brep", "dae", "dgn", "dwg", "fbx", "glb", "gltf", "iges", "igs",
    "off", "p21", "ply", "sat", "sldprt", "step", "stl", "stp", "usd", "usdz", "wrl", "x_t",
    "e57", "fcsv", "geojson", "gpx", "kml", "las", "laz", "mrk.json", "pcd", "shp", "vtk", "vtp", "vtu",
    "db", "feather", "h5", "hdf5", "mat", "nc", "npz", "parquet", "pickle", "pkl", "pt", "sqlite",
    "doc", "docx", "htm", "html", "ods", "odt", "xls", "xlsb", "xlsm", "xlsx", "xml", "yaml", "yml",
    "ai", "bmp", "emf", "eps", "gif", "jpeg", "jpg", "pdf", "png", "ps", "svgz", "tif", "tiff", "webp",
    "7z", "bz2", "gz", "tar", "xz", "zip", "zst",
];

/// What a curve file can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CurveFormat {
    /// Holds every curve exactly.
    Json,
    /// The same keys as JSON.
    Toml,
    /// `x = ...` lines, or a table separated by spaces. Splines and sets are written as TOML.
    Text,
    /// As `Text`, but a table is separated by commas.
    Csv,
    /// As `Text`, but a table is separated by tabs.
    Tsv,
    /// AutoCAD's splines and polylines.
    Dxf,
    /// NumPy's array, for points.
    Npy,
    /// Wavefront's curves and lines.
    Obj,
    /// Paths, for flat curves.
    Svg,
}

impl CurveFormat {
    /// The format that a file's extension asks for. One that means nothing gives plain text.
    ///
    /// # Errors
    ///
    /// It names a format that is not written.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        Ok(match extension(path.as_ref()).as_str() {
            "json" => Self::Json,
            "toml" => Self::Toml,
            "csv" => Self::Csv,
            "tsv" => Self::Tsv,
            "dxf" => Self::Dxf,
            "npy" => Self::Npy,
            "obj" => Self::Obj,
            "svg" => Self::Svg,
            other if UNWRITTEN.contains(&other) => {
                let cause = format_args!("this cannot be written as a .{other} file");
                let fix = "end the name in .json, .toml, .csv, .txt, .dxf, .svg, .obj or .npy";
                return Err(Error::input(cause, fix).at(path.as_ref().display()));
            }
            _ => Self::Text,
        })
    }

    pub(crate) fn encode(self, curve: &Definition) -> Result<Vec<u8>> {
        let text = match self {
            Self::Json => write_curve(curve, Syntax::Json),
            Self::Toml => write_curve(curve, Syntax::Toml),
            Self::Text => write_curve(curve, Syntax::Text),
            Self::Csv => write_curve(curve, Syntax::Csv),
            Self::Tsv => write_curve(curve, Syntax::Tsv),
            Self::Dxf => dxf::write(curve)?,
            Self::Obj => obj::write(curve)?,
            Self::Svg => svg::write(curve)?,
            Self::Npy => return npy::write(curve),
        };
        Ok(text.into_bytes())
    }
}

impl CurveData {
    /// The text of a JSON curve file. Fractions stay exact.
    pub fn to_json(&self) -> String {
        write_curve(&self.definition, Syntax::Json)
    }

    /// The bytes of a curve file.
    ///
    /// # Errors
    ///
    /// The format cannot hold this curve exactly.
    pub fn to_bytes(&self, format: CurveFormat) -> Result<Vec<u8>> {
        format.encode(&self.definition)
    }

    /// Writes a curve file in the format of its extension, whole or not at all.
    ///
    /// # Errors
    ///
    /// That format cannot hold this curve exactly, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, format) = (path.as_ref(), CurveFormat::of(&path)?);
        let bytes = self.to_bytes(format).map_err(|error| error.at(path.display()))?;
        OutputFile::reserve(path)?.write(&bytes)
    }
}

/// A file's extension in lower case. That of Slicer's markups has two parts.
fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let last = name.rsplit_once('.').map_or("", |(_, last)| last);
    if name.ends_with(".mrk.json") { "mrk.json" } else { last }.into()
}
