//! Curve files that read back to the same curve.

use super::file::has_extension;
use super::{number, table};
use crate::algebra::Number;
use crate::definition::{Definition, Points, Rational, Spline};
use dashu_ratio::RBig;
use std::path::Path;

/// The forms in which a curve can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CurveFormat {
    Json,
    Toml,
    /// `x = ...` lines, or a table separated by spaces. A spline has no such form and is TOML.
    Text,
    /// As `Text`, but a table is separated by commas.
    Csv,
}

impl CurveFormat {
    /// The format that a file's extension asks for.
    pub fn for_path(path: &Path) -> Self {
        let known = [("json", Self::Json), ("toml", Self::Toml), ("csv", Self::Csv)];
        let found = known.into_iter().find(|(extension, _)| has_extension(path, extension));
        found.map_or(Self::Text, |(_, format)| format)
    }
}

/// The text of a curve file. An exact number stays exact, and a double keeps its bits.
pub(crate) fn write_curve(definition: &Definition, format: CurveFormat) -> String {
    use CurveFormat::{Csv, Json, Text};
    let entries = match (definition, format) {
        (Definition::Rational(curve), Text | Csv) => return formula_lines(curve),
        (Definition::Points(curve), Text) => return point_table(curve, " "),
        (Definition::Points(curve), Csv) => return point_table(curve, ","),
        (Definition::Rational(curve), _) => rational_entries(curve),
        (Definition::Spline(curve), _) => spline_entries(curve),
        (Definition::Points(curve) | Definition::Loose(curve), _) => point_entries(curve),
        (Definition::Several(_), _) => Vec::new(),
    };
    let entries: Vec<_> = [("format", Value::Plain(super::version::FORMAT.to_string()))]
        .into_iter()
        .chain(entries)
        .collect();
    if format == Json { json_object(&entries, "") + "\n" } else { toml_table(&entries) }
}

type Entry = (&'static str, Value);

enum Value {
    /// Spelled alike in JSON and TOML.
    Plain(String),
    /// A list with one item a line.
    Rows(Vec<String>),
    /// Last among its entries, as TOML demands.
    Table(Vec<Entry>),
}

fn json_object(entries: &[Entry], outer: &str) -> String {
    let indent = format!("{outer}  ");
    let line = |(key, value): &Entry| match value {
        Value::Plain(text) => format!("{indent}\"{key}\": {text}"),
        Value::Rows(rows) => format!("{indent}\"{key}\": {}", tall_list(rows, &indent)),
        Value::Table(inner) => format!("{indent}\"{key}\": {}", json_object(inner, &indent)),
    };
    format!("{{\n{}\n{outer}}}", entries.iter().map(line).collect::<Vec<_>>().join(",\n"))
}

fn toml_table(entries: &[Entry]) -> String {
    let line = |(key, value): &Entry| match value {
        Value::Plain(text) => format!("{key} = {text}\n"),
        Value::Rows(rows) => format!("{key} = {}\n", tall_list(rows, "")),
        Value::Table(inner) => format!("\n[{key}]\n{}", toml_table(inner)),
    };
    entries.iter().map(line).collect()
}

fn tall_list(rows: &[String], indent: &str) -> String {
    format!("[\n{indent}  {}\n{indent}]", rows.join(&format!(",\n{indent}  ")))
}

fn named_rows(curve: &Rational) -> impl Iterator<Item = (&'static str, &Vec<Number>)> {
    let rows = ["x", "y", "z", "w"].into_iter().zip(&curve.rows);
    rows.filter(|&(name, _)| name != "z" || curve.dimension == 3)
}

fn rational_entries(curve: &Rational) -> Vec<Entry> {
    let rows = named_rows(curve).map(|(name, row)| (name, Value::Plain(list(row))));
    let domain = curve.domain.as_ref().map(|ends| ("domain", Value::Plain(list(ends))));
    let rounded = curve.rounded.then(|| ("rounded", Value::Plain("true".into())));
    let coefficients = ("coefficients", Value::Table(rows.collect()));
    domain.into_iter().chain(rounded).chain([coefficients]).collect()
}

fn spline_entries(curve: &Spline) -> Vec<Entry> {
    let optional = |key, row: &[Number]| (!row.is_empty()).then(|| (key, Value::Plain(list(row))));
    let points = curve.control_points.iter().map(|point| list(&point[..curve.dimension]));
    let entries = [
        Some(("degree", Value::Plain(curve.degree.to_string()))),
        optional("knots", &curve.knots),
        Some(("control_points", Value::Rows(points.collect()))),
        optional("weights", &curve.weights),
    ];
    entries.into_iter().flatten().collect()
}

fn point_settings(curve: &Points) -> impl Iterator<Item = (&'static str, String)> {
    let closed = curve.closed.map(|closed| ("closed", closed.to_string()));
    closed.into_iter().chain(curve.sigma.map(|sigma| ("sigma", double(sigma))))
}

fn point_rows(curve: &Points, separator: &str) -> impl Iterator<Item = String> {
    curve.points.iter().map(move |point| point.map(double)[..curve.dimension].join(separator))
}

fn point_entries(curve: &Points) -> Vec<Entry> {
    let rows = point_rows(curve, ", ").map(|row| format!("[{row}]"));
    let settings = point_settings(curve).map(|(key, value)| (key, Value::Plain(value)));
    settings.chain([("points", Value::Rows(rows.collect()))]).collect()
}

fn point_table(curve: &Points, separator: &str) -> String {
    let settings = point_settings(curve)
        .map(|(key, value)| format!("{} {key} = {value}", table::SETTING_PREFIX));
    // Tools that read space-separated numbers skip a comment, but not a header.
    let marker = if separator == " " { "# " } else { "" };
    let header = format!("{marker}{}", ["x", "y", "z"][..curve.dimension].join(separator));
    settings.chain([header]).chain(point_rows(curve, separator)).map(|line| line + "\n").collect()
}

fn formula_lines(curve: &Rational) -> String {
    let denominator = polynomial(&curve.rows[3]);
    let over = |numerator: String| match denominator.as_str() {
        "1" => numerator,
        _ if numerator == "0" => numerator,
        _ => format!("({numerator})/({denominator})"),
    };
    let mut text: String = named_rows(curve)
        .take(curve.dimension)
        .map(|(name, row)| format!("{name} = {}\n", over(polynomial(row))))
        .collect();
    if let Some([start, end]) = &curve.domain {
        text += &format!("domain = [{}, {}]\n", spelling(start), spelling(end));
    }
    if curve.rounded {
        text += "rounded = true\n";
    }
    text
}

fn polynomial(row: &[Number]) -> String {
    let mut text = String::new();
    for (power, coefficient) in row.iter().enumerate().rev() {
        let signed = spelling(coefficient);
        let size = signed.trim_start_matches('-');
        if size == "0" {
            continue;
        }
        text += match (text.is_empty(), signed.starts_with('-')) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let factor = if size == "1" { String::new() } else { format!("{size}*") };
        text += &match power {
            0 => size.to_owned(),
            1 => format!("{factor}t"),
            _ => format!("{factor}t^{power}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}

fn list(numbers: &[Number]) -> String {
    let literal = |number| {
        let text = spelling(number);
        // Other tools' parsers would round or refuse an integer wider than 64 bits.
        let is_plain = text.contains(['.', 'e']) || text.parse::<i64>().is_ok();
        if is_plain { text } else { format!("\"{text}\"") }
    };
    format!("[{}]", numbers.iter().map(literal).collect::<Vec<_>>().join(", "))
}

/// The shortest decimal where that loses nothing, else an integer or a fraction.
fn spelling(number: &Number) -> String {
    let short = double(number.value());
    if *number == Number::from(number.value()) {
        return short;
    }
    let ratio: RBig = number.ratio();
    if number::ratio(&short).is_ok_and(|read| read == ratio) { short } else { ratio.to_string() }
}

fn double(value: f64) -> String {
    let text = format!("{value:?}");
    // A bare -0 is an integer to a TOML parser, which drops the sign.
    text.strip_suffix(".0").filter(|&whole| whole != "-0").map_or(text.clone(), str::to_owned)
}
