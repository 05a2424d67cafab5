//! Reports for people: the answer first, then what supports it. Warnings are left to the caller.

use crate::digits::{self, length, length_above, length_below, significant};
use crate::problem::Window;
use crate::projection::Eye;
use crate::report::{Distance, Misfit, Projection, Report, Status, Verdict};
use std::fmt::{Display, Formatter, Result};

/// An eye that fits within this share of the image's size is worth all its digits.
const CLEAN: f64 = 1e-6;
/// More of a set's curves than this are counted, not listed.
const LISTED_PARTS: usize = 12;

/// One labelled line under a heading.
fn row(out: &mut Formatter, label: &str, text: impl Display) -> Result {
    writeln!(out, "  {label:<10}{text}")
}

impl Display for Report {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let tolerance = length(self.tolerance);
        match self.projections.len() {
            0 => writeln!(out, "No projection has been found within the tolerance {tolerance}.")?,
            1 => writeln!(out, "Found 1 projection within the tolerance {tolerance}.")?,
            count => writeln!(out, "Found {count} projections within the tolerance {tolerance}.")?,
        }
        for projection in &self.projections {
            writeln!(out, "\n{}", self.heading(projection, true))?;
            details(out, projection, true)?;
        }
        writeln!(out)?;
        self.nearest_miss(out)?;
        match (self.complete, self.projections.is_empty()) {
            (Some(true), true) => writeln!(out, "Proved: no exact projection exists.")?,
            (Some(true), false) => {
                writeln!(out, "Proved: no exact projection is missing from this list.")?
            }
            (Some(false), _) => writeln!(out, "Not proved: that the list is complete.")?,
            (None, _) => {}
        }
        for fibre in &self.fibres {
            let roots: Vec<String> =
                fibre.roots.iter().map(|&root| significant(root, 10)).collect();
            let roots = if roots.is_empty() {
                "no real root".into()
            } else {
                format!("s = {}", roots.join(", "))
            };
            writeln!(out, "Fibre t = {}: {roots}.", significant(fibre.t, 10))?;
        }
        if self.plane[..3] != [0.0; 3] {
            writeln!(
                out,
                "The image lies in the plane {}.",
                digits::plane(&self.plane, self.scale())
            )?;
        }
        window(out, self.window.as_ref())
    }
}

impl Report {
    /// The length beside which digits are rounding noise.
    fn scale(&self) -> f64 {
        self.image_size.unwrap_or(1.0)
    }

    /// "Perspective from the eye (…)", with standard errors if asked for and known.
    fn heading(&self, projection: &Projection, with_errors: bool) -> String {
        let (opening, values, scale) = match &projection.eye {
            Eye::Point(point) => ("Perspective from the eye", point, self.scale().min(1.0)),
            Eye::Direction(direction) => ("Parallel along the direction", direction, 1.0),
        };
        let place = match projection.eye_covariance {
            Some(covariance) if with_errors => digits::point_with_errors(
                values,
                [0, 1, 2].map(|axis| covariance[axis][axis].sqrt()),
            ),
            None if projection.distance <= CLEAN * self.scale() => digits::point(values, scale),
            _ => digits::rough_point(values, values.iter().fold(0.0, |most, v| v.abs().max(most))),
        };
        format!("{opening} {place}")
    }

    fn nearest_miss(&self, out: &mut Formatter) -> Result {
        let Some(miss) = self.rejected.first() else {
            return match self.projections.is_empty() {
                true => writeln!(out, "No candidate came up, so no tolerance would accept one."),
                false => Ok(()),
            };
        };
        if !self.projections.is_empty() {
            return match miss.distance.is_finite() {
                true => {
                    writeln!(out, "The next candidate is at distance {}.", length(miss.distance))
                }
                false => Ok(()),
            };
        }
        writeln!(out, "Nearest miss: {}", self.heading(miss, false).replacen('P', "p", 1))?;
        details(out, miss, false)?;
        match miss.distance.is_finite() {
            true => {
                writeln!(out, "A tolerance of {} would accept it.\n", length_above(miss.distance))
            }
            false => writeln!(
                out,
                "It runs to infinity, so no tolerance would accept it without a `window`.\n"
            ),
        }
    }
}

fn details(out: &mut Formatter, projection: &Projection, is_accepted: bool) -> Result {
    let [forward, backward] =
        [projection.projection_to_image, projection.image_to_projection].map(length);
    let distance = length(projection.distance);
    row(
        out,
        "distance",
        format_args!("{distance} (projection to image {forward}, image to projection {backward})"),
    )?;
    bounds(out, projection.distance_bounds)?;
    match projection.degree {
        Some(1) => row(out, "degree", "1 (one to one)")?,
        Some(degree) => row(
            out,
            "degree",
            format_args!(
                "{degree} (degenerate: {degree} points, real or complex, fall on each image point)"
            ),
        )?,
        None => {}
    }
    let percent = (1e3 * projection.coverage).floor() / 10.0;
    row(out, "coverage", format_args!("{percent}% of the image"))?;
    if let Some(share) = projection.seen_share.filter(|_| projection.seen.is_none()) {
        row(out, "seen", format_args!("{:.0}% of the space curve", 100.0 * share))?;
    }
    if let Some(ends) = projection.seen {
        let [first, last] = ends.map(|end| significant(end, 5));
        row(out, "seen", format_args!("the space curve from parameter {first} to {last}"))?;
    }
    if let Some(rms) = projection.rms {
        let outliers = match projection.outliers.as_ref().map(Vec::len) {
            Some(1) => ", 1 outlier".into(),
            Some(count) => format!(", {count} outliers"),
            None => String::new(),
        };
        row(out, "points", format_args!("rms {}{outliers}", length(rms)))?;
    }
    camera(out, projection)?;
    for (index, part) in projection.parts.iter().enumerate().take(LISTED_PARTS) {
        let seen = match part.distance {
            Some(distance) => {
                format!("{:.0}% seen, distance {}", 100.0 * part.seen, length(distance))
            }
            None => "not seen".into(),
        };
        row(out, &format!("curve {}", index + 1), seen)?;
    }
    if let Some(rest) = projection.parts.get(LISTED_PARTS..).filter(|rest| !rest.is_empty()) {
        let seen = rest.iter().filter(|part| part.distance.is_some()).count();
        row(out, "", format_args!("{seen} of the other {} are seen", rest.len()))?;
    }
    match (&projection.weakness, projection.misfit.filter(|_| is_accepted)) {
        (Some(reason), _) if is_accepted => writeln!(out, "  The match proves little: {reason}.")?,
        (_, Some(Misfit::WithinNoise)) => writeln!(out, "  The match is within the noise.")?,
        (_, Some(Misfit::Systematic)) => writeln!(
            out,
            "  The match has a systematic misfit, larger than the noise of the points."
        )?,
        _ => {}
    }
    projection.exact.as_ref().map_or(Ok(()), |exact| verdict(out, exact, is_accepted))
}

/// The orientation and the focal length, with their errors where those were sought.
fn camera(out: &mut Formatter, projection: &Projection) -> Result {
    let Some(pose) = &projection.camera else { return Ok(()) };
    let variance =
        |k: usize| projection.pose_covariance.as_ref().and_then(|rows| Some(rows.get(k)?[k]));
    let error = (3..6).map(variance).sum::<Option<f64>>().map(|sum| sum.sqrt().to_degrees());
    let error = error.map_or(String::new(), |degrees| format!(" ± {}°", significant(degrees, 2)));
    let [x, y, z] = pose.rvec;
    row(out, "rotation", format_args!("rvec ({x:.5}, {y:.5}, {z:.5}){error}"))?;
    let focal = significant(pose.intrinsics[0][0], 6);
    match variance(6) {
        _ if pose.orthographic => {
            row(out, "scale", format_args!("{focal} in the image for each unit of space"))
        }
        Some(variance) => {
            row(out, "focal", format_args!("{focal} ± {} pixels", significant(variance.sqrt(), 2)))
        }
        None => row(out, "focal", format_args!("{focal} pixels")),
    }
}

fn bounds(out: &mut Formatter, bounds: Option<[f64; 2]>) -> Result {
    bounds.map_or(Ok(()), |[lower, upper]| {
        row(
            out,
            "bounds",
            format_args!("{} to {}, guaranteed", length_below(lower), length_above(upper)),
        )
    })
}

fn verdict(out: &mut Formatter, verdict: &Verdict, is_accepted: bool) -> Result {
    let status = match verdict.status {
        Status::Verified => "verified",
        Status::Refuted => "refuted",
        Status::Undecided => "undecided",
    };
    match &verdict.reason {
        Some(reason) => row(out, "exact", format_args!("{status}: {reason}"))?,
        None => row(out, "exact", status)?,
    }
    if is_accepted && verdict.status == Status::Refuted {
        row(
            out,
            "",
            "That is normal for noisy or rounded data: the eye still fits within the tolerance.",
        )?;
    }
    if let Some([x, y, z, w]) = &verdict.eye {
        row(out, if w == "0" { "direction" } else { "eye" }, format_args!("({x}, {y}, {z})"))?;
    }
    if let Some(psi) = &verdict.psi {
        row(out, "ψ(t)", psi)?;
    }
    if let Some(matrix) = &verdict.matrix {
        let width =
            |column: usize| matrix.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        for (entries, label) in matrix.iter().zip(["matrix", "", "", ""]) {
            let cells =
                [0, 1, 2, 3].map(|column| format!("{:>1$}", entries[column], width(column)));
            row(out, label, format_args!("[ {} ]", cells.join("  ")))?;
        }
    }
    verdict.algebraic.as_ref().map_or(Ok(()), |number| row(out, "where", number))
}

fn window(out: &mut Formatter, window: Option<&Window>) -> Result {
    window.map_or(Ok(()), |window| {
        let center = digits::rough_point(&window.center, window.radius);
        writeln!(
            out,
            "Distances were measured within {} of {center}.",
            significant(window.radius, 4)
        )
    })
}

impl Display for Distance {
    fn fmt(&self, out: &mut Formatter) -> Result {
        /// As many digits as the search for the peaks leaves right.
        const DIGITS: i32 = 7;
        writeln!(out, "Hausdorff distance {}", significant(self.distance, DIGITS))?;
        let sides = [
            ("A to B", self.a_to_b, self.a_to_b_witness),
            ("B to A", self.b_to_a, self.b_to_a_witness),
        ];
        for (label, distance, witness) in sides {
            let place = witness.map_or(String::new(), |ends| {
                let [from, to] =
                    ends.map(|end| digits::rough_point(&end[..self.dimension], distance));
                format!(", from {from} to {to}")
            });
            row(out, label, format_args!("{}{place}", significant(distance, DIGITS)))?;
        }
        bounds(out, self.distance_bounds)?;
        window(out, self.window.as_ref())
    }
}
