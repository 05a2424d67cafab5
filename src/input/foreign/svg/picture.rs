//! Where an `<image>` puts the pixels of its picture.

use super::geometry::{Viewport, link};
use crate::error::Result;
use crate::files::ledger::enter_input;
use crate::input::foreign::backdrop::Backdrop;
use crate::input::foreign::base64;
use crate::input::foreign::shape::ModelPoint;
use imagesize::ImageSize;
use nalgebra::Matrix4;
use roxmltree::Node;
use std::path::Path;
use svgtypes::{Align, AspectRatio};

/// Bytes searched for a picture's size, which follows its thumbnail and its colour profile.
const HEADER_BYTES: usize = 1 << 20;
/// Letters of base64 that are decoded in the time that reading one number takes.
const LETTERS_PER_NUMBER: usize = 64;
/// A box fits a picture if their shapes agree to this share.
const SAME_SHAPE: f64 = 0.01;

/// Bytes of the text that are in `data:` links.
pub(super) fn embedded_bytes(text: &str) -> usize {
    let links = text.split(";base64,").skip(1);
    links.map(|rest| memchr::memchr3(b'"', b'\'', b'<', rest.as_bytes()).unwrap_or(0)).sum()
}

/// The work of finding a picture's size, in numbers read.
pub(super) fn cost(node: Node) -> usize {
    link(node).map_or(0, str::len).min(HEADER_BYTES) / LETTERS_PER_NUMBER
}

/// `transform` maps the element's coordinates to the root's.
pub(super) fn backdrop(
    node: Node,
    viewport: Viewport,
    transform: &Result<Matrix4<f64>>,
    folder: Option<&Path>,
) -> Result<Option<Backdrop>> {
    let pixels = link(node).map(|link| size_of_picture(link, folder)).transpose()?.flatten();
    let pixels = pixels.map(|size| ModelPoint::new(size.width as f64, size.height as f64, 0.0));
    let placed = placement(node, viewport, pixels).zip(transform.as_ref().ok());
    let Some(((own, size), outer)) = placed else { return Ok(None) };
    let to_drawing = outer * own;
    // Plotting libraries embed a resampled copy upside down, whose pixels nobody knows.
    let converts = to_drawing.determinant() > 0.0;
    let (width, height) = (size.x, size.y);
    let note = match (converts, pixels) {
        (false, _) => {
            "the curve lies over a mirrored <image>, and keeps the drawing's units".into()
        }
        (_, Some(_)) => {
            format!("coordinates are pixels of the {width} × {height} <image> under the curve")
        }
        (_, None) => format!(
            "coordinates are pixels of the <image> under the curve, whose picture was not found and \
             was taken to be {width} × {height}"
        ),
    };
    let backdrop = |to_picture| Backdrop { to_picture, size: [width, height], converts, note };
    Ok(to_drawing.try_inverse().map(backdrop))
}

/// The map from the picture's pixels to the element's coordinates, and the picture's size.
fn placement(
    node: Node,
    viewport: Viewport,
    pixels: Option<ModelPoint>,
) -> Option<(Matrix4<f64>, ModelPoint)> {
    let corner = viewport.pair(node, ["x", "y"]).ok()?;
    let [width, height] = ["width", "height"].map(|name| viewport.length(node, name).ok());
    let frame = match (width?, height?) {
        (Some(width), Some(height)) => ModelPoint::new(width, height, 0.0),
        (Some(width), None) => pixels? * width / pixels?.x,
        (None, Some(height)) => pixels? * height / pixels?.y,
        (None, None) => pixels?,
    };
    let fits = |size: ModelPoint| (size.x * frame.y / (size.y * frame.x) - 1.0).abs() < SAME_SHAPE;
    let size = pixels.unwrap_or(frame);
    let aspect: AspectRatio =
        node.attribute("preserveAspectRatio").and_then(|own| own.parse().ok()).unwrap_or_default();
    // A camera that was held upright stores its picture on its side, and viewers turn it.
    let size = if !fits(size) && fits(size.yxz()) { size.yxz() } else { size };
    let stretch = frame.xy().component_div(&size.xy());
    let even = if aspect.slice { stretch.max() } else { stretch.min() };
    let scale = if aspect.align == Align::None {
        stretch.push(1.0)
    } else {
        ModelPoint::new(even, even, 1.0)
    };
    let across = match aspect.align {
        Align::XMinYMin | Align::XMinYMid | Align::XMinYMax => 0.0,
        Align::XMaxYMin | Align::XMaxYMid | Align::XMaxYMax => 1.0,
        _ => 0.5,
    };
    let down = match aspect.align {
        Align::XMinYMin | Align::XMidYMin | Align::XMaxYMin => 0.0,
        Align::XMinYMax | Align::XMidYMax | Align::XMaxYMax => 1.0,
        _ => 0.5,
    };
    let spare = frame - size.component_mul(&scale);
    let offset = corner + spare.component_mul(&ModelPoint::new(across, down, 0.0));
    Some((Matrix4::new_translation(&offset) * Matrix4::new_nonuniform_scaling(&scale), size))
}

/// Of an embedded picture, or of a linked one on this computer.
fn size_of_picture(link: &str, folder: Option<&Path>) -> Result<Option<ImageSize>> {
    if let Some(data) = link.strip_prefix("data:") {
        let letters = data.bytes().take(HEADER_BYTES).skip_while(|&byte| byte != b',').skip(1);
        let mut letters: Vec<_> = letters.filter(|byte| !byte.is_ascii_whitespace()).collect();
        letters.truncate(letters.len() / 4 * 4);
        return Ok(base64::decode(&letters).and_then(|bytes| imagesize::blob_size(&bytes).ok()));
    }
    let name = unescaped(link.strip_prefix("file://").unwrap_or(link));
    let is_remote = name.starts_with("//") || name.starts_with(r"\\");
    let path = folder.filter(|_| !is_remote).map(|folder| folder.join(name));
    let Some(path) = path.filter(|path| path.is_file()) else { return Ok(None) };
    enter_input(&path).map_err(|error| error.at(path.display()))?;
    Ok(imagesize::size(path).ok())
}

/// Undoes escapes such as `%20`.
fn unescaped(link: &str) -> String {
    let mut parts = link.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(part[2..].bytes())),
            None => bytes.extend([b'%'].into_iter().chain(part.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into()
}
