//! Baselines, accumulators, weak tests, and where and why `diff` fails.

use serde_json::json;

use crate::archives::safetensors;
use crate::support::{Folder, diff, encode, npy, to_fortran};

const WANT: [f64; 6] = [8.0, 8.0, 8.0, 8.0, 8.0, 8.0];
const NAIVE: [f64; 6] = [8.0, 8.25, 8.0, 8.0, 8.0, 8.0];
const GOT: [f64; 6] = [8.5, 8.0, 9.0, 8.0, 8.0, 7.25];

fn matrix(values: &[f64], fortran: bool) -> Vec<u8> {
    let stored = if fortran {
        &to_fortran(&[2, 3], values)
    } else {
        values
    };
    npy("<f4", fortran, &[2, 3], stored)
}

fn folder(fortran: [bool; 3]) -> Folder {
    let folder = Folder::new();
    for ((name, values), fortran) in [("got", GOT), ("want", WANT), ("naive", NAIVE)]
        .into_iter()
        .zip(fortran)
    {
        folder.write(name, matrix(&values, fortran));
    }
    folder
}

#[test]
fn a_baseline_sets_the_floor_and_a_failure_says_where_in_any_order_in_memory() {
    for orders in 0..8 {
        let folder = folder([1, 2, 4].map(|bit| orders & bit != 0));
        folder
            .run("diff got want --baseline naive --max-ulps 4")
            .exits(0);
        let text = folder
            .run("diff got want --baseline naive --max-ulps 2")
            .exits(1);
        let end = "2 of 6 elements exceed the bound.\n\
            The failures lie in [:, 2].\n\
            The worst has an absolute error of 1.0, and a unit of 0.25.\n\
            The baseline's largest absolute error is 0.25.\n\
            FAILED: the largest error exceeds 2 ulps.\n";
        assert!(text.ends_with(end), "{text}");
    }
}

#[test]
fn json_has_the_findings_and_any_one_file_may_be_a_pipe() {
    let folder = folder([false; 3]);
    for (piped, files) in [
        ("want", "got - --baseline naive"),
        ("naive", "got want --baseline -"),
    ] {
        let json = folder
            .pipe(
                &folder.read(piped),
                &format!("diff {files} --max-ulps 2 --json"),
            )
            .json(1);
        let keys = [
            "max",
            "baseline_error",
            "failures",
            "region",
            "worst_absolute_error",
            "worst_unit",
        ];
        assert_eq!(
            json!(keys.map(|key| &json[key])),
            json!([4.0, 0.25, 2, [[0, 2], [2, 3]], 1.0, 0.25])
        );
    }
    folder
        .run("diff got - --baseline -")
        .fails_with("only one side");
}

#[test]
fn a_baseline_that_cannot_be_trusted_is_refused() {
    let folder = folder([false, true, false]);
    let run = || folder.run("diff got want --baseline naive --max-ulps 9");
    folder.write("naive", matrix(&[8.0, f64::NAN, 8.0, 8.0, 8.0, 8.0], true));
    run().fails_with("naive: the baseline has a mismatch of NaN or infinity at index 1");
    folder.write("naive", npy("<f4", false, &[3, 2], &NAIVE));
    run().fails_with("unequal shapes");
    folder.write("naive", "8\n8\n");
    run().fails_with("unequal lengths");

    folder.write("naive", npy("<f2", false, &[2, 3], &NAIVE));
    assert!(
        run()
            .stderr
            .contains("the baseline is binary16, which is coarser than binary32")
    );

    folder.write("got", "a,b,c\n8,8,9\n8,8,8\n");
    folder.write("naive", "a,c,b\n8,8,9\n8,8,8\n");
    folder
        .run("diff got want --baseline naive --all-columns")
        .fails_with("at different places");
}

#[test]
fn a_baseline_in_the_file_of_the_results_must_be_named() {
    let folder = Folder::new();
    folder.write("run.csv", "fast,naive,exact\n9,8.25,8\n7,7,7\n");
    let command =
        "diff run.csv run.csv --column fast --want-column exact --baseline run.csv --json";
    folder.run(command).fails_with("--baseline-column");
    assert_eq!(
        folder
            .run(&format!("{command} --baseline-column naive"))
            .json(0)["max"],
        4.0
    );

    let tensor = |name, values: &[f64]| (name, "F32", &[6][..], encode("<f4", values));
    folder.write(
        "run",
        safetensors(&[
            tensor("got", &GOT),
            tensor("naive", &NAIVE),
            tensor("want", &WANT),
        ]),
    );
    let command = "diff run run --key got --want-key want --baseline run --json";
    folder.run(command).fails_with("--baseline-key");
    assert_eq!(
        folder
            .run(&format!("{command} --baseline-key naive"))
            .json(0)["max"],
        4.0
    );
}

#[test]
fn each_array_of_an_archive_has_its_own_baseline() {
    let folder = Folder::new();
    let write = |file, arrays: &[(&str, [f64; 6])]| {
        let tensors = arrays
            .iter()
            .map(|(name, values)| (*name, "F32", &[2, 3][..], encode("<f4", values)));
        let empty = ("empty", "F32", &[0][..], Vec::new());
        folder.write(
            file,
            safetensors(&tensors.chain([empty]).collect::<Vec<_>>()),
        );
    };
    write("got", &[("a", GOT), ("b", GOT), ("c", WANT)]);
    write("want", &[("a", WANT), ("b", WANT), ("c", WANT)]);
    write("naive", &[("a", GOT), ("b", NAIVE)]);
    let text = folder
        .run("diff got want --baseline naive --max-ulps 2")
        .exits(1);
    let lines: Vec<&str> = text.lines().collect();
    assert!(
        lines[0].starts_with("ok") && lines[3].starts_with("ok"),
        "{text}"
    );
    assert!(
        lines[1].starts_with("FAILED") && lines[1].contains("lie in [:, 2]"),
        "{text}"
    );
    assert!(
        lines[2].starts_with("FAILED") && lines[2].ends_with("missing from naive"),
        "{text}"
    );

    write("none", &[]);
    let run = folder.run("diff none none --max-ulps 2");
    assert!(run.code == Some(0) && run.stderr.contains("weak: it measured no element"));
    folder
        .run("diff none none --max-ulps 2 --baseline none")
        .exits(1);
}

#[test]
fn a_weak_test_gets_a_note_and_fails_with_a_baseline() {
    let folder = folder([false; 3]);
    folder.write("zeros", matrix(&[0.0; 6], false));
    folder.write("nan", matrix(&[f64::NAN; 6], false));
    for (arguments, note) in [
        (
            "got want --floor 8 --max-ulps 1",
            "ufp: the test is weak: a result of all zeros would also have passed\n",
        ),
        (
            "nan nan --max-ulps 1",
            "ufp: the test is weak: every reference is NaN\n",
        ),
        ("got want --floor 4 --max-ulps 1", ""),
        ("zeros zeros --max-ulps 1", ""),
        ("got want --baseline zeros", ""),
    ] {
        let run = folder.run(&format!("diff {arguments}"));
        assert_eq!((run.code, &run.stderr[..]), (Some(0), note), "{arguments}");
    }
    let text = folder
        .run("diff got want --baseline zeros --max-ulps 2")
        .exits(1);
    assert!(
        text.contains("The test is weak: a result of all zeros"),
        "{text}"
    );
}

#[test]
fn the_accumulator_sets_the_precision_of_the_scale() {
    let folder = folder([false; 3]);
    folder.write("scale", matrix(&[2_f64.powi(21); 6], false));
    let max = |flags| {
        folder
            .run(&format!("diff got want --ulps-of bf16 --json {flags}"))
            .json(0)["max"]
            .clone()
    };
    assert_eq!(max("--scale scale"), 2_f64.powi(-14));
    assert_eq!(max("--scale scale --accumulates-in float32"), 4.0);
    folder
        .run("diff got want --accumulates-in f32")
        .fails_with("--scale");
}

#[test]
fn advice_names_a_flag_and_rows_of_text_are_axes() {
    let text = diff(
        "1.5 0\n2.5 0\n",
        "1.5 1e-310\n2.5 1e-311\n",
        "--max-ulps 1 --all-columns",
    )
    .exits(1);
    assert!(
        text.contains("lie in [:, 1]") && text.contains("use --allow-flush."),
        "{text}"
    );
}
