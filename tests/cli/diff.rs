//! `ufp diff`.

use serde_json::json;

use crate::support::{Folder, encode, npy, npy_of_bytes, to_fortran};

#[test]
fn exit_status_follows_the_bound() {
    let folder = Folder::new();
    let off_by = |ulps: f64| 1.0 + ulps * f64::from(f32::EPSILON);
    folder.write("got.npy", npy(">f4", false, &[3], &[1.0; 3]));
    folder.write(
        "want.npy",
        npy("<f8", false, &[3], &[1.0, off_by(1.5), off_by(0.75)]),
    );
    assert!(
        folder
            .run("diff got.npy want.npy --max-ulps 1.5")
            .exits(0)
            .contains("Passed")
    );
    assert!(
        folder
            .run("diff got.npy want.npy --max-ulps 1.4")
            .exits(1)
            .contains("index 1: got 1.0")
    );
    folder
        .run("diff got.npy want.npy --max-ulps 0.01 --floor 1e-3")
        .exits(0);

    let report = folder.run("diff got.npy want.npy --json").json(0);
    assert_eq!(
        [&report["max"], &report["mean"], &report["count"]],
        [&json!(1.5), &json!(0.75), &json!(3)]
    );

    for (text, kind) in [
        ("1\nnan\n1", "nan_mismatches"),
        ("1\n-inf\n1", "infinity_mismatches"),
    ] {
        let report = folder
            .pipe(text.as_bytes(), "diff got.npy - --json")
            .json(1);
        assert_eq!(
            [&report[kind], &report["first_mismatch"]["index"]],
            [&json!(1); 2]
        );
    }
}

#[test]
fn a_closed_pipe_keeps_the_verdict() {
    let folder = Folder::new();
    folder.write("t.csv", "a,b\n1,2\n");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = folder.command("diff t.csv t.csv --column a --want-column b --max-ulps 1");
    assert_eq!(
        command.stdout(writer).output().unwrap().status.code(),
        Some(1)
    );
}

#[test]
fn text_references_keep_the_precision_asked_for() {
    let folder = Folder::new();
    folder.write("x.txt", "0.1\n");
    let max = |options| {
        folder
            .run(&format!("diff x.txt x.txt --json {options}"))
            .json(0)["max"]
            .as_f64()
            .unwrap()
    };
    assert_eq!(max("--dtype f32"), 0.0);
    assert!((max("--dtype f32 --want-dtype f64") - 0.2).abs() < 1e-8);
}

#[test]
fn orders_are_paired_element_by_element() {
    let folder = Folder::new();
    // Some span several tiles, with ragged edges.
    let shapes = [
        &[3, 4][..],
        &[2, 3, 1, 5],
        &[1100, 1030],
        &[2, 5000],
        &[5000, 2],
        &[40, 30, 7, 50],
        &[3, 2000, 3],
    ];
    for dims in shapes {
        let want: Vec<f64> = (0..dims.iter().product::<usize>())
            .map(|i| i as f64)
            .collect();
        // The last element of the first row.
        let (mut got, wrong) = (want.clone(), dims[dims.len() - 1] - 1);
        got[wrong] += 0.5;
        let mut at = vec![0; dims.len()];
        at[dims.len() - 1] = wrong;

        for (name, values) in [("got", &got), ("want", &want)] {
            folder.write(&format!("{name}-c"), npy("<f4", false, dims, values));
            folder.write(
                &format!("{name}-f"),
                npy(">f4", true, dims, &to_fortran(dims, values)),
            );
        }
        for pair in [
            "got-c want-c",
            "got-c want-f",
            "got-f want-c",
            "got-f want-f",
            "- want-c",
        ] {
            let report = folder
                .pipe(&folder.read("got-f"), &format!("diff {pair} --json"))
                .json(0);
            assert_eq!(report["exact_matches"], want.len() - 1, "{pair} {dims:?}");
            assert_eq!(
                (&report["worst"]["index"], &report["worst"]["coordinates"]),
                (&json!(wrong), &json!(at))
            );
        }
    }
}

#[test]
fn errors_exit_with_2() {
    let folder = Folder::new();
    folder.write("a.npy", npy("<f8", false, &[2, 3], &[0.0; 6]));
    folder.write("b.npy", npy("<f8", false, &[3, 2], &[0.0; 6]));
    folder.write("c.bin", [0; 8]);
    folder.write("empty.txt", "");
    folder
        .run("diff a.npy b.npy")
        .fails_with("unequal shapes: a.npy is [2, 3] but b.npy is [3, 2]");
    folder
        .run("diff a.npy c.bin --dtype f32")
        .fails_with("a.npy holds 6 values, but c.bin holds 2 values");
    folder
        .pipe(b"0\n0\n", "diff - a.npy")
        .fails_with("standard input holds 2 values, but a.npy holds 6");
    folder
        .run("diff empty.txt empty.txt")
        .fails_with("hold no numbers");
    folder
        .run("diff a.npy a.npy --dtype f32")
        .fails_with("holds f64, not f32");
    folder
        .run("diff a.npy a.npy --max-ulps nan")
        .fails_with("--max-ulps must be 0 or more");
    folder
        .run("diff a.npy a.npy --floor -1")
        .fails_with("floor must be finite");
    folder
        .run("diff a.npy a.npy --want-dtype f32")
        .fails_with("holds f64, not f32");
    folder.run("diff - -").fails_with("only one side");
}

#[test]
fn scales_and_flushing() {
    let folder = Folder::new();
    let off = 1.0 + 8.0 * f64::from(f32::EPSILON);
    folder.write("got.npy", npy("<f4", true, &[2, 2], &[0.0, 1.0, off, 1.0]));
    folder.write(
        "want.npy",
        npy("<f8", true, &[2, 2], &[1e-40, 1.0, 1.0, 1.0]),
    );
    folder.write(
        "scale.npy",
        npy("<f4", false, &[2, 2], &[0.0, 4.0, 99.0, 99.0]),
    );
    let run = |options: &str| folder.run(&format!("diff got.npy want.npy {options}"));
    assert!(run("--json").json(0)["max"].as_f64() > Some(7e4));
    assert_eq!(run("--json --allow-flush").json(0)["max"], 8.0);
    assert_eq!(
        run("--json --allow-flush --scale scale.npy").json(0)["max"],
        2.0
    );

    folder.write("flat.npy", npy("<f4", false, &[4], &[1.0; 4]));
    run("--scale flat.npy").fails_with("unequal shapes");
    for count in [3, 5] {
        folder.write("scale.txt", "1\n".repeat(count));
        run("--scale scale.txt").fails_with("one scale for each result");
    }

    // One real scale serves both parts.
    let complex = |parts: &[f64]| npy_of_bytes("<c8", "(1,)", &encode("<f4", parts));
    folder.write("got.npy", complex(&[1.0, off]));
    folder.write("want.npy", complex(&[1.0, 1.0]));
    folder.write("scale.npy", npy("<f8", false, &[1], &[8.0]));
    assert_eq!(run("--json --scale scale.npy").json(0)["max"], 1.0);
}
