//! A monitor follows long work without changing it, and can stop it at any of its calls.

use eyepoint::*;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::{Arc, Mutex};

/// A monitor that cancels at its call with this index, and the list of what it was told.
fn stopping_at(call: usize) -> (Monitor, Arc<Mutex<Vec<Progress>>>) {
    let told = Arc::new(Mutex::new(Vec::new()));
    let list = Arc::clone(&told);
    let monitor = Monitor::new(move |progress| {
        let mut list = list.lock().unwrap();
        list.push(progress);
        if list.len() > call { Break(()) } else { Continue(()) }
    });
    (monitor, told)
}

#[test]
fn a_search_or_a_proof_is_cancelled_at_any_point_and_never_gives_part_of_an_answer() -> Result<()> {
    let posed = r#"{"space": {"file": "wire.json"}, "image": {"file": "photo.csv"},
        "camera": {"file": "camera.yml"}, "match": "image-in-projection"}"#;
    let mut proved = Problem::read("fixtures/example-2.json")?;
    (proved.verify, proved.bound) = (true, true);
    for mut problem in [Problem::from_text(posed, "fixtures", &Default::default())?, proved] {
        let (plain, (monitor, told)) = (find(&problem)?, stopping_at(usize::MAX));
        problem.monitor = monitor;
        assert_eq!(find(&problem)?, plain);
        let calls = told.lock().unwrap().len();
        assert!(calls > 2);
        for call in (0..calls).step_by(calls / 12 + 1) {
            problem.monitor = stopping_at(call).0;
            assert_eq!(find(&problem).unwrap_err().kind(), ErrorKind::Cancelled);
        }
    }
    Ok(())
}

#[test]
fn a_sweep_counts_its_copies_and_a_batch_its_problems() -> Result<()> {
    let last = |told: Arc<Mutex<Vec<Progress>>>| {
        told.lock().unwrap().iter().map(|at| (at.done, at.total)).max().unwrap()
    };
    let (mut problem, mut options) =
        (Problem::read("fixtures/example-4.json")?, SweepOptions::default());
    let (monitor, told) = stopping_at(usize::MAX);
    find_many(&vec![problem.clone(); 5], &monitor)?;
    assert_eq!(last(told), (5, Some(5)));
    let (monitor, told) = stopping_at(30);
    assert_eq!(
        find_many(&vec![problem.clone(); 999], &monitor).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
    assert!(last(told).0 <= 31);

    let (monitor, told) = stopping_at(usize::MAX);
    (problem.monitor, options.noise, options.trials) = (monitor, vec![1e-4, 1e-3], 3);
    sweep(&problem, &options)?;
    assert_eq!(last(told), (6, Some(6)));

    let mut out = Vec::new();
    let stopped = batch("fixtures/batch.jsonl", &mut out, Problem::from_json, &stopping_at(3).0);
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(!String::from_utf8_lossy(&out).contains("cancelled"));
    Ok(())
}
