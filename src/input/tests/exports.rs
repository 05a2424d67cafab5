//! Point lists as trackers, notebooks and other programs write them.

use super::*;

/// The curve of the files that `fixtures/calibrations/make.py` writes.
fn wire() -> Vec<[f64; 3]> {
    (0..8).map(|i| f64::from(i) / 4.0).map(|t| [t + 1.0, t * t, t * t * t]).collect()
}

fn shadow() -> Vec<[f64; 3]> {
    wire().into_iter().map(|[x, y, _]| [x, y, 0.0]).collect()
}

/// Pixels along an arc, far from the origin.
fn trace() -> Vec<[f64; 3]> {
    (0..30).map(f64::from).map(|t| [500.0 - (t - 9.0).powi(2), 300.0 + 7.0 * t, 0.0]).collect()
}

fn lines(points: &[[f64; 3]], row: impl Fn(usize, [f64; 3]) -> String) -> String {
    points.iter().enumerate().map(|(index, &point)| row(index, point) + "\n").collect()
}

fn read_as(role: Role, text: impl AsRef<[u8]>) -> Result<Reading> {
    read_with("curve", text.as_ref(), role, &ReadOptions::default())
}

fn read_placed(text: &str) -> Result<Reading> {
    let options = ReadOptions { is_placed: true, ..Default::default() };
    read_with("curve", text.as_bytes(), Role::Image, &options)
}

#[track_caller]
fn assert_read(role: Role, text: &str, expected: &[[f64; 3]]) {
    assert_eq!(points(read_as(role, text).map_err(|e| e.at(text))).points, expected, "{text}");
}

#[test]
fn missed_frames_are_skipped_and_the_rows_keep_their_numbers() {
    let forms = [
        (" frame no.       x       y\n", "# @ @", "# 0.000 0.000"),
        ("frame no. x y\n", "# @ @", "#"),
        ("", "# @ @", "# 0 0"),
        ("", "#,@,@", "#,,"),
        ("", "#\t@\t@", "#\t-1\t-1"),
        ("x,y\n", "@,@", ","),
        ("pt1_cam1_X,pt1_cam1_Y\n", "@,@", "NaN,NaN"),
        ("x;y;score\n", "@;@;0,9", "#N/A;#N/A;0"),
    ];
    // More missed frames lead than the layout is judged from.
    let missed: Vec<_> = (0..1200).chain([1210, 1211, 1220]).collect();
    for (header, found, absent) in forms {
        let (mut text, mut rest, mut rows) = (header.to_owned(), trace().into_iter(), Vec::new());
        for row in 0..missed.len() + trace().len() {
            let frame = (row + 1).to_string();
            if missed.contains(&row) {
                text += &absent.replacen('#', if found.starts_with('#') { &frame } else { "#" }, 1);
            } else {
                let [x, y, _] = rest.next().unwrap().map(|value| value.to_string());
                text += &found.replace('#', &frame).replacen('@', &x, 1).replace('@', &y);
                rows.push(row);
            }
            text.push('\n');
        }
        let reading = read_as(Role::Image, &text).map_err(|error| error.at(absent)).unwrap();
        assert!(reading.notes.concat().contains("missed frames: 1203 of 1233"), "{absent}");
        assert_eq!(reading.skipped_rows, missed, "{absent}");
        assert_eq!(points(read_as(Role::Image, &text)).points, trace(), "{absent}");
        let curve = reading.into_curve(Role::Image, &Default::default()).unwrap();
        let refitted = curve.with_sigma(0.5).unwrap();
        for curve in [curve, refitted] {
            assert_eq!((0..rows.len()).map(|index| curve.row_of(index)).collect::<Vec<_>>(), rows);
        }
    }
    let inline = "[null, [1, 2], [NaN, NaN], [3, 5], [null, null], [], [4, 9]]";
    assert_eq!(read_as(Role::Image, inline).unwrap().skipped_rows, [0, 2, 4, 5]);
    assert_refused(read_as(Role::Image, "[[1, 2], [null, 3]]"), "expected a number");
    assert_refused(read_as(Role::Image, "x,y\n1,2\nNaN,3\n"), "line 3, column `x`");
}

#[test]
fn a_curve_may_pass_through_the_origin() {
    let eight = "0 0\n1 1\n2 0\n1 -1\n0 0\n-1 1\n-2 0\n-1 -1\n0 0\n";
    let resting = "0 0\n0 0\n0 0\n1 1\n2 3\n3 4\n";
    let sector = "0 0\n50 0\n50 1\n50 2\n49 3\n0 0\n";
    for text in [eight, resting, sector] {
        assert_eq!(points(read_as(Role::Image, text)).points.len(), text.lines().count(), "{text}");
    }
}

#[test]
fn a_third_column_is_z_only_if_it_can_be() {
    let score = |index: usize| 0.5 + (index * 7 % 11) as f64 / 25.0;
    let scored = lines(&trace(), |i, [x, y, _]| format!("{x} {y} {}", score(i)));
    let framed = lines(&trace(), |i, [x, y, _]| format!("{i} {x} {y} {}", score(i)));
    for text in [&scored, &framed, &format!("a b conf\n{scored}")] {
        assert_read(Role::Image, text, &trace());
    }
    assert_eq!(points(read_as(Role::Space, &scored)).dimension, 3);
    assert_eq!(points(read_as(Role::Image, format!("x y z\n{scored}"))).dimension, 3);
    let tilted =
        read_as(Role::Image, lines(&trace(), |_, [x, y, _]| format!("{x} {y} {}", x / 512.0)));
    assert_eq!(tilted.unwrap().definition.dimension(), 3);

    let ones = lines(&trace(), |_, [x, y, _]| format!("{x} {y} 1"));
    let level = read_as(Role::Image, &ones).unwrap();
    assert!(
        level.definition.dimension() == 3 && level.notes[0].contains("column 3 holds only ones")
    );
    let timed = lines(&trace(), |i, [x, y, _]| format!("{} {x} {y}", i as f64 / 30.0));
    for text in [ones, timed] {
        assert_eq!(points(read_placed(&text)).points, trace());
    }
    let list = lines(&trace(), |_, [x, y, _]| format!("[{x}, {y}, 1],"));
    let json = format!(r#"{{"space": "t, t^2, t^3", "image": [{list}], "camera": {{}}}}"#);
    assert_eq!(Problem::from_json(&json).unwrap().image.dimension(), 2);
}

#[test]
fn the_tables_of_other_programs_are_understood() {
    let with = |above: &str, row: &str| {
        let fill = |i: usize, [x, y, z]: [f64; 3]| {
            let numbered = row.replace("$i", &i.to_string()).replace("$x", &x.to_string());
            numbered.replace("$y", &y.to_string()).replace("$z", &z.to_string())
        };
        above.to_owned() + &lines(&wire(), fill)
    };
    for (above, row) in [
        ("# timestamp tx ty tz qx qy qz qw\n", "1.$i $x $y $z 0 0.6 0 0.8"),
        ("", "1.$i $x $y $z 0 0.6 0 0.8"),
        ("", "0 1 0 $x -1 0 0 $y 0 0 1 $z"),
        (
            "#timestamp, v_RS_R_x [m s^-1], v_RS_R_y [m s^-1], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m]\n",
            "$i,1,2,$x,$y,$z",
        ),
        ("\"Normals:0\",\"Normals:1\",\"Points:0\",\"Points:1\",\"Points:2\"\n", "0,1,$x,$y,$z"),
        (
            "# CoordinateSystem = LPS\n# columns = id,x,y,z,ow,label\n",
            "node_$i,$x,$y,$z,0,F-$i,2,0",
        ),
        ("", "$xmm $ymm $zmm"),
        ("index,axis-0,axis-1,axis-2\n", "$i,$z,$y,$x"),
    ] {
        assert_read(Role::Space, &with(above, row), &wire());
    }
    assert_refused(read("1mm 2mm\n3mm 4in\n"), "line 2: `4in` is not in mm");
    assert_refused(read("x,Curve1\n30,5,1,25\n31,5,2,75\n"), "to mark their decimals");

    let parts = "scorer,n,n,n,n,n,n\nbodyparts,base,base,base,tip,tip,tip\ncoords,x,y,likelihood,x,y,likelihood\n";
    let tracked = with(parts, "$i,3,4,0.9,$x,$y,0.9");
    assert_refused(read(&tracked), "`base_x`, `base_y`, `tip_x`");
    let options = ReadOptions { columns: Some("tip".into()), ..Default::default() };
    assert_eq!(points(read_with("a", tracked.as_bytes(), Role::Image, &options)).points, shadow());

    let path = with("index,shape-type,vertex-index,axis-0,axis-1\n", "0,path,$i,$y,$x");
    assert_read(Role::Image, &path, &shadow());
    let shapes = path + &with("", "1,polygon,$i,$x,$y");
    assert_refused(read(&shapes), "2 curves");
    assert_eq!(points(read_chosen(&shapes, "2")).closed, Some(true));
}

#[test]
fn a_pasted_array_keeps_its_first_row_and_its_factor() {
    let rows = |between: &str, end: &str| {
        let row = |point: &[f64; 3]| point.map(|value| value.to_string()).join(between);
        wire().iter().map(row).collect::<Vec<_>>().join(end)
    };
    let axis = |axis: usize, range: std::ops::Range<usize>| {
        wire()[range].iter().map(|point| format!("  {}", point[axis] / 4.0)).collect::<String>()
            + "\n"
    };
    let block = |range: std::ops::Range<usize>| [0, 1, 2].map(|a| axis(a, range.clone())).concat();
    let nested = rows(", ", "],\n  [");
    for text in [
        format!("array([[{nested}]])"),
        format!(">>> p\narray([[{nested}]], dtype=float32)\n>>> "),
        format!("Out[3]: tensor([[{nested}]], device='cuda:0',\n grad_fn=<MulBackward0>)"),
        format!("import numpy as np\npoints = np.array([\n  [{nested}],  # the end\n])"),
        format!("[[[{}]]]", rows(" ", "]]\n\n [[")),
        format!("[(np.float64({}))]", rows("), np.float64(", ")), (np.float64(")),
        format!("points = [{}];", rows(" ", "; ")),
        format!("P = [{}];", rows(", ", "\n")),
        format!("P = [ ...\n{}]';", rows(" ", "; ...\n")),
        format!(
            ">> P\n\nP =\n\n  4.0e+00 *\n\n  Columns 1 through 7\n\n{}\n  Column 8\n\n{}",
            block(0..7),
            block(7..8)
        ),
    ] {
        assert_read(Role::Space, &text, &wire());
    }
    for (text, message) in [
        ("array([[1., 2.],\n [3., 4.],\n ...,\n [5., 6.]])".into(), "leaves numbers out"),
        ("P = [1 2; 3 4; 5]".into(), "the row has 1 numbers"),
        (format!("array([[{nested}]]) * 10"), "more text follows"),
        (format!("array([[1, 2, oops],\n [{nested}]])"), "line 1"),
        (format!("tensor(1.0e-02 *\n [[{nested}]])"), "line 1"),
    ] {
        assert_refused(read(text), message);
    }
}

#[test]
fn json_may_hold_records_or_columns() {
    let column = |axis: usize| wire().iter().map(|point| point[axis]).collect::<Vec<_>>();
    let [x, y, z] = [0, 1, 2].map(column);
    let records =
        lines(&wire(), |i, [x, y, z]| format!(r#"{{"t": {i}, "z": {z}, "x": {x}, "y": {y}}}"#));
    let nested = lines(&wire(), |_, p| format!(r#"{{"speed": [1, 2, 3], "position": {p:?}}},"#));
    let labelled = |axis: usize| lines(&wire(), |i, point| format!(r#""{i}": {},"#, point[axis]));
    for text in [
        format!("[{}]", records.replace('\n', ",")),
        format!(r#"{{"points": [{nested}]}}"#),
        records,
        lines(&wire(), |_, [x, y, z]| format!(r#"{{"x": {x}, "y": {y}, "z": {z}}}"#)),
        format!(r#"{{"columns": ["x", "y", "z"], "index": [0], "data": {:?}}}"#, wire()),
        format!(r#"{{"name": "a", "z": {z:?}, "x": {x:?}, "y": {y:?}, "size": [1, 2]}}"#),
        format!(
            r#"{{"x": {{{}}}, "y": {{{}}}, "z": {{{}}}}}"#,
            labelled(0),
            labelled(1),
            labelled(2)
        ),
        format!("[{x:?}, {y:?}, {z:?}]"),
    ] {
        assert_read(Role::Space, &text, &wire());
    }
    let gaps = r#"[{"x": 1, "y": 2}, {"x": null, "y": null}, {"frame": 2}, {"x": 3, "y": 5}]"#;
    assert_eq!(read(gaps).unwrap().skipped_rows, [1, 2]);
    assert_eq!(
        points(read(format!(r#"{{"x": {x:?}, "y": {y:?}, "closed": true}}"#))).closed,
        Some(true)
    );
    assert_refused(read(r#"{"x": [0, 1], "y": [0, 0, 1]}"#), "under `coefficients`");
    assert_refused(read(r#"[{"x": 1, "y": 2}, {"x": "a", "y": 3}]"#), "point 2, column `x`");
}

#[cfg(feature = "archives")]
#[test]
fn archives_hold_curves_by_name() {
    for name in ["arrays.npz", "book.xlsx"] {
        assert_eq!(points(read_chosen(fixture(name), "wire")).points, wire());
        assert_eq!(points(read_chosen(fixture(name), "shadow")).points, shadow());
        assert_refused(read(fixture(name)), "`shadow`");
        assert_eq!(read_chosen(fixture(name), "all").unwrap().parts().len(), 2);
        assert_refused(read(&fixture(name)[..400]), "the archive cannot be read");
    }
    assert_eq!(read_chosen(fixture("book.xlsx"), "shadow").unwrap().skipped_rows, [4]);
    assert_eq!(points(read_as(Role::Image, fixture("arrays.npz"))).points, shadow());
    assert_eq!(points(read(fixture("columns.npz"))).points, wire());
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let iges = format!("{:72}S      1\n", "1, 2, 3");
    for (name, content, message) in [
        ("a", iges.as_str(), "IGES"),
        ("a", "%PDF-1.7\n1 0 obj", "PDF"),
        ("a", "MATLAB 5.0 MAT-file", "writematrix"),
        ("a.dxf", "AC1032\0\0", "DWG"),
        ("a.STL", "solid\nvertex 1 2 3\nvertex 4 5 6\nendloop", "STL"),
        ("a.ods", "PK\u{3}\u{4}", "save the sheet as"),
    ] {
        assert_refused(
            read_with(name, content.as_bytes(), Role::Any, &Default::default()),
            message,
        );
    }
    assert!(read_with("ascii.mat", b"1 2\n3 4\n", Role::Any, &Default::default()).is_ok());
}

#[test]
fn sets_are_flat_and_their_options_reach_the_parts() {
    let set = r#"{"sigma": 2, "curves": ["t, t^2", {"curves": [[[0, 1], [2, 3]],
        {"points": [[4, 5], [6, 7]], "sigma": 1, "ordered": false}]}]}"#;
    let mut reading = read(set).unwrap();
    let [Definition::Rational(_), Definition::Points(a), Definition::Loose(b)] = reading.parts()
    else {
        panic!("{reading:?}");
    };
    assert_eq!([a.sigma, b.sigma], [Some(2.0), Some(1.0)]);
    let flags = ReadOptions { sigma: Some(3.0), ordered: Some(false), ..Default::default() };
    let mut reading = reading.settled(Role::Image, &flags).unwrap();
    let is_loose =
        |part: &Definition| matches!(part, Definition::Loose(Points { sigma: Some(3.0), .. }));
    assert!(reading.parts()[1..].iter().all(is_loose));

    assert_eq!(rational(read_chosen(set, "1")), rational(read(r#"{"curves": ["t, t^2"]}"#)));
    let as_space = |text| read(text)?.settled(Role::Space, &Default::default());
    assert_refused(
        as_space(r#"{"curves": ["t, t^2, t^3", "t, t^2"]}"#),
        "curve 2: the space curve",
    );
    assert_refused(as_space(r#"{"points": [[1, 2, 3]], "ordered": false}"#), "only the image");
    assert_refused(read(r#"{"curves": []}"#), "the list is empty");
    assert_refused(read(r#"{"x": "t", "y": "t^2", "ordered": false}"#), "goes only with");
    assert_refused(read(r#"{"curves": ["#.repeat(300)), "the nesting");
}
