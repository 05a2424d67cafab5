//! Curve files that read back to the same curve.

use crate::algebra::number::Number;
use crate::curve::Curve;
use crate::definition::{Definition, Points, Rational, Spline};
use crate::input::number;
use crate::input::table::SETTING_PREFIX;
use crate::input::version::FORMAT;
use dashu_ratio::RBig;

/// eyepoint's own forms of a curve file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Json,
    Toml,
    /// `x = ...` lines, or a table separated by spaces. Other curves have no such form and are TOML.
    Text,
    /// As `Text`, but a table is separated by commas.
    Csv,
    /// As `Text`, but a table is separated by tabs.
    Tsv,
}

impl Curve {
    /// The curve as it was given, as the text of a JSON curve file. Fractions stay exact.
    ///
    /// ```
    /// let parabola = eyepoint::Curve::from_formulas("t/3, t^2")?;
    /// assert!(parabola.to_json().contains(r#""x": [0, "1/3"]"#));
    /// # Ok::<(), eyepoint::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        write_curve(self.definition(), Syntax::Json)
    }

    /// A JSON curve file with a null for each missed frame, so that the points keep their rows.
    pub(super) fn to_json_by_rows(&self) -> String {
        let mut entries = versioned_entries(self.definition());
        if let Some(("points", CurveValue::Rows(rows))) = entries.last_mut() {
            for (index, point) in std::mem::take(rows).into_iter().enumerate() {
                rows.resize(self.row_of(index), "null".into());
                rows.push(point);
            }
            rows.resize(rows.len().max(self.row_count()), "null".into());
        }
        json_object(&entries, "")
    }
}

/// The text of a curve file. An exact number stays exact, and a double keeps its bits.
pub(crate) fn write_curve(definition: &Definition, format: Syntax) -> String {
    use Syntax::{Csv, Json, Text, Tsv};
    match (definition, format) {
        (Definition::Rational(curve), Text | Csv | Tsv) => formula_lines(curve),
        (Definition::Points(curve) | Definition::Loose(curve), Text | Csv | Tsv) => {
            point_table(curve, point_settings(definition), format)
        }
        (_, Json) => json_object(&versioned_entries(definition), "") + "\n",
        _ => toml_table(&versioned_entries(definition), ""),
    }
}

fn versioned_entries(definition: &Definition) -> Vec<KeyValue> {
    let version = ("format", CurveValue::Plain(FORMAT.to_string()));
    [version].into_iter().chain(entries(definition)).collect()
}

fn entries(definition: &Definition) -> Vec<KeyValue> {
    match definition {
        Definition::Rational(curve) => rational_entries(curve),
        Definition::Spline(curve) => spline_entries(curve),
        Definition::Points(curve) | Definition::Loose(curve) => {
            point_entries(curve, point_settings(definition))
        }
        Definition::Several(parts) => {
            vec![("curves", CurveValue::Tables(parts.iter().map(entries).collect()))]
        }
    }
}

type KeyValue = (&'static str, CurveValue);

enum CurveValue {
    /// Spelled alike in JSON and TOML.
    Plain(String),
    /// A list with one item a line.
    Rows(Vec<String>),
    /// Last among its entries, as TOML demands.
    Table(Vec<KeyValue>),
    /// A list of tables, last too.
    Tables(Vec<Vec<KeyValue>>),
}

fn json_object(entries: &[KeyValue], outer: &str) -> String {
    let indent = format!("{outer}  ");
    let line = |(key, value): &KeyValue| match value {
        CurveValue::Plain(text) => format!("{indent}\"{key}\": {text}"),
        CurveValue::Rows(rows) => format!("{indent}\"{key}\": {}", tall_list(rows, &indent)),
        CurveValue::Table(inner) => format!("{indent}\"{key}\": {}", json_object(inner, &indent)),
        CurveValue::Tables(tables) => {
            let deeper = format!("{indent}  ");
            let rows: Vec<_> = tables.iter().map(|inner| json_object(inner, &deeper)).collect();
            format!("{indent}\"{key}\": {}", tall_list(&rows, &indent))
        }
    };
    format!("{{\n{}\n{outer}}}", entries.iter().map(line).collect::<Vec<_>>().join(",\n"))
}

/// `outer` is the dotted name of the table, with its last dot.
fn toml_table(entries: &[KeyValue], outer: &str) -> String {
    let line = |(key, value): &KeyValue| match value {
        CurveValue::Plain(text) => format!("{key} = {text}\n"),
        CurveValue::Rows(rows) => format!("{key} = {}\n", tall_list(rows, "")),
        CurveValue::Table(inner) => format!("\n[{outer}{key}]\n{}", toml_table(inner, "")),
        CurveValue::Tables(tables) => (tables.iter())
            .map(|inner| format!("\n[[{key}]]\n{}", toml_table(inner, &format!("{key}."))))
            .collect(),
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

fn rational_entries(curve: &Rational) -> Vec<KeyValue> {
    let rows = named_rows(curve).map(|(name, row)| (name, CurveValue::Plain(list(row))));
    let domain = curve.domain.as_ref().map(|ends| ("domain", CurveValue::Plain(list(ends))));
    let rounded = curve.rounded.then(|| ("rounded", CurveValue::Plain("true".into())));
    let coefficients = ("coefficients", CurveValue::Table(rows.collect()));
    domain.into_iter().chain(rounded).chain([coefficients]).collect()
}

fn spline_entries(curve: &Spline) -> Vec<KeyValue> {
    let optional =
        |key, row: &[Number]| (!row.is_empty()).then(|| (key, CurveValue::Plain(list(row))));
    let points = curve.control_points.iter().map(|point| list(&point[..curve.dimension]));
    let entries = [
        Some(("degree", CurveValue::Plain(curve.degree.to_string()))),
        optional("knots", &curve.knots),
        Some(("control_points", CurveValue::Rows(points.collect()))),
        optional("weights", &curve.weights),
    ];
    entries.into_iter().flatten().collect()
}

type SettingLine = (&'static str, String);

fn point_settings(definition: &Definition) -> Vec<SettingLine> {
    let (order, sigma) = match definition {
        Definition::Points(list) => (list.closed.map(|closed| ("closed", closed)), list.sigma),
        Definition::Loose(list) => (Some(("ordered", false)), list.sigma),
        _ => (None, None),
    };
    let order = order.map(|(key, value)| (key, value.to_string()));
    order.into_iter().chain(sigma.map(|sigma| ("sigma", double(sigma)))).collect()
}

fn point_rows(curve: &Points, separator: &str) -> impl Iterator<Item = String> {
    curve.points.iter().map(move |point| point.map(double)[..curve.dimension].join(separator))
}

fn point_entries(curve: &Points, settings: Vec<SettingLine>) -> Vec<KeyValue> {
    let rows = point_rows(curve, ", ").map(|row| format!("[{row}]"));
    let settings = settings.into_iter().map(|(key, value)| (key, CurveValue::Plain(value)));
    settings.chain([("points", CurveValue::Rows(rows.collect()))]).collect()
}

fn point_table(curve: &Points, settings: Vec<SettingLine>, format: Syntax) -> String {
    let separator = match format {
        Syntax::Csv => ",",
        Syntax::Tsv => "\t",
        _ => " ",
    };
    let settings =
        settings.into_iter().map(|(key, value)| format!("{SETTING_PREFIX} {key} = {value}"));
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

pub(super) fn list(numbers: &[Number]) -> String {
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

/// The shortest text that reads back to the same bits.
pub(super) fn double(value: f64) -> String {
    let text = format!("{value:?}");
    // A bare -0 is an integer to a TOML parser, which drops the sign.
    text.strip_suffix(".0").filter(|&whole| whole != "-0").map_or(text.clone(), str::to_owned)
}
