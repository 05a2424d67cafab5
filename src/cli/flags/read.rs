//! The flags that say how to read a file.

use super::values::number;
use clap::Args;
use eyepoint::{DecimalMark, LineKind, Polarity, Problem, ReadOptions, Result, TraceOptions};

/// How to read a curve file that is ambiguous.
#[derive(Args)]
#[command(next_help_heading = "Reading files")]
pub struct ReadFlags {
    /// The coordinates' columns in a table, by name or by number from 1
    #[arg(long, value_name = "A,B[,C]")]
    columns: Option<String>,
    /// One of a file's several curves, by name or by number from 1, or `all`
    #[arg(long, value_name = "NAME")]
    curve: Option<String>,
    /// The noise on one coordinate of a point list [default: estimated]
    #[arg(long, value_name = "S", allow_hyphen_values = true, value_parser = number)]
    sigma: Option<f64>,
    /// Whether point lists are closed loops [default: detected]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    closed: Option<bool>,
    /// The decimal mark in tables: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
    /// The encoding of files with no byte-order mark, such as shift_jis
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    #[command(flatten)]
    picture: PictureFlags,
}

impl ReadFlags {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.columns, options.curve) = (self.columns.clone(), self.curve.clone());
        (options.sigma, options.closed) = (self.sigma, self.closed);
        (options.decimal, options.encoding) = (self.decimal, self.encoding.clone());
        options.tracing = self.picture.options();
        options
    }
}

/// How to read a picture.
#[derive(Args)]
#[command(next_help_heading = "Reading files")]
pub struct PictureFlags {
    /// The grey level between ink and paper in a picture, from 0 to 255 [default: follows the light]
    #[arg(long, value_name = "LEVEL", allow_hyphen_values = true, value_parser = threshold)]
    threshold: Option<f64>,
    /// Whether a picture's ink is dark or light [default: detected]
    #[arg(long, value_name = "INK")]
    polarity: Option<Polarity>,
    /// The lines to take from a picture: centre or outline [default: the centre of each stroke, and
    /// the outline of each filled shape]
    #[arg(long, value_name = "KIND")]
    lines: Option<LineKind>,
}

impl PictureFlags {
    pub fn options(&self) -> TraceOptions {
        let mut options = TraceOptions::default();
        (options.threshold, options.polarity, options.lines) =
            (self.threshold, self.polarity, self.lines);
        options
    }
}

fn threshold(text: &str) -> Result<f64> {
    let mut options = TraceOptions::default();
    let level = *options.threshold.insert(number(text)?);
    options.check().map(|()| level)
}

/// How to read one of a problem's two curves.
#[derive(Args)]
#[command(next_help_heading = "Reading files")]
pub struct PairFlags {
    #[command(flatten)]
    both: ReadFlags,
    /// --columns for the space curve alone
    #[arg(long, value_name = "A,B,C")]
    space_columns: Option<String>,
    /// --columns for the image alone
    #[arg(long, value_name = "A,B[,C]")]
    image_columns: Option<String>,
    /// --curve for the space curve alone
    #[arg(long, value_name = "NAME")]
    space_curve: Option<String>,
    /// --curve for the image alone
    #[arg(long, value_name = "NAME")]
    image_curve: Option<String>,
    /// --decimal for the space curve alone
    #[arg(long, value_name = "MARK")]
    space_decimal: Option<DecimalMark>,
    /// --decimal for the image alone
    #[arg(long, value_name = "MARK")]
    image_decimal: Option<DecimalMark>,
    /// The image's points are in no order, as the pixels of a mask are
    #[arg(long)]
    unordered: bool,
    /// The key of this name, for symmetry: --ordered=false is --unordered
    #[arg(long, hide = true, conflicts_with = "unordered", value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    ordered: Option<bool>,
    /// The space curve's noise, when both curves are point lists and --sigma is the image's
    #[arg(long, value_name = "S", allow_hyphen_values = true, value_parser = number)]
    space_sigma: Option<f64>,
}

impl PairFlags {
    /// For the space curve and the image.
    pub fn options(&self, is_placed: bool) -> [ReadOptions; 2] {
        let own = |columns: &Option<String>, curve: &Option<String>, decimal: Option<_>| {
            let mut options = self.both.options();
            options.columns = columns.clone().or(options.columns);
            options.curve = curve.clone().or(options.curve);
            options.decimal = decimal.or(options.decimal);
            options
        };
        let mut space = own(&self.space_columns, &self.space_curve, self.space_decimal);
        let mut image = own(&self.image_columns, &self.image_curve, self.image_decimal);
        space.sigma = self.space_sigma;
        image.ordered = if self.unordered { Some(false) } else { self.ordered };
        image.is_placed = is_placed;
        [space, image]
    }

    /// `--sigma` belongs to the space curve when only that was measured.
    pub fn pass_sigma_on(&self, problem: &mut Problem) -> Result<()> {
        if let (Some(sigma), None) = (self.both.sigma, self.space_sigma)
            && problem.space.is_measured()
            && !problem.image.is_measured()
        {
            problem.space = problem.space.with_sigma(sigma).map_err(|error| error.at("space"))?;
        }
        Ok(())
    }
}
