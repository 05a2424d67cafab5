//! Problems and reports that were saved open again whole, and a report is drawn without a search.

use eyepoint::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

fn through_serde<T: Serialize + DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string_pretty(value).unwrap()).unwrap()
}

/// One of each kind: proved, by the paper's method, missed, measured, and with each sort of camera.
fn problems() -> Vec<Problem> {
    let file = |name: &str| json!({"file": format!("fixtures/{name}")});
    let photo =
        |camera| json!({"space": file("wire.json"), "image": file("photo.csv"), "camera": camera});
    let texts = [
        json!({"id": [1, "a"], "space": "t/3, t^2, t^3", "image": "s, s^2", "verify": true, "bound": true, "roots": "companion",
            "frame": {"origin": [0, 0, "1/7"], "u": [0.1, 0, 0], "v": [0, 1, 0]}, "window": {"center": [0, 1], "radius": 9}}),
        json!({"space": "t, t^2, t^3", "image": "s, s^2", "method": "paper", "at": [1, 2]}),
        json!({"space": "t, t^2, t^3", "image": "(1-s^2)/(1+s^2), s^3/(1+s^4)", "tolerance": 1e-9}),
        json!({"space": file("wire.csv"), "image": file("shadow.csv"), "match": "image-in-projection"}),
        photo(file("camera.yml")),
        photo(json!({"size": [640, 480]})),
        photo(json!({"model": "orthographic"})),
    ];
    texts.map(|text| serde_json::from_value(text).unwrap()).into()
}

#[test]
fn a_saved_problem_has_the_same_answer_and_a_saved_report_is_equal() -> Result<()> {
    for problem in problems() {
        let report = find(&problem)?;
        assert_eq!(find(&Problem::from_json(&problem.to_json())?)?, report);
        assert_eq!(through_serde(&problem).to_json(), problem.to_json());
        assert_eq!(problem.camera(), through_serde(&problem.camera()));
        assert_eq!(through_serde(&problem.space).to_json(), problem.space.to_json());
        assert_eq!(Report::from_json(&report.to_json())?, report);
        assert_eq!(through_serde(&report), report);
        assert_eq!(report.warnings.len(), report.warning_codes.len());
    }
    let first = &problems()[0];
    assert!(first.verify && first.bound && first.roots == RootSolver::Companion);
    let from_toml: Problem = toml::from_str(&toml::to_string(first).unwrap()).unwrap();
    assert_eq!(from_toml.to_json(), first.to_json());
    Ok(())
}

#[test]
fn a_saved_report_is_drawn_as_the_search_itself_would_be() -> Result<()> {
    let words = |plot: Plot| {
        let svg = plot.to_svg().unwrap();
        svg.lines().filter(|line| !line.starts_with('<')).map(String::from).collect::<Vec<_>>()
    };
    for mut problem in problems() {
        let (report, options) =
            (Report::from_json(&find(&problem)?.to_json())?, PlotOptions::default());
        let searched = words(plot(&problem, &options)?);
        // A search or a proof would now end in an error.
        problem.monitor = Monitor::new(|_| std::ops::ControlFlow::Break(()));
        assert_eq!(words(report.plot(&problem, &options)?), searched);
        assert!(searched.iter().any(|line| line.contains("Deviation")));
    }
    Ok(())
}

#[test]
fn missed_frames_keep_their_rows() -> Result<()> {
    let mut problem = problems().swap_remove(3);
    let mut points = problem.image.points().unwrap().to_owned();
    [0, 1, 50, 219].into_iter().for_each(|row| points.row_mut(row).fill(f64::NAN));
    points[[100, 0]] += 2.0;
    problem.image = Curve::from_array(points.view(), Role::Image, &ReadOptions::default())?;
    let report = find(&through_serde(&problem))?;
    assert_eq!(report.projections[0].outliers, Some(vec![100]));
    assert_eq!(report, find(&problem)?);
    assert_eq!(through_serde(&problem.image).warnings(), problem.image.warnings());
    Ok(())
}

#[test]
fn a_plot_shows_the_distance_and_the_outliers_of_its_report() -> Result<()> {
    let problem = problems().swap_remove(3);
    let mut report = find(&problem)?;
    (report.projections[0].distance, report.projections[0].outliers) =
        (0.123, Some(vec![9, 4, 70]));
    let svg = report.plot(&problem, &PlotOptions::default())?.to_svg()?;
    assert!(svg.contains("worst residual 0.123") && svg.contains("3 outliers"));
    Ok(())
}

#[test]
fn sweeps_and_distances_keep_their_infinities() -> Result<()> {
    let (problem, mut options) =
        (Problem::read("fixtures/example-4.json")?, SweepOptions::default());
    let mut swept = sweep(&problem, &options)?;
    swept.studies[0].stable.to = f64::INFINITY;
    assert_eq!(through_serde(&swept), swept);
    (options.noise, options.trials) = (vec![1e-6, 1e-3], 2);
    options.methods = vec![Method::Consensus, Method::PaperAt(2.0, 3.0)];
    let mut swept = sweep(&problem, &options)?;
    let level = &mut swept.studies[1].noise[1];
    (level.eye_error_p95, level.rotation_error_p95) = (f64::INFINITY, Some(f64::INFINITY));
    assert_eq!(Sweep::from_json(&swept.to_json())?, swept);

    let [line, circle] =
        ["t, t^2", "(1-t^2)/(1+t^2), 2t/(1+t^2)"].map(|it| Curve::from_formulas(it).unwrap());
    let apart = distance(&line, &circle, None)?;
    assert_eq!(apart.a_to_b, f64::INFINITY);
    assert_eq!(Distance::from_json(&apart.to_json())?, apart);
    Ok(())
}

/// Each way of replacing one value in a report, at any depth.
fn damaged(whole: &Value) -> Vec<Value> {
    let inner: Vec<Value> = match whole {
        Value::Object(keys) => (keys.iter())
            .flat_map(|(key, value)| {
                damaged(value).into_iter().map(move |value| {
                    let mut copy = whole.clone();
                    copy[key] = value;
                    copy
                })
            })
            .collect(),
        Value::Array(list) if !list.is_empty() => (damaged(&list[0]).into_iter())
            .map(|value| [&[value], &list[1..]].concat().into())
            .collect(),
        Value::Number(_) => return vec![json!(null), json!(0), json!(-1e308)],
        _ => Vec::new(),
    };
    inner.into_iter().chain([json!(null), json!([])]).collect()
}

#[test]
fn a_damaged_report_is_refused_or_shown_but_never_panics() -> Result<()> {
    let (mut options, mut varied) = (PlotOptions::default(), SweepOptions::default());
    (varied.tolerances, varied.noise, varied.trials) = (vec![0.1, 9.0], vec![0.1, 0.2], 1);
    let (problems, mut counts) = (problems(), [0; 2]);
    for problem in [&problems[1], &problems[4]] {
        options.panels = vec![Panel::Overlay, Panel::Deviation, Panel::Scene];
        options.panels.extend(problem.camera().is_none().then_some(Panel::Fibres));
        for copy in damaged(&json!(find(problem)?)) {
            let shown = Report::from_json(&copy.to_string())
                .and_then(|report| Ok((report.to_string(), report.plot(problem, &options)?)));
            counts[usize::from(shown.is_ok())] += 1;
        }
    }
    for copy in damaged(&json!(sweep(&problems[4], &varied)?)) {
        let shown = Sweep::from_json(&copy.to_string())
            .and_then(|it| Ok((it.to_string(), it.to_csv(), it.plot(&PlotOptions::default())?)));
        counts[usize::from(shown.is_ok())] += 1;
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
    let later = find(&problems[1])?.to_json().replace(r#""format":1"#, r#""format":2"#);
    assert!(Report::from_json(&later).unwrap_err().to_string().contains("upgrade"));
    Ok(())
}
