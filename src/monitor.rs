//! Lets a caller follow long work, and stop it.

use crate::error::{Error, ErrorKind, Result};
use std::fmt::{self, Debug, Formatter};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// How far some work is: in steps of a search, noisy copies of a sweep, or problems of a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// How many are finished.
    pub done: usize,
    /// How many there are, if that is known. A search may end before the last.
    pub total: Option<usize>,
}

/// Follows long work and can cancel it. The default one does neither, and costs nothing.
///
/// ```
/// use eyepoint::{ErrorKind, Monitor, Problem, SweepOptions, sweep};
/// use std::ops::ControlFlow::{Break, Continue};
///
/// let mut problem = Problem::read("fixtures/example-4.json")?;
/// problem.monitor = Monitor::new(|at| if at.done < 10 { Continue(()) } else { Break(()) });
/// let mut options = SweepOptions::default();
/// (options.noise, options.trials) = (vec![1e-3], 1_000_000);
/// assert_eq!(sweep(&problem, &options).unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), eyepoint::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Monitor(Option<Arc<Watcher>>);

struct Watcher {
    callback: Box<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>,
    done: AtomicUsize,
    /// Zero while it is not known.
    total: AtomicUsize,
    is_cancelled: AtomicBool,
}

impl Monitor {
    /// Calls `callback` many times a second during long work, on any of its threads, and often with
    /// the same progress. Once it has answered `Break`, all work under this monitor and its clones
    /// ends with [`ErrorKind::Cancelled`].
    pub fn new(callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        let (done, total, is_cancelled) = Default::default();
        Self(Some(Arc::new(Watcher { callback: Box::new(callback), done, total, is_cancelled })))
    }

    /// For one part of this monitor's work. It is cancelled with the whole, but its own counts are
    /// not passed on.
    pub(crate) fn for_part(&self) -> Self {
        let Some(whole) = self.0.clone() else { return Self::default() };
        Self::new(move |_| whole.poll())
    }

    /// Starts a new count.
    pub(crate) fn begin(&self, total: Option<usize>) {
        if let Some(watcher) = &self.0 {
            watcher.done.store(0, Relaxed);
            watcher.total.store(total.unwrap_or(0), Relaxed);
        }
    }

    /// Counts one more as done, and says so.
    pub(crate) fn advance(&self) {
        if let Some(watcher) = &self.0 {
            watcher.done.fetch_add(1, Relaxed);
            let _ = watcher.poll();
        }
    }

    /// The steps of a loop, counted as they pass. They end early if the work is cancelled.
    pub(crate) fn counted<I: ExactSizeIterator>(&self, steps: I) -> impl Iterator<Item = I::Item> {
        self.begin(Some(steps.len()));
        steps.enumerate().map_while(|(done, step)| {
            self.0.as_ref().inspect(|watcher| watcher.done.store(done, Relaxed));
            (!self.is_cancelled()).then_some(step)
        })
    }

    /// Asks the caller. A loop may then stop with any result, since [`Self::check`] discards it.
    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.as_ref().is_some_and(|watcher| watcher.poll().is_break())
    }

    pub(crate) fn check(&self) -> Result<()> {
        let cancelled = || Error::new(ErrorKind::Cancelled, "cancelled", "there is no result");
        if self.is_cancelled() { Err(cancelled()) } else { Ok(()) }
    }
}

impl Watcher {
    fn poll(&self) -> ControlFlow<()> {
        let total = Some(self.total.load(Relaxed)).filter(|&total| total > 0);
        let progress = Progress { done: self.done.load(Relaxed), total };
        if self.is_cancelled.load(Relaxed) || (self.callback)(progress).is_break() {
            self.is_cancelled.store(true, Relaxed);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }
}

impl Debug for Monitor {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(if self.0.is_some() { "Monitor(..)" } else { "Monitor(none)" })
    }
}

// A problem holds a monitor, and must stay usable inside `catch_unwind`. A callback that panics
// leaves only counters behind.
impl std::panic::UnwindSafe for Monitor {}
impl std::panic::RefUnwindSafe for Monitor {}
