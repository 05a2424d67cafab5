//! Shows on standard error how far long work is, if that is a terminal.

use eyepoint::{Monitor, Progress};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::time::Duration;

/// Work that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(250);

pub const SEARCH: &str = "{spinner} searching: {elapsed}";
pub const TRIALS: &str = "{wide_bar} {human_pos}/{human_len} trials, {eta} left";
pub const PROBLEMS: &str = "{spinner} {human_pos} problems, {per_sec}";

/// Runs `work` with a monitor that draws a line after this template.
pub fn shown<T>(template: &str, work: impl FnOnce(Monitor) -> T) -> T {
    let style = ProgressStyle::with_template(template).ok();
    let Some(style) = style.filter(|_| std::io::stderr().is_terminal()) else {
        return work(Monitor::default());
    };
    let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style);
    let drawn = bar.clone();
    let result = work(Monitor::new(move |Progress { done, total, .. }| {
        if drawn.elapsed() >= DELAY {
            total.inspect(|&total| drawn.set_length(total as u64));
            drawn.set_position(done as u64);
        }
        ControlFlow::Continue(())
    }));
    bar.finish_and_clear();
    result
}
