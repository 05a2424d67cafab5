//! Runs work with the interpreter's lock released, and stops it on Ctrl-C.
//!
//! Python handles a signal only when its main thread asks. Short work stays on the calling thread,
//! which asks from the library's monitor. Other work moves to a new thread, so that the caller can
//! leave at once even where the library has no checkpoint.

use crate::errors::exception;
use eyepoint::{Error, ErrorKind, Monitor};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

/// Seems immediate to a person, and is ten of the waits that taking the lock back can cost.
const PAUSE: Duration = Duration::from_millis(50);
/// As much as a main thread has, which the library's limits on nesting assume.
const STACK_BYTES: usize = 8 << 20;

/// The process that imported the module.
static PROCESS: AtomicU32 = AtomicU32::new(0);

pub fn note_process() {
    PROCESS.store(std::process::id(), Relaxed);
}

/// A forked child inherits rayon's global pool without its threads, and would wait on it for ever.
fn is_forked() -> bool {
    PROCESS.load(Relaxed) != std::process::id()
}

/// Runs `work` here if it `is_small`, which spares it the start of a thread.
pub fn run<T: Send + 'static>(
    py: Python,
    is_small: bool,
    work: impl FnOnce(Monitor) -> eyepoint::Result<T> + Send + 'static,
) -> PyResult<T> {
    match is_small && !is_forked() {
        true => here(py, work),
        false => aside(py, None, None, |tally| work(tally.watchdog())),
    }
}

fn here<T: Send>(
    py: Python,
    work: impl FnOnce(Monitor) -> eyepoint::Result<T> + Send,
) -> PyResult<T> {
    let raised = Arc::new(OnceLock::<PyErr>::new());
    let (caller, start, slot) = (thread::current().id(), Instant::now(), Arc::clone(&raised));
    let pauses = AtomicU64::new(0);
    let monitor = Monitor::new(move |_| {
        let now = start.elapsed().div_duration_f64(PAUSE) as u64;
        if now > pauses.load(Relaxed) && thread::current().id() == caller {
            pauses.store(now, Relaxed);
            if let Some(Err(error)) = Python::try_attach(|py| py.check_signals()) {
                slot.get_or_init(|| error);
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    });
    let result = py.detach(|| catch_unwind(AssertUnwindSafe(|| work(monitor))));
    match raised.get() {
        Some(error) => Err(error.clone_ref(py)),
        None => result.map_err(|_| panicked())?.map_err(exception),
    }
}

/// What the workers and their waiting caller share.
#[derive(Default)]
pub struct Tally {
    is_cancelled: AtomicBool,
    done: AtomicUsize,
    /// 0 until it is known.
    total: AtomicUsize,
}

impl Tally {
    pub fn is_wanted(&self) -> bool {
        !self.is_cancelled.load(Relaxed)
    }

    pub fn count_one_of(&self, total: usize) {
        self.done.fetch_add(1, Relaxed);
        self.total.store(total, Relaxed);
    }

    /// Stops the library on an interrupt.
    pub fn watchdog(self: &Arc<Self>) -> Monitor {
        let tally = Arc::clone(self);
        Monitor::new(move |_| tally.flow())
    }

    /// Does that, and passes on the library's own count.
    pub fn monitor(self: &Arc<Self>) -> Monitor {
        let tally = Arc::clone(self);
        Monitor::new(move |progress| {
            if let Some(total) = progress.total {
                tally.done.fetch_max(progress.done, Relaxed);
                tally.total.store(total, Relaxed);
            }
            tally.flow()
        })
    }

    fn flow(&self) -> ControlFlow<()> {
        if self.is_wanted() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

/// Runs `work` on `jobs` other threads, and calls `progress(done, total)` from this one.
pub fn aside<T: Send + 'static>(
    py: Python,
    jobs: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    work: impl FnOnce(Arc<Tally>) -> eyepoint::Result<T> + Send + 'static,
) -> PyResult<T> {
    let tally = Arc::new(Tally::default());
    let (sender, receiver) = channel();
    let (shared, receiver) = (Arc::clone(&tally), Mutex::new(receiver));
    // Nobody listens after an interrupt, so the answer may go nowhere.
    let task = move || drop(sender.send(in_pool(jobs, || work(shared))));
    let worker = thread::Builder::new().name("eyepoint".into()).stack_size(STACK_BYTES);
    worker.spawn(task).map_err(|cause| exception(no_threads(cause)))?;

    let mut shown = None;
    let mut wait = || loop {
        let received = py.detach(|| match receiver.lock() {
            Ok(receiver) => receiver.recv_timeout(PAUSE),
            Err(_) => Err(RecvTimeoutError::Disconnected),
        });
        py.check_signals()?;
        let counts @ (_, total) = (tally.done.load(Relaxed), tally.total.load(Relaxed));
        if let Some(progress) = progress.filter(|_| total > 0)
            && shown.replace(counts) != Some(counts)
        {
            progress.call1(counts)?;
        }
        match received {
            Ok(result) => return result.map_err(exception),
            Err(RecvTimeoutError::Disconnected) => return Err(panicked()),
            Err(RecvTimeoutError::Timeout) => {}
        }
    };
    wait().inspect_err(|_| tally.is_cancelled.store(true, Relaxed))
}

fn in_pool<T: Send>(
    jobs: Option<usize>,
    work: impl FnOnce() -> eyepoint::Result<T> + Send,
) -> eyepoint::Result<T> {
    if jobs.is_none() && !is_forked() {
        return work();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0));
    pool.stack_size(STACK_BYTES).build().map_err(no_threads)?.install(work)
}

fn no_threads(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Limit, format!("no thread could be started ({cause})"), "lower `jobs`")
}

fn panicked() -> PyErr {
    PyRuntimeError::new_err("eyepoint failed in itself, which is a bug; standard error says where")
}
