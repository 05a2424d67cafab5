//! `distance`.

use super::flags::{self, ReadFlags};
use super::output::{print, warn};
use super::plot::PlotFlags;
use super::{Exit, Outcome};
use crate::input::options::Role;
use crate::plot::{self, Subject};
use crate::problem::Window;
use crate::solve::compare::Comparison;
use clap::Args;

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
    #[arg(long, value_name = "X,Y[,Z],R", allow_hyphen_values = true, value_parser = flags::window)]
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
    pub fn run(self) -> Outcome {
        let picture =
            self.plot.reserve(Subject::Curves, &format!("A: {}; B: {}", self.a, self.b))?;
        let mut options = self.read.options();
        let a = flags::curve(&self.a, Role::Any, &options)?;
        options.columns = self.b_columns.or(options.columns);
        options.curve = self.b_curve.or(options.curve);
        let b = flags::curve(&self.b, Role::Any, &options)?;
        let mut comparison = Comparison::new(&a, &b, self.window.as_ref())?;
        if self.bound {
            comparison.enclose([&a, &b]);
        }
        let drawn =
            picture.write(|options| plot::curves::of_comparison(&comparison, [&a, &b], options));
        let distance = &comparison.summary;
        print(if self.json { distance.to_json() + "\n" } else { distance.to_string() })?;
        warn(&distance.warnings);
        drawn?;
        Ok(Exit::Done)
    }
}
