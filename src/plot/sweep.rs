//! The picture of a sweep.

use super::Plot;
use super::options::{Panel, PlotOptions, PlotSubject};
use super::page::Page;
use super::panel::{heatmap, robustness, steps};
use crate::error::Result;
use crate::report::sweep::{Study, Sweep};

impl Sweep {
    /// A step chart of the tolerances or, with noise, a heat map for each method beside their errors.
    pub fn plot(&self, options: &PlotOptions) -> Result<Plot> {
        let subject =
            if self.experiment.is_some() { PlotSubject::Noise } else { PlotSubject::Tolerances };
        let panels = options.panels_for(subject)?;
        let is_per_method = |panel: &Panel| matches!(panel, Panel::Steps | Panel::Heatmap);
        let cells = |panel: &Panel| if is_per_method(panel) { self.studies.len() } else { 1 };
        let count = panels.iter().map(cells).sum::<usize>().max(1);
        let mut page = Page::new(count, if count == 4 { 2 } else { count.min(3) }, options);

        let trials = self.experiment.as_ref().map_or(String::new(), |experiment| {
            format!(
                "{} trials a level, with noise on {}",
                experiment.trials,
                experiment.perturb.curves()
            )
        });
        let heading = |what: &str, study: &Study| match self.studies.len() {
            1 => what.into(),
            _ => format!("{what}: {} method", study.method),
        };
        for panel in panels {
            match panel {
                Panel::Steps => self.studies.iter().for_each(|study| {
                    let mut cell =
                        page.cell(&heading("Eyes by tolerance", study), &steps::note(study));
                    steps::draw(&mut cell, self, study);
                }),
                Panel::Heatmap => self.studies.iter().for_each(|study| {
                    heatmap::draw(
                        &mut page.cell(&heading("Share accepted", study), &trials),
                        self,
                        study,
                    );
                }),
                Panel::Error => {
                    robustness::draw_error(&mut page.cell("Error of the best eye", &trials), self)
                }
                _ => robustness::draw_wrong_eyes(&mut page.cell("Wrong best eye", &trials), self),
            }
        }
        Ok(page.finish())
    }
}
