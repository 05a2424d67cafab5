//! `distance`.

use super::flags::plot::PlotFlags;
use super::flags::read::ReadFlags;
use super::flags::values;
use super::messages::{error_with_flags, warnings_with_flags};
use super::output::{Ending, Exit, print, warn};
use clap::Args;
use eyepoint::{PlotSubject, Role, Window, distance, distance_with_bounds};

const EXAMPLES: &str = "\
Examples:
  eyepoint distance design.json scan.csv --plot gap.png
  eyepoint distance \"t, t^2\" \"t, t^2 + 1/100\" --window 0,0,3 --bound";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct DistanceCommand {
    /// A curve file, or formulas
    a: String,
    /// Another
    b: String,
    /// Measure only from within this ball: its centre and radius
    #[arg(long, value_name = "X,Y[,Z],R", allow_hyphen_values = true, value_parser = values::window)]
    window: Option<Window>,
    /// Enclose the distance between guaranteed bounds
    #[arg(long)]
    bound: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadFlags,
    /// --columns for B alone
    #[arg(long, value_name = "A,B[,C]", help_heading = "Reading files")]
    b_columns: Option<String>,
    /// --curve for B alone
    #[arg(long, value_name = "NAME", help_heading = "Reading files")]
    b_curve: Option<String>,
    #[command(flatten)]
    plot: PlotFlags,
}

impl DistanceCommand {
    pub fn run(self) -> Ending {
        let picture =
            self.plot.reserve(PlotSubject::Curves, &format!("A: {}; B: {}", self.a, self.b))?;
        let mut options = self.read.options();
        let a = values::curve(&self.a, Role::Any, &options)?;
        options.columns = self.b_columns.or(options.columns);
        options.curve = self.b_curve.or(options.curve);
        let b = values::curve(&self.b, Role::Any, &options)?;
        let measure = if self.bound { distance_with_bounds } else { distance };
        let mut distance = measure(&a, &b, self.window.as_ref()).map_err(error_with_flags)?;
        distance.warnings = warnings_with_flags(&distance.warnings, &distance.warning_codes);
        let drawn = picture.write(|options| distance.plot(&a, &b, options));
        print(if self.json { distance.to_json() + "\n" } else { distance.to_string() })?;
        warn(&distance.warnings);
        drawn?;
        Ok(Exit::Done)
    }
}
