//! The format that a file's name asks for.

use super::curve::{CurveFormat, write_curve};
use super::{dxf, npy, obj, svg};
use crate::definition::Definition;
use crate::error::{Error, Result};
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
#[derive(Clone, Copy)]
pub(crate) enum FileFormat {
    Own(CurveFormat),
    Dxf,
    Npy,
    Obj,
    Svg,
}

impl FileFormat {
    /// An extension that means nothing gives plain text.
    pub fn of(path: &Path) -> Result<Self> {
        let fix = "end the name in .json, .toml, .csv, .txt, .dxf, .svg, .obj or .npy";
        Self::named(path).ok_or_else(|| unwritten(path, fix))
    }

    fn named(path: &Path) -> Option<Self> {
        Some(match extension(path).as_str() {
            "json" => Self::Own(CurveFormat::Json),
            "toml" => Self::Own(CurveFormat::Toml),
            "csv" => Self::Own(CurveFormat::Csv),
            "tsv" => Self::Own(CurveFormat::Tsv),
            "dxf" => Self::Dxf,
            "npy" => Self::Npy,
            "obj" => Self::Obj,
            "svg" => Self::Svg,
            other if UNWRITTEN.contains(&other) => return None,
            _ => Self::Own(CurveFormat::Text),
        })
    }

    /// The file's bytes, or an error if the format cannot hold the curve exactly.
    pub fn encode(self, curve: &Definition) -> Result<Vec<u8>> {
        match self {
            Self::Own(format) => Ok(write_curve(curve, format).into_bytes()),
            Self::Dxf => dxf::write(curve).map(String::into_bytes),
            Self::Npy => npy::write(curve),
            Self::Obj => obj::write(curve).map(String::into_bytes),
            Self::Svg => svg::write(curve).map(String::into_bytes),
        }
    }
}

/// Refuses a name that promises something other than JSON, CSV or plain text.
pub(crate) fn check_report_name(path: &Path) -> Result<()> {
    match FileFormat::named(path) {
        Some(FileFormat::Own(_)) => Ok(()),
        _ => Err(unwritten(path, "end the name in .json, .csv or .txt")),
    }
}

/// In lower case. Slicer's has two parts.
fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let last = name.rsplit_once('.').map_or("", |(_, last)| last);
    if name.ends_with(".mrk.json") { "mrk.json" } else { last }.into()
}

fn unwritten(path: &Path, fix: &str) -> Error {
    Error::input(format_args!("this cannot be written as a .{} file", extension(path)), fix)
        .at(path.display())
}
