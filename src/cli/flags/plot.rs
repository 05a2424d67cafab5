//! The flags that ask for a picture.

use super::super::messages::misuse;
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use eyepoint::{OutputFile, Panel, Plot, PlotFormat, PlotOptions, PlotSubject, Result};
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Plotting")]
pub struct PlotFlags {
    /// Draw a picture: PNG or SVG, by the extension
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// The panels to draw, in order
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "plot", value_parser = panel())]
    plot_panels: Vec<Panel>,
    /// The picture's size in pixels, such as 1800x600
    #[arg(long, value_name = "WxH", requires = "plot", value_parser = size)]
    plot_size: Option<[u32; 2]>,
    /// For find and verify: the eyes to draw, by rank from 1, rejected ones too [default: each
    /// accepted eye, or the nearest miss]
    #[arg(long, value_name = "N,M", value_delimiter = ',', requires = "plot")]
    plot_candidates: Vec<usize>,
    /// The line above the panels; "" for none [default: the input's name]
    #[arg(long, value_name = "TEXT", requires = "plot", allow_hyphen_values = true)]
    plot_title: Option<String>,
}

fn panel() -> impl TypedValueParser<Value = Panel> {
    let names = Panel::ALL.iter().map(|panel| PossibleValue::new(panel.to_string()));
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Panel>())
}

fn size(text: &str) -> Result<[u32; 2]> {
    let sides = text.split_once(['x', 'X', '×', ',']);
    let sides = sides.and_then(|(width, height)| {
        Some([width.trim().parse().ok()?, height.trim().parse().ok()?])
    });
    sides.ok_or_else(|| {
        misuse("this is not a size", "give a width and a height in pixels, such as 1800x600")
    })
}

/// The file for a picture, if one was asked for, reserved before the work.
pub struct PlotOutput(Option<Reserved>);

struct Reserved {
    file: OutputFile,
    format: PlotFormat,
    options: PlotOptions,
}

impl PlotFlags {
    /// `name` is the input's, for the title.
    pub fn reserve(&self, subject: PlotSubject, name: &str) -> Result<PlotOutput> {
        let Some(path) = &self.plot else { return Ok(PlotOutput(None)) };
        let (format, mut options) = (PlotFormat::of(path)?, PlotOptions::default());
        (options.panels, options.size) = (self.plot_panels.clone(), self.plot_size);
        options.candidates = self.plot_candidates.clone();
        options.title = self.plot_title.as_deref().unwrap_or(name).into();
        options.check(subject).map_err(|error| error.at("--plot"))?;
        Ok(PlotOutput(Some(Reserved { file: OutputFile::reserve(path)?, format, options })))
    }
}

impl PlotOutput {
    /// Commands call this before they print, so that a closed pipe cannot lose the picture, and
    /// return its error afterwards, so that a failed picture cannot lose the answer.
    pub fn write(self, draw: impl FnOnce(&PlotOptions) -> Result<Plot>) -> Result<()> {
        let Some(Reserved { file, format, options }) = self.0 else { return Ok(()) };
        let plot = draw(&options).map_err(|error| error.at("--plot"))?;
        file.write(&plot.to_bytes(format)?)
    }
}
