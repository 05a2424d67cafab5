//! The library names options in its own words, the command names their flags, and warnings have codes.

use crate::folder::Folder;
use eyepoint::{Curve, Problem, WarningCode, find};
use std::path::Path;

fn sources(folder: &Path) -> Vec<std::path::PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths =
        paths.filter(|path| !["cli", "tests", "tests.rs"].iter().any(|it| path.ends_with(it)));
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn no_message_of_the_library_names_a_flag() {
    let files = sources(Path::new("src"));
    assert!(files.len() > 100);
    for path in files {
        let text = std::fs::read_to_string(&path).unwrap();
        for line in text.lines().filter(|line| !line.trim().starts_with("//")) {
            let is_flag = |[before, a, b, after]: &[u8; 4]| {
                b" \"`(".contains(before) && [*a, *b] == *b"--" && after.is_ascii_lowercase()
            };
            assert!(!line.as_bytes().array_windows().any(is_flag), "{}: {line}", path.display());
        }
    }
}

#[test]
fn the_command_names_the_flag_where_the_library_names_the_option() -> eyepoint::Result<()> {
    let [space, image] = ["fixtures/wire.json", "fixtures/photo.csv"].map(Curve::read);
    let mut problem = Problem::new(space?, image?);
    problem.tolerance = Some(1e-3);
    let report = find(&problem)?;
    let index = report.warning_codes.iter().position(|&code| code == WarningCode::NeedsCamera);
    assert!(report.warnings[index.unwrap()].contains("`camera` or `intrinsics`"));

    let folder = Folder::new();
    let half = r#"{"space": {"x": "t", "y": "t^2", "z": "t^3", "domain": [-1, 1]},
        "image": {"x": "s", "y": "s^2", "domain": [-1, 0.9]}, "tolerance": 1e-3}"#;
    std::fs::write(folder.path("half.json"), half).unwrap();
    for (line, said) in [
        ("find @wire.json @photo.csv -t 1e-3", "--camera or --intrinsics"),
        ("find @wire.json @photo.csv -t 1e-3 --json", "needs-camera"),
        ("verify half.json --direction 0,0,1", "use --match image-in-projection"),
        ("find @example-4.json --method paper --at 1,1", "other values for --at,"),
        ("project @wire.json --eye 1,2,3", "give --plane or --camera, and --eye or --direction"),
        ("project @wire.json --camera @camera.yml", "give --eye"),
    ] {
        let output = folder.run(line);
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(text.contains(said), "{line}: {text}");
    }
    Ok(())
}

#[test]
fn every_code_is_documented_and_spelled_alike_in_rust_and_json() {
    let page = include_str!("../../docs/commands.md");
    let table =
        page.split("| code |").nth(1).unwrap().lines().skip(2).take_while(|it| !it.is_empty());
    let codes: Vec<&str> = table.map(|row| row.split('`').nth(1).unwrap()).collect();
    for code in &codes {
        assert_eq!(serde_json::from_value::<WarningCode>((*code).into()).unwrap().as_str(), *code);
    }
    assert_eq!(codes.len(), include_str!("../../src/warning.rs").matches(" => \"").count());
}
