//! What the keys of a calibration mean, in the words of OpenCV, ROS, Kalibr, MATLAB and others.

use super::entries::{Entries, FOCAL, MATRIX, is_distortion, plain};
use super::known::{self, is_unsupported, typed, unsupported_lens};
use crate::algebra::number::Number;
use crate::camera::known::{Camera, Matrix, doubles};
use crate::error::{Error, Result};
use crate::input::text::quote;
use nalgebra::{Matrix3, Vector3};

/// Lens models that are OpenCV's, or a part of it.
#[rustfmt::skip]
const LENSES: [&str; 16] = [
    "plumbbob", "rationalpolynomial", "rational", "radtan", "radtan8", "radialtangential", "radial",
    "brown", "brownconrady", "distortionbrownconrady", "opencv", "fullopencv", "standard", "pinhole",
    "none", "distortionnone",
];
/// The keys of a file that may leave the intrinsics to be sought.
const OWN_KEYS: [&str; 9] =
    ["size", "width", "height", "model", "orthographic", "rotation", "rvec", "distortion", "eye"];
const TERMS: [&str; 8] = ["k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"];
/// A rotation given both as a matrix and as a vector may differ by this, as at three decimals.
const ROTATIONS_DIFFER: f64 = 1e-2;
/// A key this similar to `rotation` or `distortion` may be a slip of the hand.
const SIMILAR_KEY: f64 = 0.9;

pub(super) fn camera(mut entries: Entries) -> Result<Camera> {
    let model = model(&mut entries)?;
    let is_matlab = entries.list.iter().any(|entry| entry.key == "RadialDistortion");
    let mut known = Camera {
        intrinsics: intrinsics(&mut entries, is_matlab)?,
        distortion: distortion(&mut entries, model.is_some())?,
        rotation: if is_matlab { None } else { rotation(&mut entries)? },
        size: size(&mut entries, is_matlab)?,
        is_orthographic: model,
        eye: entries.array(&["eye"])?,
        ..Camera::default()
    };
    let is_own = entries.list.iter().all(|entry| OWN_KEYS.contains(&&*entry.name));
    if known.intrinsics.is_none() && (!is_own || entries.list.is_empty()) {
        let fix = "give K as `camera_matrix` or `intrinsics`, or give `fx`, `fy`, `cx` and `cy`";
        return Err(Error::input("the file holds no intrinsics", fix));
    }
    let offset = entries.array(&["tvec", "t", "translation", "translationvector"])?;
    if model == Some(true) {
        known.scale_and_offset = known.intrinsics.take().as_ref().map(doubles).zip(offset);
    } else if let (None, Some(rotation), Some(offset)) = (known.eye, &known.rotation, offset) {
        // Rows are read as columns here, which transposes R.
        known.eye = Some((-Matrix3::from(doubles(rotation)) * Vector3::from(offset)).into());
    }
    note_the_unused(&mut entries)?;
    Ok(Camera { notes: entries.notes, ..known })
}

/// Whether the view is orthographic, if the file names a model. One that we lack is refused.
fn model(entries: &mut Entries) -> Result<Option<bool>> {
    let mut is_orthographic = None;
    for entry in &mut entries.list {
        let Some(text) = entry.value.text() else { continue };
        let (word, name) = (plain(text), entry.name.as_str());
        let is_on = ["1", "10", "true", "yes"].contains(&&*word);
        let names_lens = ["distortionmodel", "distortiontype", "lensmodel"].contains(&name);
        let names_model = names_lens
            || ["model", "cameramodel", "type", "cameratype", "modeltype", "projection"]
                .contains(&name);
        let is_known = LENSES.contains(&&*word);
        if (names_lens && !is_known) || (names_model && is_unsupported(text)) {
            return Err(unsupported_lens(text).at(quote(entry.key)));
        } else if name.contains("fisheye") && is_on {
            return Err(unsupported_lens("fisheye").at(quote(entry.key)));
        } else if (names_model && word == "orthographic") || (name == "orthographic" && is_on) {
            is_orthographic = Some(true);
        } else if (names_model && is_known) || name.contains("fisheye") {
            is_orthographic = is_orthographic.or(Some(false));
        }
        entry.is_used |= names_model;
    }
    Ok(is_orthographic)
}

fn intrinsics(entries: &mut Entries, is_matlab: bool) -> Result<Option<Matrix>> {
    // Open3D and MATLAB store this one by columns, and MATLAB may hold `K` beside it.
    let may_be_transposed = entries.has("intrinsicmatrix");
    let is_matrix = |name: &str, count| {
        matches!(count, 4 | 9) && MATRIX.contains(&name) && !(may_be_transposed && name == "k")
    };
    let Some(matrix) = entries.take(is_matrix, known::intrinsics)? else {
        return from_parts(entries, is_matlab);
    };
    let mut rows = doubles(&matrix);
    if may_be_transposed && rows[0][2] == 0.0 && rows[1][2] == 0.0 {
        rows = Matrix3::from(rows).transpose().into();
    } else if !is_matlab {
        return Ok(Some(matrix));
    }
    Ok(Some(counted_from_zero(rows, is_matlab)))
}

fn from_parts(entries: &mut Entries, is_matlab: bool) -> Result<Option<Matrix>> {
    let focal = match (entries.array(&FOCAL)?, entries.scalar(&FOCAL[..3])?) {
        (Some(both), _) => Some(both),
        (None, Some(fx)) => {
            Some([fx, entries.scalar(&["fy", "fv", "focallengthy"])?.unwrap_or(fx)])
        }
        (None, None) => entries.scalar(&FOCAL)?.map(|focal| [focal; 2]),
    };
    let Some([fx, fy]) = focal else { return Ok(None) };
    let cx = entries.scalar(&["cx", "ppx", "cu", "u0", "principalpointx"])?;
    let cy = entries.scalar(&["cy", "ppy", "cv", "v0", "principalpointy"])?;
    let Some([cx, cy]) = cx.zip(cy).map(Into::into).or(entries.array(&["principalpoint"])?) else {
        return Err(Error::input("the principal point is missing", "add `cx` and `cy`"));
    };
    let skew = entries.scalar(&["skew"])?.unwrap_or(0.0);
    Ok(Some(counted_from_zero([[fx, skew, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]], is_matlab)))
}

/// MATLAB puts the centre of the first pixel at (1, 1).
fn counted_from_zero(mut rows: [[f64; 3]; 3], is_matlab: bool) -> Matrix {
    rows[..2].iter_mut().for_each(|row| row[2] -= f64::from(is_matlab));
    typed(rows)
}

fn distortion(entries: &mut Entries, has_model: bool) -> Result<Option<[f64; 8]>> {
    let listed = |numbers: &[Number]| Ok((known::distortion(numbers)?, numbers.len()));
    if let Some((terms, count)) = entries.take(|name, _| is_distortion(name), listed)? {
        if count == 4 && !has_model && terms[2..4] != [0.0; 2] && !entries.has("distortion") {
            let note = "the four terms were read as k1, k2, p1, p2, which a fisheye's are not";
            entries.notes.push(note.into());
        }
        return Ok(Some(terms));
    }
    for (names, model) in
        [(&["s1", "s2", "s3", "s4"][..], "thin prism"), (&["taux", "tauy"], "tilted sensor")]
    {
        for name in names {
            if entries.scalar(&[name])?.is_some_and(|term| term != 0.0) {
                return Err(unsupported_lens(model));
            }
        }
    }
    let mut terms = [None; 8];
    for (term, name) in terms.iter_mut().zip(TERMS) {
        *term = entries.scalar(&[name])?;
    }
    if terms[5].is_some_and(|k4| k4 != 0.0) && terms[2].is_none() && terms[6].is_none() {
        return Err(unsupported_lens("fisheye").at("`k1` to `k4` alone"));
    }
    let groups = [("radial", &[0, 1, 4, 5, 6, 7][..]), ("tangential", &[2, 3])];
    for (group, places) in groups {
        let is_group = |name: &str, count| {
            let rest = name.strip_prefix(group);
            count <= places.len() && rest.is_some_and(|rest| rest.is_empty() || is_distortion(rest))
        };
        let values = entries.take(is_group, |numbers| Ok(numbers.to_vec()))?.unwrap_or_default();
        places.iter().zip(values).for_each(|(&place, value)| terms[place] = Some(value.value()));
    }
    let numbers = terms.map(|term| Number::from(term.unwrap_or(0.0)));
    terms.iter().any(Option::is_some).then(|| known::distortion(&numbers)).transpose()
}

/// `rvecs` are the poses of a chessboard, and in a ROS message `R` rectifies a stereo pair.
fn rotation(entries: &mut Entries) -> Result<Option<Matrix>> {
    let is_ros = entries.has("p") && (entries.has("distortionmodel") || entries.has("d"));
    let is_named = |name: &str| {
        ["rotation", "rotationmatrix", "rmat", "rvec", "rotationvector"].contains(&name)
            || (name == "r" && !is_ros)
    };
    let matrix = entries
        .take(|name, n| n == 9 && is_named(name) && !name.contains("vec"), known::rotation)?;
    let vector = entries.take(|name, n| n == 3 && is_named(name), known::rotation)?;
    if let (Some(matrix), Some(vector)) = (&matrix, &vector) {
        let [matrix, vector] = [matrix, vector].map(|rows| Matrix3::from(doubles(rows)));
        if (matrix - vector).amax() > ROTATIONS_DIFFER {
            return Err(Error::input("the rotation's matrix and its vector disagree", "keep one"));
        }
    }
    Ok(matrix.or(vector))
}

fn size(entries: &mut Entries, is_matlab: bool) -> Result<Option<[f64; 2]>> {
    let width = entries.scalar(&["imagewidth", "width", "w"])?;
    let height = entries.scalar(&["imageheight", "height", "h"])?;
    let pair = entries.array(&["size", "imagesize", "resolution"])?;
    let pair = pair.map(|[a, b]| if is_matlab { [b, a] } else { [a, b] });
    // A size of zero stands for none in a message that was never filled in.
    Ok(width.zip(height).map(Into::into).or(pair).filter(|&[w, h]: &[f64; 2]| w > 0.0 && h > 0.0))
}

/// A key that may have changed the camera is never passed over in silence.
fn note_the_unused(entries: &mut Entries) -> Result<()> {
    for name in ["binningx", "binningy"] {
        if entries.scalar(&[name])?.is_some_and(|binning| binning > 1.0) {
            entries.notes.push("the intrinsics were not scaled for the binning".into());
            break;
        }
    }
    let is_like = |name: &str, word| strsim::jaro_winkler(name, word) >= SIMILAR_KEY;
    for entry in entries.list.iter().filter(|entry| !entry.is_used) {
        let name = entry.name.as_str();
        let matters =
            ["quat", "orientation", "coef", "radial"].iter().any(|part| name.contains(part))
                || is_like(name, "rotation")
                || is_like(name, "distortion");
        if matters && entry.value.text().is_none() {
            entries.notes.push(format!("{} was not used", quote(entry.key)));
        }
    }
    Ok(())
}
