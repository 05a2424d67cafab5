//! Formats that are known but not read, each with what to export instead.

use super::file::has_extension;
use crate::error::Error;
use std::path::Path;

const FROM_CAD: &str = "export the curves as STEP or DXF";
const FROM_DRAWING: &str = "export the drawing as SVG or DXF, or the page as PNG";
const FROM_ARRAYS: &str = "save the points as CSV or .npy";
const FROM_SHEET: &str = "save the sheet as .xlsx or CSV";
const FROM_PICTURE: &str = "save the picture as PNG";
const FROM_MESH: &str = "export the curve itself as OBJ, PLY, VTK or CSV";
const FROM_VOLUME: &str = "export a centre line as CSV or VTK, or one view as PNG";
const FROM_MAP: &str = "convert the track to lengths, and save it as CSV";
const UNPACK: &str = "unpack it first";

pub(super) struct Format {
    /// With its article.
    pub name: &'static str,
    /// What such a file may start with.
    signatures: &'static [&'static [u8]],
    extensions: &'static [&'static str],
    fix: &'static str,
}

const fn known(
    name: &'static str,
    signatures: &'static [&'static [u8]],
    extensions: &'static [&'static str],
    fix: &'static str,
) -> Format {
    Format { name, signatures, extensions, fix }
}

static IGES: Format = known("an IGES file", &[], &["igs", "iges"], FROM_CAD);

#[rustfmt::skip]
static FORMATS: [Format; 33] = [
    known("a DWG drawing", &[b"AC101", b"AC102", b"AC103"], &["dwg"], "export it as DXF"),
    known("a Rhino model", &[b"3D Geometry File Format"], &["3dm"], FROM_CAD),
    known("a Parasolid or ACIS model", &[b"**ABCDEFGHIJKLMNOP", b"ACIS BinaryFile"], &["x_t", "x_b", "sat", "sab"], FROM_CAD),
    known("an OpenCASCADE BREP file", &[b"DBRep_DrawableShape", b"\nCASCADE Topology", b"CASCADE Topology"], &["brep"], FROM_CAD),
    known("a CAD program's own file", &[], &["sldprt", "sldasm", "slddrw", "catpart", "prt", "ipt", "f3d", "fcstd", "skp"], FROM_CAD),
    known("a PDF document", &[b"%PDF-"], &["pdf", "ai"], FROM_DRAWING),
    known("a PostScript file", &[b"%!PS", b"\xc5\xd0\xd3\xc6"], &["eps", "ps"], FROM_DRAWING),
    known("a MATLAB .mat file", &[b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"], &["mat", "fig"], "write the points to CSV with `writematrix`"),
    known("an HDF5 file", &[b"\x89HDF\r\n"], &["h5", "hdf5"], FROM_ARRAYS),
    known("a Python pickle or a PyTorch file", &[b"\x80\x02", b"\x80\x03", b"\x80\x04\x95", b"\x80\x05\x95"], &["pkl", "pickle", "pt", "pth"], FROM_ARRAYS),
    known("a Parquet or Arrow file", &[b"PAR1\x15", b"ARROW1\0"], &["parquet", "feather"], FROM_ARRAYS),
    known("an R data file", &[], &["rds", "rdata"], FROM_ARRAYS),
    known("an SQLite database", &[b"SQLite format 3\0"], &[], FROM_ARRAYS),
    known("a ROS bag", &[b"#ROSBAG V", b"\x89MCAP"], &["bag", "mcap"], "export the topic as CSV"),
    known("a C3D recording", &[], &["c3d"], FROM_ARRAYS),
    known("an ImageJ ROI", &[b"Iout\0"], &["roi"], "save its XY coordinates as text"),
    known("an Excel 97 workbook or another OLE document", &[b"\xd0\xcf\x11\xe0"], &["xls"], FROM_SHEET),
    known("a spreadsheet in a form other than .xlsx", &[], &["ods", "xlsb", "numbers"], FROM_SHEET),
    known("an STL mesh", &[], &["stl"], FROM_MESH),
    known("a glTF scene", &[b"glTF\x02"], &["gltf", "glb"], FROM_MESH),
    known("an FBX or Blender scene", &[b"Kaydara FBX", b"BLENDER-", b"BLENDER_"], &["fbx", "blend"], FROM_MESH),
    known("a LAS or E57 point cloud", &[b"LASF\0", b"ASTM-E57"], &["las", "laz", "e57"], FROM_MESH),
    known("a NIfTI, NRRD or MetaImage volume", &[b"NRRD000"], &["nii", "nrrd", "mha"], FROM_VOLUME),
    known("a DICOM file", &[], &["dcm"], FROM_VOLUME),
    known("a GPX or KML track", &[], &["gpx", "kml", "kmz"], FROM_MAP),
    known("a GeoJSON file or a shapefile", &[], &["geojson", "shp"], FROM_MAP),
    known("a GIF picture", &[b"GIF87a", b"GIF89a"], &["gif"], FROM_PICTURE),
    known("a BMP, WebP, HEIF or Photoshop picture", &[b"8BPS\0"], &["bmp", "webp", "heic", "avif", "psd"], FROM_PICTURE),
    known("a video", &[], &["mp4", "mov", "avi", "mkv"], "track the point, and save its pixels as CSV"),
    known("a Word or PowerPoint document", &[], &["docx", "pptx"], "copy the points into a text file"),
    known("a gzip file", &[b"\x1f\x8b\x08"], &[], UNPACK),
    known("an xz or Zstandard file", &[b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd"], &[], UNPACK),
    known("a 7z, RAR or bzip2 archive", &[b"7z\xbc\xaf", b"Rar!\x1a", b"BZh91AY"], &[], UNPACK),
];

pub(super) fn by_signature(bytes: &[u8]) -> Option<&'static Format> {
    // IGES numbers its lines in columns 73 to 80.
    let is_iges = bytes.get(72..80).is_some_and(|end| end == b"S      1" || end == b"S0000001");
    let starts = |format: &&Format| format.signatures.iter().any(|start| bytes.starts_with(start));
    if is_iges { Some(&IGES) } else { FORMATS.iter().find(starts) }
}

/// A name proves less than a signature: MATLAB's `save -ascii` writes a table to a `.mat` file.
pub(super) fn by_extension(path: &Path) -> Option<&'static Format> {
    let is_named = |format: &&Format| format.extensions.iter().any(|own| has_extension(path, own));
    FORMATS.iter().chain([&IGES]).find(is_named)
}

impl Format {
    pub fn refusal(&self) -> Error {
        Error::input(format_args!("this is {}, which eyepoint does not read", self.name), self.fix)
    }
}
