//! No row of a table is lost, or paired with the wrong one.

use serde_json::json;

use crate::support::{Folder, diff, max, npy, split_npy};

#[test]
fn blank_rows_at_different_places_are_an_error() {
    let cases = [
        ("a,b\n1,1\n,\n2,2\n", "a,b\n1,1\n2,2\n,\n", "--column a"),
        ("a,b\n,\n1,1\n2,2\n", "a,b\n1,1\n,\n2,2\n", "--column a"),
        (
            "a,b\n,\n# note\n1,1.0\n2,2.0\n",
            "a,b\n1,1\n,\n2,2\n",
            "--column a",
        ),
        ("1\t1\n\t\n2\t2\n", "1\t1\n2\t2\n\t\n", "--all-columns"),
        ("x\n1\n\n2\n3\n", "x\n1\n2\n\n3\n", ""),
    ];
    for (got, want, options) in cases {
        diff(got, want, options).fails_with("blank rows are at different places");
        let report = diff(got, want, &format!("{options} --missing nan --json")).json(1);
        assert!(report["nan_mismatches"].as_u64().unwrap() >= 2);

        let same = diff(got, got, options);
        same.exits(0);
        assert!(
            same.stderr.contains("skipped 1 blank row (line "),
            "{same:?}"
        );
    }
    // One file's spacers mean nothing.
    assert_eq!(max("1,1\n,\n2,2\n", "1,1\n2,2\n", "--column 1"), 0.0);
    assert_eq!(max("\n1\n2\n\n\n", "1\n2", ""), 0.0);
}

#[test]
fn a_first_line_that_may_be_data_is_never_dropped() {
    let firsts = [
        "NaN32",
        "-Inf16",
        "inff",
        "np.float64(1.5)",
        "tensor(nan)",
        "[1.5",
        "x=0.5",
        "1.5 (approx)",
        "math.inf",
        "Indeterminate",
        "<NA>",
        "--",
        "Err:502",
        "bff0000000000000",
        "\"\"",
        "1.0f0",
    ];
    for first in firsts {
        let text = format!("{first}\n2\n");
        diff(&text, &text, "").fails_with("line 1: ");
        assert_eq!(max(&text, &text, "--skip-lines 1"), 0.0);
    }
    let tables = [
        ("1\n2,3\n4,5\n", "--column 2", "line 1: "),
        ("1,2\na,b\n3,4\n", "--column b", "line 1: "),
        (
            "name,x\nfirst,\nsecond,2\n",
            "--column x",
            "line 2: the value is missing",
        ),
    ];
    for (text, options, cause) in tables {
        diff(text, text, options).fails_with(cause);
    }
    for heading in [
        "info",
        "nanoseconds",
        "x[0]",
        "exp(x)",
        "Run 2.1",
        "error",
        "inflow",
    ] {
        assert_eq!(max(format!("{heading}\n2\n"), "2", ""), 0.0);
    }
}

#[test]
fn a_column_is_not_compared_with_itself() {
    let folder = Folder::new();
    folder.write("f.csv", "got,want\n1,2\n");
    folder.write("one.csv", "got\n1\n");
    std::fs::hard_link(folder.path("f.csv"), folder.path("twin.csv")).unwrap();
    for pair in ["f.csv f.csv", "f.csv ./twin.csv"] {
        folder
            .run(&format!("diff {pair} --column got"))
            .fails_with("--want-column");
    }
    folder.run("diff one.csv one.csv --column got").exits(0);
    folder
        .run("diff f.csv f.csv --column got --want-column want --max-ulps 9")
        .exits(1);
}

#[test]
fn nothing_is_no_match_for_an_empty_array() {
    let empty = npy("<f8", false, &[0], &[]);
    diff("", &empty, "").fails_with("hold no numbers");
    diff(&empty, "\n", "").fails_with("hold no numbers");
    diff(&empty, &empty, "").exits(0);
}

#[test]
fn all_columns_make_a_matrix() {
    let text = "# from savetxt\n1 2 3\n4 5 6.5\n";
    let values = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    for want in [
        npy("<f8", false, &[2, 3], &values),
        "a,b,c\n1,2,3\n4,5,6\n".into(),
    ] {
        let report = diff(text, want, "--all-columns --json").json(0);
        assert_eq!(
            (&report["exact_matches"], &report["worst"]["coordinates"]),
            (&json!(5), &json!([1, 2]))
        );
    }
    diff(text, npy("<f8", false, &[3, 2], &values), "--all-columns")
        .fails_with("got has rows of 3 but want is [3, 2]");
    diff(text, "1 2\n3 4\n5 6\n", "--all-columns").fails_with("unequal shapes");
    diff("1,2,\n3,4,5\n", "1,2,\n3,4,6\n", "--all-columns").fails_with("line 1: ");
    assert!(
        max(
            "1,2,\n3,4,5\n",
            "1,2,\n3,4,6\n",
            "--all-columns --missing nan"
        ) > 1e15
    );

    let mapped = Folder::new().pipe(text.as_bytes(), "map ufp --all-columns --output-format npy");
    assert_eq!(
        split_npy(&mapped.bytes),
        split_npy(&npy("<f8", false, &[2, 3], &[1.0, 2.0, 2.0, 4.0, 4.0, 4.0]))
    );
}

#[test]
fn what_other_tools_write() {
    let r_table = "\"sin x\" \"y\"\n\"1\" 1.5 7\n\"row 2\" NA 8\n";
    let cases = [
        (r_table, "--column y", "7\n8"),
        (r_table, "--all-columns --missing nan", "1.5\n7\nnan\n8"),
        ("x y\n1 0.5 7\n2 0.25 8\n", "--column x", "0.5\n0.25"),
        (
            "a,b\n1,\n2,N/A\n3,4\n",
            "--column b --missing nan",
            "nan\nnan\n4",
        ),
        (
            "1.5 # first, \"one\"\n2\t# second\n3 #third\n",
            "",
            "1.5\n2\n3",
        ),
        ("case #1,1.5\ncase # 2,2\n", "--column 2", "1.5\n2"),
        (
            "snan\n1.#INF00\n-1.#IND00\n-1.#INF00e+000\n1.#QNAN0\n",
            "",
            "nan\ninf\nnan\n-inf\nnan",
        ),
        ("0.1000000-100\n-0.25+101\n", "", "1e-101\n-2.5e100"),
    ];
    for (text, options, values) in cases {
        let values: Vec<f64> = values.lines().map(|line| line.parse().unwrap()).collect();
        assert_eq!(
            max(text, npy("<f8", false, &[values.len()], &values), options),
            0.0,
            "{text}"
        );
    }
    diff("1\n2-100\n", "1\n2", "").fails_with("\"2-100\" is not a number");
    diff("1\nNA\n", "1\n2", "").fails_with("--missing nan");
}

#[test]
fn a_last_row_of_totals_gets_a_note() {
    let run = diff(
        "a,1\nb,2\nGrand Total,3\n",
        "1\n2\n3",
        "--column 2 --want-column 1",
    );
    run.exits(0);
    assert!(
        run.stderr
            .contains("the last row is labelled \"Grand Total\"")
    );
}

#[test]
fn layout_errors_cite_the_first_line_that_shows_them() {
    let text = "a,b\n1.5,2.5\n3.5,4.5\n5.5,6.5\n";
    diff(text, text, "").fails_with("line 2: \"1.5,2.5\" has several columns");
    diff(text, text, "--column 3").fails_with("line 2: ");
}
