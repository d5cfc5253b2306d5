//! Text as people save it. The uls of a number shows any misreading of it.

use crate::support::{Folder, Run};

fn uls(content: impl AsRef<[u8]>, options: &str) -> Run {
    Folder::new().pipe(content.as_ref(), &format!("map uls - {options}"))
}

/// Of 1.5, −40 and 0.25.
const CLEAN: &str = "0.5\n8.0\n0.25\n";

#[test]
fn encodings_and_line_ends() {
    let text = "Größe\r\n1.5\r\n\r\n-40\r\n0.25";
    let utf16 = |bom: &str, order: fn(u16) -> [u8; 2]| {
        [bom, text]
            .concat()
            .encode_utf16()
            .flat_map(order)
            .collect()
    };
    let files: [Vec<u8>; 8] = [
        text.into(),
        "\u{feff}1.5\n-40\n0.25\n\u{1a}".into(),
        text.replace('\n', "").into(),
        b"Gr\xf6\xdfe\n1.5\xa0\n-40\n0.25\n".into(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
    ];
    for file in files {
        assert_eq!(uls(&file, "--column 1").exits(0), CLEAN, "{file:?}");
    }
}

#[test]
fn layouts() {
    let cases = [
        ("Run 5, final\n\nx\n  1.5\t\n\"-40\"\n# a note\n0.25\n", ""),
        ("2024 results\n1.5;\n-40;\n;\n0.25;\n", ""),
        ("x\n\"1,5\"\n-40\n\"0,25\"\n", ""),
        ("x\n1,5\n-40\n0,25\n", "--decimal-comma"),
        ("sep=,\nx\n1.5\n-40\n0.25\n", ""),
        ("x\n\nid,x\n1,1.5\n2,-40\n3,0.25\n", "--column x"),
        (
            "Title;;\nid;X;note\n;mm;\n1;1,5;a, b\n2;-40;\n3;0,25;c\n",
            "--column x",
        ),
        ("id\tx\n1\t1,5\n2\t-40\n3\t0,25\n", "--column 2"),
        ("# t x\n 1,0   1,5\n2,0 -40\n3,0 0,25\n", "--column x"),
        (
            "note,x\n\"a,\"\"b\"\"\n7,7\",1.5\n5\" nail,-40\n,\"0.25\"\n",
            "--column x",
        ),
        ("1.5,7\n-40,8\n0.25,9\n", "--column 1"),
        (",0\n0,1.5\n1,-40\n2,0.25\n", "--column 2 --skip-lines 1"),
        ("a:1.5\nb:-40\nc:0.25\n", "--column 2 --delimiter :"),
    ];
    for (text, options) in cases {
        assert_eq!(uls(text, options).exits(0), CLEAN, "{text:?}");
    }
}

#[test]
fn spellings() {
    for text in [
        "1.5D+00\n-4.0d1\n.25E0",
        "0x1.8p0\n-0X28\n0x.4p+0",
        "＋１．５\n−40\n+0.25",
    ] {
        assert_eq!(uls(text, "").exits(0), CLEAN, "{text:?}");
    }
    let specials = uls("INF\n-Infinity\n∞\nnAn\n-nan(ind)\n", "");
    assert_eq!(
        (specials.exits(0).as_str(), specials.stderr.as_str()),
        ("inf\ninf\ninf\nNaN\nNaN\n", "")
    );
}

/// Each is just above a tie of its type, but a tie once it is rounded to `f64`.
#[test]
fn text_is_rounded_once() {
    let cases = [
        ("f32", "16777217.000000000001", "2.0\n"),
        ("f32", "0x1.0000010000000001p24", "2.0\n"),
        ("f16", "2049.0000000000000001", "2.0\n"),
        ("bf16", "257.00000000000000001", "2.0\n"),
    ];
    for (dtype, text, want) in cases {
        assert_eq!(
            uls(text, &format!("--dtype {dtype}")).exits(0),
            want,
            "{text}"
        );
    }
}

#[test]
fn skipped_lines_are_reported() {
    let run = uls("Title\nx\n1.5\n# note\n", "");
    let note = "ufp: standard input: skipped line 1 \"Title\", line 2 \"x\", line 4 \"# note\"\n";
    assert_eq!(
        (run.exits(0).as_str(), run.stderr.as_str()),
        ("0.5\n", note)
    );
    assert_eq!(
        uls("\n", "").stderr,
        "ufp: standard input: holds no numbers\n"
    );
}

#[test]
fn what_is_wrong_or_ambiguous_names_its_line() {
    let long = format!("1\n{}\n", "1".repeat((1 << 20) + 1));
    let cases = [
        ("1\r\n\r\nabc\r\n", "", "line 3: \"abc\" is not a number"),
        ("x\n1.2.3\n4\n", "", "line 2: \"1.2.3\" is not a number"),
        ("x\nNA\n4\n", "", "line 2: \"NA\" is not a number"),
        ("1\n#N/A\n", "", "line 2: \"#N/A\" is not a number"),
        ("1\n####\n", "", "line 2: \"####\" is not a number"),
        (
            "a,b\n1,oops\n2,3\n",
            "--column b",
            "line 2: \"oops\" is not a number",
        ),
        (
            "a,b\n1,\n2,3\n",
            "--column b",
            "line 2: the value is missing",
        ),
        (
            "a,b\n1,2\n3,4,5\n",
            "--column b",
            "line 3: \"3,4,5\" has 3 fields",
        ),
        (
            "a,b\n1.0,2.0\n",
            "",
            "line 2: \"1.0,2.0\" has several columns",
        ),
        (
            "a,b\n1,2\n",
            "--column c",
            "line 1: \"a,b\" has no column \"c\"",
        ),
        (
            "a,a\n1,2\n",
            "--column a",
            "line 1: several columns are named",
        ),
        ("1,2\n", "--column 3", "line 1: \"1,2\" has no column 3"),
        ("x\n1,5\n", "--column x", "line 2: \"1,5\" is ambiguous"),
        ("1,2\n", "--column 0", "counted from 1"),
        ("1,5\n2,5\n", "", "line 1: \"1,5\" is ambiguous"),
        (
            "x\n1,5\n2,5\n",
            "--column 1",
            "line 2: \"1,5\" is ambiguous",
        ),
        (
            "1\n2\n3,5\n",
            "",
            "line 3: the comma in \"3,5\" is ambiguous",
        ),
        (
            "a\t1,234\nb\t5\n",
            "--column 2",
            "line 1: the comma in \"1,234\" is ambiguous",
        ),
        (
            "1.234;2,5\n",
            "--column 1",
            "line 1: \"1.234\" is ambiguous",
        ),
        (
            "a;1.5\nb;1,234\n",
            "--column 2",
            "line 2: \"1,234\" is ambiguous",
        ),
        (
            ",0\n0,1.5\n1,2.5\n",
            "--column 2",
            "line 1: \",0\" may be a heading or data",
        ),
        ("1\n\"2\n3\n", "", "line 2: a quote is never closed"),
        ("only\nwords\n", "", "line 2: \"words\" is not a number"),
        (&long, "", "line 2: longer than the limit of 1048576 bytes"),
    ];
    for (text, options, cause) in cases {
        uls(text, options).fails_with(cause);
    }
}
