//! The plot flags that `find`, `verify`, `distance`, `fit` and `sweep` share.

use super::output::OutputFile;
use crate::error::{Error, Result};
use crate::plot::{Panel, Plot, PlotOptions, Subject};
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Plotting")]
pub(super) struct PlotFlags {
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
    let names = Panel::NAMED.map(|(_, name)| PossibleValue::new(name));
    PossibleValuesParser::new(names).try_map(|given| {
        let named = Panel::NAMED.into_iter().find(|(_, name)| *name == given);
        named.map(|(panel, _)| panel).ok_or("not a panel")
    })
}

fn size(text: &str) -> Result<[u32; 2]> {
    let sides = text.split_once(['x', 'X', '×', ',']);
    let sides = sides.and_then(|(width, height)| {
        Some([width.trim().parse().ok()?, height.trim().parse().ok()?])
    });
    sides.ok_or_else(|| {
        Error::input("this is not a size", "give a width and a height in pixels, such as 1800x600")
    })
}

/// The file for a picture, if one was asked for, reserved before the work.
pub(super) struct PlotOutput(Option<Reserved>);

struct Reserved {
    file: OutputFile,
    is_svg: bool,
    options: PlotOptions,
}

impl PlotFlags {
    /// `name` is the input's, for the title.
    pub fn reserve(&self, subject: Subject, name: &str) -> Result<PlotOutput> {
        let Some(path) = &self.plot else { return Ok(PlotOutput(None)) };
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if extension != "svg" && extension != "png" {
            let cause = "the extension names no picture format";
            return Err(Error::input(cause, "end the name in .png or .svg").at(path.display()));
        }
        let options = PlotOptions {
            panels: self.plot_panels.clone(),
            size: self.plot_size,
            candidates: self.plot_candidates.clone(),
            title: self.plot_title.as_deref().unwrap_or(name).into(),
        };
        options.panels_for(subject).map_err(|error| error.at("--plot"))?;
        let file = OutputFile::reserve(path)?;
        Ok(PlotOutput(Some(Reserved { file, is_svg: extension == "svg", options })))
    }
}

impl PlotOutput {
    /// Commands call this before they print, so that a closed pipe cannot lose the picture, and
    /// return its error afterwards, so that a failed picture cannot lose the answer.
    pub fn write(self, draw: impl FnOnce(&PlotOptions) -> Result<Plot>) -> Result<()> {
        let Some(Reserved { file, is_svg, options }) = self.0 else { return Ok(()) };
        let plot = draw(&options).map_err(|error| error.at("--plot"))?;
        file.write(&if is_svg { plot.to_svg()?.into_bytes() } else { plot.to_png()? })
    }
}
