//! A sweep as a table. Every number reads back to its bits.

use crate::report::sweep::{NoiseLevel, Sweep};

impl Sweep {
    /// The result as CSV: a row for each method, noise level and tolerance.
    pub fn to_csv(&self) -> String {
        let mut table = String::from(if self.id.is_some() { "id," } else { "" });
        table += match self.experiment {
            None => "method,tolerance,accepted",
            Some(_) => {
                "method,noise,tolerance,accepted_share,wrong_accepted_share,eye_error_median,\
                 eye_error_p95,wrong_share,gave_up,refused"
            }
        };
        let mut levels = self.studies.iter().flat_map(|study| &study.noise);
        let is_posed = levels.any(|level| level.rotation_errors().is_some());
        table += if is_posed { ",rotation_error_median,rotation_error_p95\n" } else { "\n" };
        let id = self.id.as_deref().map_or(String::new(), |id| text_cell(id) + ",");
        for study in &self.studies {
            let opening = format!("{id}{}", study.method);
            if self.experiment.is_none() {
                for (tolerance, accepted) in self.tolerances.iter().zip(&study.accepted) {
                    table += &format!("{opening},{tolerance:e},{accepted}\n");
                }
            }
            for level in &study.noise {
                let NoiseLevel { noise, wrong_share, gave_up, refused, .. } = level;
                let [median, p95] = [level.eye_error_median, level.eye_error_p95];
                let turns = level.rotation_errors();
                let turns =
                    turns.map_or(String::new(), |[median, p95]| format!(",{median:e},{p95:e}"));
                let shares = level.accepted_share.iter().zip(&level.wrong_accepted_share);
                for (tolerance, (accepted, wrong)) in self.tolerances.iter().zip(shares) {
                    table += &format!(
                        "{opening},{noise:e},{tolerance:e},{accepted},{wrong},{median:e},{p95:e},\
                         {wrong_share},{gave_up},{refused}{turns}\n"
                    );
                }
            }
        }
        table
    }
}

/// A JSON value as a quoted cell. An apostrophe keeps a spreadsheet from running it as a formula.
fn text_cell(json: &str) -> String {
    let text = serde_json::from_str::<String>(json).unwrap_or_else(|_| json.into());
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    format!("\"{}{}\"", if is_formula { "'" } else { "" }, text.replace('"', "\"\""))
}
