//! No command loses a file: not an input, not a log, and not a link.
#![cfg(all(unix, feature = "cli"))]

use std::fs;
use std::os::unix::fs::symlink;
use std::process::{Command, Output, Stdio};
use tempfile::TempDir;

const ARC: &str = "x = t\ny = t^2\ndomain = [0, 1]\n";
const DRAWING: &str = r#"<svg xmlns="http://www.w3.org/2000/svg"><path d="M0 0Q1 2 2 0"/></svg>"#;

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// Runs the arguments through a shell, which does the redirections.
fn run(folder: &TempDir, arguments: &str) -> Output {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("\"$0\" {arguments}"), env!("CARGO_BIN_EXE_eyepoint")]);
    shell.current_dir(folder).output().unwrap()
}

fn text(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[track_caller]
fn assert_refused(folder: &TempDir, arguments: &str, cause: &str) {
    let output = run(folder, arguments);
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && said.contains(cause), "{arguments}: {said}");
}

#[test]
fn an_input_is_never_an_output() {
    let files = [
        ("arc.txt", ARC),
        ("drawing.svg", DRAWING),
        ("camera.txt", "1 0 0 0 1 0 0 0 1 1 0 0 0 1 0 0 0 1"),
        ("problem.json", r#"{"space": "t, t^2, t^3", "image": {"file": "arc.txt"}}"#),
    ];
    let folder = folder(&files);
    let at = |name| folder.path().join(name);
    symlink("arc.txt", at("soft.txt")).unwrap();
    symlink(".", at("here")).unwrap();
    fs::hard_link(at("arc.txt"), at("hard.txt")).unwrap();
    for arguments in [
        "project arc.txt --points 9 -o arc.txt",
        "project arc.txt --points 9 -o \"$PWD/here/./arc.txt\"",
        "project arc.txt --points 9 -o soft.txt",
        "project soft.txt --points 9 -o hard.txt",
        "project - --points 9 -o arc.txt < arc.txt",
        "project /dev/stdin --points 9 -o arc.txt < arc.txt",
        "project arc.txt --points 9 >> arc.txt",
        "project arc.txt --points 9 -o /dev/fd/3 3>> arc.txt",
        "fit arc.txt -o arc.txt",
        "distance arc.txt drawing.svg --plot drawing.svg",
        "sweep problem.json -o arc.txt",
        "sweep problem.json --camera camera.txt -o camera.txt",
        "batch problem.json >> problem.json",
    ] {
        assert_refused(&folder, arguments, "an input cannot also be the output");
        files.iter().for_each(|(name, own)| assert_eq!(text(&folder, name), *own, "{arguments}"));
    }
}

#[test]
fn two_outputs_do_not_share_a_file() {
    let folder = folder(&[("arc.txt", ARC)]);
    assert_refused(&folder, "fit arc.txt -o a.svg --plot ./a.svg", "goes to this file too");
}

#[test]
fn an_open_stream_is_appended_to() {
    for redirected in ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log"] {
        let folder = folder(&[("arc.txt", ARC), ("log", "earlier\n")]);
        assert!(
            run(&folder, &format!("project arc.txt --points 2 -o {redirected}")).status.success()
        );
        assert!(text(&folder, "log").starts_with("earlier\n# eyepoint: closed = false\n# x y\n"));
    }
}

#[test]
fn a_dangling_link_is_written_through() {
    let folder = folder(&[("arc.txt", ARC)]);
    let at = |name| folder.path().join(name);
    fs::create_dir(at("inner")).unwrap();
    symlink("inner/next.csv", at("link.csv")).unwrap();
    symlink("../real.csv", at("inner/next.csv")).unwrap();
    assert!(run(&folder, "project arc.txt --points 2 -o link.csv").status.success());
    assert!(at("link.csv").is_symlink() && text(&folder, "real.csv").contains("x,y\n"));
    symlink("loop.csv", at("loop.csv")).unwrap();
    assert_refused(&folder, "project arc.txt --points 2 -o loop.csv", "cannot be written");
}

#[test]
fn a_killed_run_leaves_nothing_behind() {
    use std::io::Write;
    let folder = folder(&[]);
    let mut command = Command::new(env!("CARGO_BIN_EXE_eyepoint"));
    command.args(["fit", "-", "-o", "a.json", "--plot", "a.png"]).current_dir(&folder);
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so this returns once the outputs are reserved and reading has begun.
    child.stdin.as_mut().unwrap().write_all(&vec![b' '; 4 << 20]).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_file_is_what_its_name_says_or_is_not_written() {
    let folder = folder(&[("arc.txt", ARC), ("old.npy", "earlier")]);
    assert!(run(&folder, "project arc.txt --points 9 -o a.dxf").status.success());
    assert_eq!(text(&folder, "a.dxf").matches("\nVERTEX\n").count(), 9);
    assert_refused(&folder, "project arc.txt --points 9 -o a.step", "a .step file");
    assert_refused(&folder, "sweep --space t,t^2,t^3 --image s,s^2 -o a.svg", "a .svg file");
    let smooth = "project t,t^2,t^3 --direction 0,0,1 --plane 0,0,1,0 -o old.npy";
    assert_refused(&folder, smooth, "old.npy: an array holds points");
    assert_eq!(text(&folder, "old.npy"), "earlier");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
}
