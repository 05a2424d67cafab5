//! The first release's files, commands, flags, exit statuses, report fields and Rust items still
//! work. `fixtures/first-release/record.sh` recorded them with that release's own binary.

use crate::folder::{Folder, items, number};
use eyepoint::*;
use serde_json::Value;

/// The exit status, the arguments and any JSON of each recorded run.
fn runs() -> impl Iterator<Item = (i32, &'static str, &'static str)> {
    include_str!("../../fixtures/first-release/runs.txt").lines().map(|line| {
        let parts: Vec<_> = line.splitn(3, '|').collect();
        (parts[0].parse().unwrap(), parts[1], parts[2])
    })
}

/// Every old field is there. `is_exact` asks for its value too, and else only its type counts.
#[track_caller]
fn assert_holds(new: &Value, old: &Value, is_exact: bool, place: &str) {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            for (key, old) in old {
                let new = new.get(key).unwrap_or_else(|| panic!("{place}: `{key}` is gone"));
                assert_holds(new, old, is_exact, &format!("{place} {key}"));
            }
        }
        (Value::Array(new), Value::Array(old)) => {
            assert!(!is_exact || new.len() == old.len(), "{place}");
            new.iter().zip(old).for_each(|(new, old)| assert_holds(new, old, is_exact, place));
        }
        _ if is_exact => assert_eq!(new, old, "{place}"),
        _ => assert_eq!(std::mem::discriminant(new), std::mem::discriminant(old), "{place}"),
    }
}

#[test]
fn its_commands_end_alike_with_the_same_fields_and_eyes() {
    let folder = Folder::new();
    for (status, line, old) in runs() {
        let new = folder.ending(status, line);
        if old.is_empty() {
            continue;
        }
        let [new, mut old] = [&*new, old].map(|text| serde_json::from_str::<Value>(text).unwrap());
        // Which misses a search comes across is no promise, and a distant one has fewer fields.
        for list in ["rejected", "candidates"] {
            let kept = usize::from(list == "candidates" || status == 1);
            old.get_mut(list)
                .and_then(Value::as_array_mut)
                .into_iter()
                .for_each(|it| it.truncate(kept));
        }
        assert_holds(&new, &old, false, line);
        let Some(eyes) = old.get("projections").map(items) else { continue };
        assert_eq!(items(&new["projections"]).len(), eyes.len(), "{line}");
        for old in eyes {
            let variance = |axis: usize| old["eye_covariance"][axis][axis].as_f64().unwrap_or(0.0);
            let allowed = 1e-8 + 4.0 * (0..3).map(variance).sum::<f64>().sqrt();
            let is_same = |new: &Value| {
                let is_near =
                    |k: usize| (number(&new["eye"][k]) - number(&old["eye"][k])).abs() < allowed;
                (0..4).all(is_near)
                    && new["exact"] == old["exact"]
                    && new["degree"] == old["degree"]
            };
            assert!(items(&new["projections"]).iter().any(is_same), "{line}: {old}");
        }
    }
}

#[test]
fn its_flags_are_all_there() {
    for line in include_str!("../../fixtures/first-release/flags.txt").lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = Folder::new().text(&format!("{command} --help"));
        let listed = help.lines().map(str::trim).filter(|line| line.starts_with('-'));
        let listed: Vec<_> = listed.flat_map(|line| line.split([' ', ',', '[']).take(3)).collect();
        flags.split(' ').for_each(|flag| assert!(listed.contains(&flag), "{command} {flag}"));
    }
}

#[test]
fn its_reports_open_whole_and_can_be_printed_and_drawn() {
    for (_, line, old) in runs().filter(|run| !run.2.is_empty()) {
        let (again, text) = match line.split(' ').next().unwrap() {
            "sweep" => Sweep::from_json(old).map(|it| (it.to_json(), it.to_string())),
            "distance" => Distance::from_json(old).map(|it| (it.to_json(), it.to_string())),
            "fit" => FitReport::from_json(old).map(|it| (it.to_json(), it.to_string())),
            _ => Report::from_json(old).map(|it| (it.to_json(), it.to_string())),
        }
        .unwrap();
        let [new, old] = [&*again, old].map(|text| serde_json::from_str(text).unwrap());
        assert_holds(&new, &old, true, line);
        assert!(text.lines().count() > 1, "{line}");
    }
    let saved =
        |name| Report::from_json(runs().find(|run| run.1.contains(name)).unwrap().2).unwrap();
    let (report, problem) =
        (saved("named.json"), Problem::read("fixtures/first-release/named.json").unwrap());
    assert!(report.id.as_ref().unwrap().contains("123456789012345678901234567890"));
    let picture = report.plot(&problem, &PlotOptions::default()).unwrap();
    assert!(picture.to_svg().unwrap().contains("Accepted eye (0, 0, 0)"));
    assert_eq!(saved("@shadow.csv").warning_codes, [WarningCode::Unknown]);
}

#[test]
fn its_curve_files_open_whole() {
    for (name, forms) in
        [("rational", "toml txt"), ("spline", "toml"), ("points", "toml csv tsv txt")]
    {
        let path = |form| format!("fixtures/first-release/{name}.{form}");
        let old: Value = serde_json::from_slice(&std::fs::read(path("json")).unwrap()).unwrap();
        for form in forms.split(' ').chain(["json"]) {
            let curve = Curve::read(path(form)).unwrap();
            // Formulas are read in lowest terms, so only their points can be compared.
            if (name, form) == ("rational", "txt") {
                let [own, keys] =
                    [curve, Curve::read(path("json")).unwrap()].map(|it| it.at(0.5).unwrap());
                approx::assert_relative_eq!(own[..], keys[..], max_relative = 1e-13);
            } else {
                assert_eq!(
                    serde_json::from_str::<Value>(&curve.to_json()).unwrap(),
                    old,
                    "{name}.{form}"
                );
            }
        }
    }
}

/// Names each item with the type that it had. Most of this test is that it compiles.
#[test]
#[allow(clippy::type_complexity)]
fn its_rust_items_keep_their_types() -> Result<()> {
    use std::fmt::{Debug, Display};
    use std::panic::{RefUnwindSafe, UnwindSafe};
    fn plain<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>(_: &T) {
    }
    fn compared<T: Clone + Debug + PartialEq + Send + Sync + UnwindSafe + RefUnwindSafe>(_: &T) {}
    fn chosen<T: Copy + Debug + Eq, const N: usize>(_: [T; N]) {}
    fn written<T: serde::Serialize + Clone + Debug + PartialEq>(_: &T) {}
    fn error<T: std::error::Error + Clone + Eq + Send + Sync>(_: &T) {}
    type Rows = [[f64; 3]; 3];

    let _: fn() -> std::process::ExitCode = run_command_line;
    let _: fn([&[f64]; 3], &[f64], Option<[f64; 2]>) -> Result<Curve> =
        |a, b, c| Curve::rational::<3>(a, b, c);
    let _: fn(usize, &[f64], &[[f64; 2]], &[f64]) -> Result<Curve> = Curve::nurbs::<2>;
    let _: fn(&[[f64; 3]], Option<bool>, Option<f64>) -> Result<Curve> = Curve::from_points::<3>;
    let _: (fn(&Curve) -> usize, fn(&Curve) -> String) = (Curve::dimension, Curve::to_json);
    let _: fn(&Curve, f64) -> Option<[f64; 3]> = Curve::at;
    let _: (fn(&'static str) -> Result<Curve>, fn(String) -> Result<Problem>) =
        (Curve::read, Problem::read);
    let _: fn(&str) -> Result<Problem> = Problem::from_json;
    let _: fn([f64; 3], [f64; 3], [f64; 3]) -> Placement = Placement::frame;
    let _: fn(Rows, Rows) -> Placement = Placement::camera;
    let _: fn(&Eye) -> [f64; 4] = Eye::homogeneous;
    let _: fn(&Curve, &Curve, Option<&Window>) -> Result<Distance> = distance;
    chosen([
        ErrorKind::Input,
        ErrorKind::Geometry,
        ErrorKind::Limit,
        ErrorKind::GaveUp,
        ErrorKind::Io,
    ]);
    chosen([Match::default(), Match::Both, Match::ImageInProjection]);
    chosen([RootSolver::default(), RootSolver::Sturm, RootSolver::Companion]);
    chosen([Status::Verified, Status::Refuted, Status::Undecided]);
    chosen([Perturb::default(), Perturb::Image, Perturb::Space, Perturb::Both]);
    chosen([Panel::Overlay, Panel::Deviation, Panel::Scene, Panel::Fibres]);
    chosen([Panel::Steps, Panel::Heatmap, Panel::Error, Panel::WrongEyes]);
    compared(&[Method::default(), Method::Consensus, Method::Paper, Method::PaperAt(0.0, 1.0)]);
    let refusal: Error = Curve::from_formulas("t +").unwrap_err();
    error(&refusal);
    assert_eq!(refusal.kind(), ErrorKind::Input);

    let (space, plane): (_, Plane) = (Curve::from_formulas("t, t^2, t^3")?, [0.0, 0.0, 1.0, 0.0]);
    let image = project(&space, Eye::Direction([0.0, 0.0, 1.0]), plane)?;
    let mut problem = Problem::new(space, image);
    (problem.tolerance, problem.matching, problem.placement) = (Some(1e-6), Match::Both, None);
    (problem.method, problem.roots) = (Method::Consensus, RootSolver::Sturm);
    (problem.verify, problem.bound, problem.window) =
        (true, true, Some(Window::new(&[0.0; 3], 2.0)));
    plain(&problem);

    let report: Report = find(&problem)?;
    let Report {
        tolerance, plane, window, projections, rejected, warnings, complete, fibres, ..
    } = report.clone();
    let _: (f64, Plane, Vec<Projection>, Vec<String>, Option<bool>) =
        (tolerance, plane, rejected, warnings, complete);
    written(&(&window, &fibres));
    let _: Option<(Vec<f64>, f64)> = window.map(|Window { center, radius, .. }| (center, radius));
    let _: Option<(f64, Vec<f64>)> =
        fibres.first().map(|Fibre { t, roots, .. }| (*t, roots.clone()));
    let found = projections[0].clone();
    let _: [f64; 4] =
        [found.distance, found.projection_to_image, found.image_to_projection, found.coverage];
    let _: (Option<usize>, Option<Rows>, Option<f64>) =
        (found.degree, found.eye_covariance, found.rms);
    let _: ([Option<[f64; 2]>; 2], Option<Vec<usize>>) =
        ([found.seen, found.distance_bounds], found.outliers);
    let (Eye::Point(_) | Eye::Direction(_)) = found.eye;
    written(&found.exact);
    let Verdict { status, eye, psi, matrix, algebraic, reason, .. } = found.exact.unwrap();
    let _: (Option<[String; 4]>, Option<[[String; 4]; 4]>, [Option<String>; 3]) =
        (eye, matrix, [psi, algebraic, reason]);
    assert_eq!(status, Status::Verified);

    let apart = distance_with_bounds(&problem.image, &problem.image, problem.window.as_ref())?;
    let _: ([f64; 3], Option<[f64; 2]>) =
        ([apart.distance, apart.a_to_b, apart.b_to_a], apart.distance_bounds);
    let _: [Option<[[f64; 3]; 2]>; 2] = [apart.a_to_b_witness, apart.b_to_a_witness];
    let _: (&Option<Window>, &Vec<String>) = (&apart.window, &apart.warnings);

    let mut options = SweepOptions::default();
    (options.tolerances, options.noise, options.trials) = (vec![1e-3], vec![1e-6], 2usize);
    (options.seed, options.perturb, options.methods) =
        (1u64, Perturb::Image, vec![Method::Consensus]);
    let swept: Sweep = sweep(&problem, &options)?;
    let _: (&Vec<f64>, &Vec<String>, String) = (&swept.tolerances, &swept.warnings, swept.to_csv());
    let Study { method, candidates, accepted, stable, noise, .. } = swept.studies[0].clone();
    let _: (Method, Vec<Projection>, Vec<usize>) = (method, candidates, accepted);
    written(&(stable, &noise));
    let StableRange { from, to, accepted, recommended, .. } = stable;
    let _: ([f64; 2], usize, Option<f64>) = ([from, to], accepted, recommended);
    let level: NoiseLevel = noise[0].clone();
    let _: [f64; 4] = [level.noise, level.eye_error_median, level.eye_error_p95, level.wrong_share];
    let _: ([Vec<f64>; 2], [usize; 2]) =
        ([level.accepted_share, level.wrong_accepted_share], [level.gave_up, level.refused]);

    let mut drawn = PlotOptions::default();
    (drawn.panels, drawn.size) = (Vec::<Panel>::new(), Some([300u32, 200]));
    (drawn.candidates, drawn.title) = (Vec::<usize>::new(), String::new());
    let pictures: [Plot; 2] = [plot(&problem, &drawn)?, swept.plot(&drawn)?];
    let _: (String, Vec<u8>) = (pictures[0].to_svg()?, pictures[1].to_png()?);
    let _: [String; 3] = [report.to_json(), apart.to_json(), swept.to_json()];
    plain(&pictures);
    compared(&(&report, &apart, &swept, &options, &drawn, &problem.placement));
    let _: [&dyn Display; 4] = [&report, &apart, &swept, &stable];
    Ok(())
}
