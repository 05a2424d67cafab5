use super::*;
use crate::input::options::DecimalMark;

const CLEAN: [[f64; 3]; 5] = [
    [1.5, -2.25, 3.0],
    [1234.5, 0.5, -0.125],
    [-7.0, 8.75, 0.001],
    [2.0, 4.5, 6.25],
    [0.25, -1.0, 9.5],
];

/// A table with a line made by `row` for each clean point, given its index and coordinates.
fn table(above: &str, row: impl Fn(usize, [f64; 3]) -> String) -> String {
    let rows = CLEAN.into_iter().enumerate().map(|(index, point)| row(index, point) + "\n");
    above.to_owned() + &rows.collect::<String>()
}

fn separated(above: &str, separator: &str) -> String {
    table(above, |_, point| point.map(|value| value.to_string()).join(separator))
}

fn read_as(role: Role, text: &str) -> Result<Reading> {
    read_with("points.csv", text.as_bytes(), role, &ReadOptions::default())
}

#[track_caller]
fn assert_clean(text: &str, note: Option<&str>) {
    let reading = read_as(Role::Space, text).map_err(|error| error.at(text)).unwrap();
    let notes = reading.notes.join("\n");
    assert!(note.map_or(notes.is_empty(), |note| notes.contains(note)), "{text}{notes}");
    assert_eq!(points(Ok(reading)).points, CLEAN, "{text}");
}

#[test]
fn separators_and_line_ends_do_not_matter() {
    for separator in [",", ", ", " , ", ";", "\t", " ", "   ", " \t", "|"] {
        for end in ["\n", "\r\n", "\r", " \n\n"] {
            let header = format!("x{separator}y{separator}z\n");
            assert_clean(&separated("", separator).replace('\n', end), None);
            assert_clean(&separated(&header, separator).replace('\n', end), None);
        }
    }
}

#[test]
fn encodings_do_not_matter() {
    let text = separated("Prüfung\nx (µm),y (µm),z (µm)\n", ",");
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let encoded: [Vec<u8>; 5] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&separated("", "\t"), u16::to_le_bytes),
        text.chars().map(|c| c as u8).collect(),
    ];
    for bytes in encoded {
        assert_eq!(points(read_with("a", &bytes, Role::Any, &Default::default())).points, CLEAN);
    }
    let cyrillic = [&b"\xe0,\xe1,\xe2\n"[..], separated("", ",").as_bytes()].concat();
    let (columns, encoding) = (Some("а,б,в".into()), Some("windows-1251".into()));
    let options = ReadOptions { columns, encoding, ..Default::default() };
    assert_eq!(points(read_with("a", &cyrillic, Role::Any, &options)).points, CLEAN);
}

#[test]
fn numbers_may_be_spelled_in_other_ways() {
    let commas = |separator| separated("", separator).replace('.', ",");
    let quoted = table("", |_, [x, y, z]| format!("\"{x}\",\"{y}\",\"{z}\""));
    for text in [
        commas(";"),
        commas("\t"),
        commas(" "),
        commas(";").replace("1234", "1.234"),
        commas(";").replace("1234", "1\u{a0}234"),
        quoted.replace('.', ","),
        quoted.replace("1234", "1,234"),
        separated("", ";").replace("1234", "1'234"),
        separated("", ",").replace('-', "−").replace('5', "５"),
        table("", |_, [x, y, z]| format!("{x:E} {y:+e} {z:e}").replace('E', "D")),
        table("", |_, [x, y, z]| format!("{x} {y} {z}")).replace("0.001", "1.0-003"),
    ] {
        assert_clean(&text, None);
    }
}

#[test]
fn whatever_surrounds_the_rows_is_skipped() {
    for text in [
        separated("Scan 3 of 12\n\nPoints,5,\nx,y,z\n", ","),
        separated("sep=;\nx;y;z\nmm;mm;mm\n", ";"),
        separated("# x y z (mm, detector at z = 0)\n% more\n// and more\n", " "),
        separated("X [mm]  Y [mm]  Z [mm]\n", " "),
        separated("x = 3 mm\ny = 4 mm\n", " "),
        separated("5\n", " "),
        separated("```csv\nx,y,z\n", ",") + ",,\n , ,\n```\n",
        table("x,y,z,\n", |_, [x, y, z]| format!("{x},{y},{z},\n# between")),
        table("", |_, [x, y, z]| format!("{x} {y} {z} # a remark, 12")),
        table("", |_, [x, y, z]| format!("{x},{y},{z} # a remark, 12")),
        table("", |_, [x, y, z]| format!("{{{x}, {y}, {z}}},")),
        table("", |_, [x, y, z]| format!(" [{x} {y} {z}]")),
    ] {
        assert_clean(&text, None);
    }
}

#[test]
fn headers_name_the_columns() {
    for text in [
        table("Z,Y,X\n", |_, [x, y, z]| format!("{z},{y},{x}")),
        table("time,z (m),label,x (m),y (m),vx\n", |i, [x, y, z]| {
            format!("12:00:0{i},{z},\"a, \"\"b\"\"\",{x},{y},7")
        }),
        table(",x,y,z\n", |i, [x, y, z]| format!("{i},{x},{y},{z}")),
        table("\"x\" \"y\" \"z\"\n", |i, [x, y, z]| format!("\"{i}\" {x} {y} {z}")),
        table("t,pos_y,PosX,z/mm\n", |i, [x, y, z]| format!("{i},{y},{x},{z}"))
            .replace("z/mm", "pos.z"),
        table("x,y,z,file\n", |i, [x, y, z]| format!("{x:+E},{y},{z},C:\\run={i}")),
        table("x,y,z,u,v\n", |_, [x, y, z]| format!("{x},{y},{z},1,2")),
    ] {
        assert_clean(&text, None);
    }
    let both = table("x,y,z,u,v\n", |_, [x, y, _]| format!("1,2,3,{x},{y}"));
    assert_eq!(points(read_as(Role::Image, &both)).points[1], [1234.5, 0.5, 0.0]);
}

#[test]
fn a_guess_is_stated() {
    let indexed = |above| table(above, |i, [x, y, z]| format!("{i},{x},{y},{z}"));
    assert_clean(&indexed(""), Some("columns 2, 3, 4 were read as x, y, z"));
    assert_clean(&indexed(",0,1,2\n"), Some("were read as x, y, z"));
    assert_clean(&indexed("Time,a,b,c\n"), Some("columns `a`, `b`, `c` were read"));
    assert_clean(&table("", |i, [x, y, z]| format!("0.{i} {x} {y} {z}")), Some("columns 2, 3, 4"));
    assert_clean(&table("# z y x\n", |_, [x, y, z]| format!("{z} {y} {x}")), Some("were read"));
    assert_clean(&separated("x,y,height\n", ","), Some("`height` were read"));
    assert_clean(&separated("x (m),y (m),z (mm)\n", ","), Some("different units"));

    assert_clean(&table("", |i, [x, y, z]| format!("P{i} {x} {y} {z}")), Some("columns 2, 3, 4"));
    assert_eq!(points(read(separated("# point cloud data\n", " "))).points, CLEAN);
    assert_eq!(points(read("101 205\t7\n102 203\t9\n")).points[0], [101.0, 205.0, 7.0]);

    let pixels = read_as(Role::Image, &table("", |i, [x, y, _]| format!("{i} {x} {y}"))).unwrap();
    assert!(pixels.notes[0].contains("columns 2, 3 were read as x, y"));
    let raster = points(read_as(Role::Image, "row,col\n1,2\n3,5\n"));
    assert_eq!(raster.points, [[2.0, 1.0, 0.0], [5.0, 3.0, 0.0]]);
    let wide = read("1 2 3 4 5 6\n1 4 9 16 25 36\n").unwrap();
    assert!(wide.notes[0].contains("each column as a point"));
    assert_eq!(points(Ok(wide)).points[5], [6.0, 36.0, 0.0]);
    assert!(read("0,1,2\n0.5,1.5,2.5\n0.7,1.1,2.0\n").unwrap().notes[0].contains("line 1"));
}

#[test]
fn options_settle_what_is_unclear() {
    let wide = table("a,b,c,d (mm)\n", |_, [x, y, z]| format!("{z},7,{x},{y}"));
    assert_refused(read(&wide), "choose them with `columns`");
    let with_columns = |list: &str| {
        let options = ReadOptions { columns: Some(list.into()), ..Default::default() };
        read_with("a", wide.as_bytes(), Role::Space, &options)
    };
    assert_eq!(points(with_columns("3,4,1")).points, CLEAN);
    assert_eq!(points(with_columns("C, d, a")).points, CLEAN);
    assert_refused(with_columns("3,4,5"), "there is no column `5`");
    assert_refused(with_columns("c,c,a"), "different columns");

    let doubtful = "1,234\t5\n6\t7,500\n";
    assert_refused(read(doubtful), "line 1: the comma in `1,234` may mark decimals or thousands");
    for (mark, expected) in [(DecimalMark::Comma, 1.234), (DecimalMark::Point, 1234.0)] {
        let options = ReadOptions { decimal: Some(mark), ..Default::default() };
        let curve = points(read_with("a", doubtful.as_bytes(), Role::Any, &options));
        assert_eq!(curve.points[0][0], expected);
    }
    assert!(
        read(doubtful.replace('\t', ";")).unwrap().notes[0].contains("`decimal` set to `point`")
    );
}

#[test]
fn a_damaged_row_is_never_skipped() {
    let damages = [
        "NaN,2,3",
        "1,inf,3",
        "#N/A,2,3",
        "####,2,3",
        "1,,3",
        "1,2",
        "1,2,3,4",
        "about 1,2,3",
        "1,2,(3)",
        "1,2,3-",
        "1.2.3,2,3",
        "1,2,1e999",
        "1;2;3",
        "1.5",
    ];
    for damage in damages {
        for header in ["", "x,y,z\n"] {
            let (clean, first) = (separated("", ","), header.lines().count() + 1);
            assert_refused(read(format!("{header}{damage}\n{clean}")), &format!("line {first}"));
            let last = format!("line {}", first + CLEAN.len());
            assert_refused(read(format!("{header}{clean}{damage}")), &last);
        }
    }
}

#[test]
fn a_table_that_could_be_misread_is_refused() {
    for (text, message) in [
        ("x,y,z\n1,5,2,5,3,5\n4,5,5,5,6,5\n", "the header has 3 names, the rows 6 cells"),
        ("x,y,z\n1,2,\n3,4,\n", "line 2, column `z`: the cell is empty"),
        ("1,5;2\n1.234;3\n", "`1,5` has a comma where `1.234` on line 2 has a point"),
        ("lat,lon,alt\n47.1,8.2,400\n47.2,8.3,410\n", "angles, not lengths"),
        ("tip_x,tip_y,base_x,base_y\n1,2,3,4\n5,6,7,8\n", "any of columns"),
        ("9\n1 2\n3 4\n", "check that no row is missing"),
        ("x,y,z\n", "no line holds a point"),
        (" \n", "the file is empty"),
        ("\u{3}\u{4}\u{14}\0\0\0", "binary data"),
    ] {
        assert_refused(read(text), message);
    }
}
