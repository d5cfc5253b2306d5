//! What `diff` leaves out of two texts is the same in both, or no data, or excluded by a flag.

use crate::support::{Folder, Run, diff, npy};

fn exactly(got: impl AsRef<[u8]>, want: impl AsRef<[u8]>, options: &str) -> Run {
    diff(got, want, &format!("--max-ulps 0 {options}"))
}

/// `X` stands for the value that differs.
fn with_another_value(text: &str, options: &str) -> Run {
    exactly(text.replace('X', "9.5"), text.replace('X', "1.5"), options)
}

#[test]
fn rows_that_pass_for_titles_must_be_the_same() {
    let value = |i| if i == 7 { "X" } else { "2.5" };
    let padded: String = (0..200)
        .map(|i| format!("y[{i:3}] = {}\n", value(i)))
        .collect();
    let run = with_another_value(&padded, "--column 3");
    run.fails_with(
        "got: line 8 \"y[  7] = 9.5\"\n  want: line 8 \"y[  7] = 1.5\"\ngive --skip-lines 100 ",
    );
    with_another_value(&padded, "--column 3 --skip-lines 100").exits(0);
    with_another_value(&padded, "--column 2 --delimiter =").exits(1);

    for (text, options) in [
        ("total energy X\nnorm 2.0\n", "--column 2"),
        ("name value\ntotal energy X\nnorm 2.0\n", "--column value"),
        ("total energy X\nconverged yes\nnorm 2.0\n", "--column 2"),
        (
            "total energy X eV\n# in our units\nnorm 2.0 eV\n",
            "--column 2",
        ),
        (
            "total energy X eV\nstatus ok\nnorm 2.0\nmass 3.0\n",
            "--column 2",
        ),
        ("total energy X\nstatus ok\n1 1.5\nb 2\n", "--column 2"),
        ("alpha-Xe-05\nbeta 2e-05\ngamma 3e-05\n", "--column 2"),
        ("a,b,X\nc,2.0\nd,3.0\n", "--column 2"),
        ("energy X\n2.0\n3.0\n", ""),
        ("energy X\nrun 2.1\n2.0\n3.0\n4.0\n", ""),
        ("sum X\na 2.5 3.5\nb 4.5 5.5\n", "--all-columns"),
    ] {
        with_another_value(text, options).fails_with("give --skip-lines");
        let same = text.replace('X', "1.5");
        exactly(&same, &same, options).exits(0);
    }
    for other in ["NaN", "failed"] {
        exactly(
            format!("total energy {other}\nnorm 2.0"),
            "total energy 1\nnorm 2.0",
            "--column 2",
        )
        .fails_with("--skip-lines 1");
    }
    exactly("energy failed\n2\n3", "energy 1.5\n2\n3", "").fails_with("\"energy failed\"");
}

#[test]
fn a_row_that_one_side_alone_leaves_out_needs_a_flag() {
    let text = "total energy 1.5\nnorm 2.0\n";
    exactly(text, npy("<f8", false, &[1], &[2.0]), "--column 2").fails_with("want: no such line");
    exactly("norm 2.0", text, "--column 2").fails_with("--skip-lines 0 --want-skip-lines 1");
    exactly(
        "norm 2.0",
        text,
        "--column 2 --skip-lines 0 --want-skip-lines 1",
    )
    .exits(0);
    // The line is the same, but not its two values.
    let both = "total energy 1.5 9.5\na 2.0 2.0\nb 3.0 3.0\n";
    exactly(both, both, "--column 2 --want-column 3").fails_with("--skip-lines 1");
}

#[test]
fn the_flags_that_are_named_settle_it() {
    let folder = Folder::new();
    folder.write("plain", "name value\na 1\nb 2\n");
    folder.write("copy", folder.read("plain"));
    folder.write("titled", "name value\ntotal energy 1.5\na 1\nb 2\n");
    for files in [
        "titled plain",
        "plain titled",
        "plain copy --scale titled",
        "plain copy --baseline titled",
    ] {
        for column in ["value", "2"] {
            let command = format!("diff {files} --column {column}");
            let run = folder.run(&command);
            let (_, advice) = run.stderr.rsplit_once("give ").unwrap();
            let (flags, _) = advice.split_once(" if ").unwrap();
            // A flag may not be given twice.
            let command = if flags.contains(" --column") {
                command.replace("--column value", "")
            } else {
                command
            };
            folder.run(&format!("{command} {flags}")).exits(0);
        }
    }
}

#[test]
fn titles_above_a_header_and_prose_may_differ() {
    for (text, options) in [
        ("Elapsed X s\nk,v\na,2.0\n", "--column 2"),
        ("Elapsed,X\nk,v\na,2.0\n", "--column v"),
        ("It took X s\nname value\na 2.0\n", "--column value"),
        ("It took X s\nx y\n1 2.0\n", "--column 2"),
        ("Elapsed X\nChannel 1\n2.0\n3.0\n4.0\n", ""),
        ("# took X s\n1 2.0\n# took X s\n2 3.0\n", "--column 2"),
        ("k,v\na,2.0\n# took X s\n", "--column v"),
        ("2.0 # took X s\n", ""),
        ("k,v,seconds\na,2.0,X\n", "--column v"),
    ] {
        with_another_value(text, options).exits(0);
    }
    for date in [
        "2031-05-0X",
        "Thu May X 16:42:0X UTC 2031",
        "2031-05-01T16:42:0X.5",
        "2031-05-0X at 17:0X",
        "0X/02/2031 10:1X",
        "X May 2031 16:42 +0100",
        "5, 2031-05-0X",
    ] {
        let [got, want] =
            ["1", "2"].map(|day| format!("Run of {}\na 2.0\nb 3.0\n", date.replace('X', day)));
        exactly(got, want, "--column 2").exits(0);
    }
}

#[test]
fn rows_that_pass_for_comments_must_be_the_same() {
    for text in [
        "k,v\n# params,X\na,2.0\n",
        "k,v\na,2.0\n# params,X\nb,3.0\n",
        "a,2.0\n# params,X\n",
    ] {
        with_another_value(text, "--column 2").fails_with("--comments read");
        with_another_value(text, "--column 2 --comments read").exits(1);
        with_another_value(text, "--column 2 --comments skip").exits(0);
    }
    for text in [
        "a 2.0\n# of params X\n",
        "1 2.0\n# params X\n",
        "a 2.0\n# bytes X MB\n",
        "a 2.0 s\n# of steps X\n",
    ] {
        with_another_value(text, "--column 2").fails_with("--comments");
    }
    with_another_value("a,2.0\n# b,X # a note\n", "--column 2").fails_with("--comments");
    with_another_value("1 # a,X\n2 # b,2.5\n", "").fails_with("--comments");
    // More than are kept.
    let many = format!("a,2.0\n{}# b,X\n", "# b,2.5\n".repeat(3000));
    with_another_value(&many, "--column 2").fails_with("--comments");
}

#[test]
fn the_same_labels_in_another_order_are_refused() {
    for (got, want, options) in [
        ("k,v\na,1.5\nb,2.5", "k,v\nb,1.5\na,2.5", "--column v"),
        ("k,t,v\na,7,1.5\nb,8,2.5", "v;k\n1.5;b\n2.5;a", "--column v"),
        (
            ",k,v\n0,a,1.5\n1,b,2.5",
            "key,v\nb,1.5\na,2.5",
            "--column v",
        ),
        ("1 1.5\n2 2.5", "2.0 1.5\n1.0 2.5", "--column 2"),
        (
            "i,j,v\n0,1,1.5\n1,0,2.5",
            "j,i,v\n0,1,1.5\n1,0,2.5",
            "--column v",
        ),
        (
            "x y\na 1.5 7\nb 2.5 8",
            "x y\nb 1.5 7\na 2.5 8",
            "--all-columns",
        ),
        ("x y\n\"1.5\" 1 7\n", "x y\n\"9.5\" 1 7\n", "--column y"),
        ("a,b\n1.5,2.5", "b,a\n1.5,2.5", "--column 2"),
        ("t,T\n1.5,2.5", "T,t\n1.5,2.5", "--all-columns"),
        (
            "k,v\na,1\nb,2\nrun 17,3",
            "k,v\nb,1\na,2\nrun 18,3",
            "--column v",
        ),
        ("1.5 # alpha\n2.5 # beta", "1.5 # beta\n2.5 # alpha", ""),
        ("x,v\n0.5,1\n0.7,2", "x;v\n0,7;1\n5D-1;2", "--column v"),
        ("a b 1\nc d 2", "c d,1\na b,2", "--column 3 --want-column 2"),
    ] {
        exactly(got, want, options).fails_with("--by-position");
        exactly(got, want, &format!("{options} --by-position")).exits(0);
    }
    exactly(
        "k,v\nz,0\na,1.5\nb,2.5",
        "k,v\nz,0\nb,2.5\na,1.5",
        "--column v",
    )
    .fails_with("got: line 3 \"a,1.5\"\n  want: line 3 \"b,2.5\"");
    exactly(
        "k,v\nfast,1.5\nfast,2.5",
        "k,v\nslow,1.5\nslow,2.5",
        "--column v",
    )
    .exits(0);
    // Each of a grid's columns is the other in another order.
    let grid = "0,0,1.5\n0,1,2.5\n1,0,3.5\n1,1,4.5\n";
    exactly(grid, grid, "--column 3 --skip-lines 0").exits(0);
}

#[test]
fn scales_and_baselines_keep_the_order_too() {
    let folder = Folder::new();
    folder.write("got", "k,v\na,1.5\nb,2.5");
    folder.write("want", npy("<f8", false, &[2], &[1.5, 2.5]));
    folder.write("other", "k,v\nb,2.5\na,1.5");
    for flag in ["--scale", "--baseline"] {
        folder
            .run(&format!("diff got want --column v {flag} other"))
            .fails_with("in another order");
    }
}

#[test]
fn a_column_is_not_compared_with_its_neighbour() {
    for (got, want) in [
        ("a,b\n1.5,\n2.5,", "a,b\n,1.5\n,2.5"),
        ("a\n1.5\n2.5", "a,b\n,1.5\n,2.5"),
        ("1.5;\n2.5;", ";1.5\n;2.5"),
        ("x,X\n1.5,\n2.5,", "x,X\n,1.5\n,2.5"),
    ] {
        exactly(got, want, "").fails_with("--column");
    }
    exactly("a,b\n1.5,\n2.5,", "b,a\n,1.5\n,2.5", "").exits(0);
}

#[test]
fn blank_rows_in_both_inputs_must_line_up() {
    for (got, want) in [
        ("x\n\n\n1.5\n2.5\n", "x\n1.5\n2.5\n\n"),
        ("\n1.5\n2.5", "1.5\n2.5\n\n\n"),
        ("1.5\n\n\n2.5\n\n3.5", "1.5\n\n2.5\n\n\n3.5"),
    ] {
        exactly(got, want, "").fails_with("blank rows are at different places");
    }
    exactly("1.5\n\n2.5\n\n", "1.5\n\n2.5\n\n\n", "").exits(0);
    exactly("Title\n\n\n1.5\n\n", "Title\n\n1.5\n\n", "").exits(0);
}

#[test]
fn nothing_is_compared_with_itself_under_another_name() {
    let folder = Folder::new();
    folder.write("f.csv", "got,want\n1.5,2.5\n");
    for columns in [
        "got --want-column 1",
        "1 --want-column GOT",
        "got --want-column got",
    ] {
        folder
            .run(&format!("diff f.csv f.csv --column {columns}"))
            .fails_with("a column with itself");
    }
    folder
        .run(
            "diff f.csv f.csv --column got --want-column want --baseline f.csv --baseline-column 1",
        )
        .fails_with("--baseline-column");
}
