//! Where text has two readings, `diff` stops, and the flag that it names finds the difference.

use crate::support::{Folder, diff, max};

#[test]
fn a_short_header_does_not_shift_the_columns() {
    for (got, want) in [
        ("y,x\n1.5,1,ok\n", "y,x\n9.5,1,ok\n"),
        ("y,x\n1,1,7\n", "y,x\n9,1,7\n"),
        (
            "y,x\n\"1.5\",1,7\n\"2.5\",1,7\n",
            "y,x\n\"9.5\",1,7\n\"2.5\",1,7\n",
        ),
    ] {
        diff(got, want, "--column y --max-ulps 0").fails_with("or else --column 1");
        diff(got, want, "--column 1 --skip-lines 1 --max-ulps 0").exits(1);
        assert_ne!(diff(got, want, "--all-columns --max-ulps 0").code, Some(0));
    }
    diff("name,y\na,1.5,7\n", "name,y\na,9.5,7\n", "--column y").fails_with("one name short");
    // Nothing is judged here.
    let mapped = Folder::new().pipe(b"x y\na 3 7\n", "map ufp --column x");
    assert_eq!(mapped.exits(0), "2.0\n");
}

#[test]
fn a_column_number_may_be_a_name_or_the_index() {
    let cases = [
        ("0,1\n1.5,X\n", "--column 2 for that one", 2),
        ("2,1\n1.5,X\n", "--column 2 for that one", 2),
        ("x,1\n1.5,X\n", "give --skip-lines 1", 2),
        (",0,1\n0,1.5,X\n", "--column 3 for that one", 3),
        (",0\n0,X\n1,2.5\n", "may be row numbers", 2),
        (",x\n0,X\n1,2.5\n", "may be row numbers", 2),
        ("\"\",\"x\"\n\"1\",X\n", "may be row numbers", 2),
        ("\"x\" \"y\"\n\"1\" X 3\n", "may be row numbers", 2),
    ];
    for (table, cause, column) in cases {
        let [got, want] = ["2.5", "9.5"].map(|value| table.replace('X', value));
        diff(&got, &want, "--column 1 --max-ulps 0").fails_with(cause);
        diff(
            &got,
            &want,
            &format!("--skip-lines 1 --column {column} --max-ulps 0"),
        )
        .exits(1);
    }
    assert_eq!(
        max(
            "0,1\n1.5,2.5\n",
            "0,1\n1.5,9.5\n",
            "--column 1 --skip-lines 0"
        ),
        0.0
    );
    assert_eq!(max("3,1\n4,5\n", "3,1\n4,6\n", "--column 1"), 0.0);
}

#[test]
fn columns_in_another_order_are_not_paired() {
    for (ours, theirs) in [("p,q", "q,p"), ("# p,q", "Q,P"), ("p,q\nm,m", "r,p\nm,m")] {
        let [got, want] = [ours, theirs].map(|header| format!("{header}\n1.5,2.5\n"));
        diff(&got, &want, "--all-columns").fails_with("at different places");
    }
    assert_eq!(
        max("p,q\n1,2.5", "q,p\n1,2.5", "--all-columns --skip-lines 1"),
        0.0
    );
    assert_eq!(max("p,q\n1,2.5", "r,s\n1,2.5", "--all-columns"), 0.0);
}

#[test]
fn a_result_beyond_its_type_is_no_infinity() {
    for (got, want, dtype) in [
        ("1e39", "5e50", "f32"),
        ("-1e999", "-inf", "f64"),
        ("0x1fffff", "inf", "f16"),
        ("500", "nan", "e4m3"),
    ] {
        diff(got, want, &format!("--dtype {dtype}")).fails_with("beyond the range of");
    }
    assert_eq!(
        max("inf\n-Infinity\nNaN", "5e50\n-inf\nnan", "--dtype f32"),
        0.0
    );
}

#[test]
fn an_empty_line_at_either_end_gets_a_note() {
    for (text, line) in [("x\n1.5\n\n", 3), ("x\n\n1.5\n", 2)] {
        let note = format!("skipped 1 blank row (line {line})");
        assert!(diff(text, "1.5", "").stderr.contains(&note), "{text:?}");
    }
}

#[test]
fn a_comment_needs_no_space() {
    let table = "dtype,x\nnp.float32,1.5\n#float64\n#use 9th entry\nnp.float64,2.5\n";
    assert_eq!(max(table, "x\n1.5\n2.5", "--column x"), 0.0);
    assert_eq!(max("1.5\n#note\n#3.5\n2.5", "1.5\n2.5", ""), 0.0);
    for kin in [
        "#N/A", "#n/a", "#DIV/0!", "#Wert!", "#NV", "#Н/Д", "#Error", "#inf", "###",
    ] {
        diff(format!("1\n{kin}\n"), "1", "").fails_with("is not a number");
    }
    // A label may start with one too.
    diff("a,1\n#b,2\n", "a,1\n#b,3\n", "--column 2 --max-ulps 0").exits(1);
    diff("a,1\n#b,NA\n", "a,1\n", "--column 2").fails_with("\"NA\" is not a number");
}
