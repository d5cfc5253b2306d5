//! A value is never read as a type that it does not have.

use crate::archives::safetensors;
use crate::support::{Folder, diff, encode, max, npy, npy_of_bytes};

#[test]
fn a_result_that_its_type_cannot_hold_is_an_error() {
    for (got, want, dtype, cause) in [
        ("inf", "6", "e2m1", "beyond the range"),
        ("60", "6", "e2m1", "beyond the range"),
        ("inf", "nan", "e4m3", "beyond the range"),
        ("nan", "nan", "e2m1", "no number"),
        ("115", "112", "e4m3", "no number"),
        ("0x1.1p0", "1", "e4m3", "no number"),
        ("1e-9", "0", "e5m2", "no number"),
    ] {
        diff(got, want, &format!("--dtype {dtype}")).fails_with(&format!("{cause} of {dtype}"));
    }
    let prints = "0.3\n0.3125\n0x1.2p0\n-0\n4.48e2\nnan";
    assert_eq!(
        max(prints, "0.3125\n0.3125\n1.125\n0\n448\nnan", "--dtype e4m3"),
        0.0
    );
    assert_eq!(max("-inf", "-inf", "--dtype e5m2"), 0.0);
    // Nor is a reference a print of the number at which its format saturates.
    diff("6", "60", "--dtype e2m1 --max-ulps 0").exits(1);
}

#[test]
fn a_flag_may_not_contradict_a_name() {
    let folder = Folder::new();
    for name in ["a.bf16", "b.f16", "c.f16.bin"] {
        folder.write(name, [0x80, 0x3f]);
    }
    for command in [
        "diff a.bf16 b.f16 --dtype bf16",
        "diff a.bf16 c.f16.bin --dtype bf16",
        "diff a.bf16 a.bf16 --dtype bf16 --baseline b.f16",
        "map ufp b.f16 --dtype bf16",
    ] {
        folder.run(command).fails_with("its name says f16");
    }
    let run = folder.run("diff a.bf16 b.f16 --dtype bf16 --want-dtype f16 --json");
    assert_eq!(run.json(0)["worst"]["want"], 1.875);
}

#[test]
fn codes_in_text_are_not_taken_for_integers() {
    for (format, ulps) in [("bf16", 64.0), ("e4m3", 4.0)] {
        let [got, want] = [b"2", b"4"].map(|x| {
            Folder::new()
                .pipe(x, &format!("round {format} --encode"))
                .exits(0)
        });
        diff(&got, &want, &format!("--ulps-of {format} --max-ulps 1")).fails_with("--hex bits");
        assert_eq!(
            max(&got, &want, &format!("--ulps-of {format} --hex bits")),
            ulps
        );
    }
    for options in ["--ulps-of tf32", "--dtype bf16"] {
        diff("0x40000000", "0x40080000", options).fails_with("--hex bits");
    }
}

#[test]
fn prints_of_a_narrower_type_get_a_hint() {
    let values = [0.1, 2.5, 1.0 / 3.0];
    for (text, descr, dtype) in [
        ("0.1\n2.5\n0.33333334", "<f4", "f32"),
        ("0.1\n2.5\n0.3333", "<f2", "f16"),
    ] {
        let want = npy(descr, false, &[3], &values);
        let run = diff(text, &want, "--max-ulps 0");
        assert!(
            run.code == Some(1) && run.stderr.contains(&format!("give --dtype {dtype}")),
            "{run:?}"
        );
        assert_eq!(max(text, &want, &format!("--dtype {dtype}")), 0.0);
    }
    let single = npy("<f4", false, &[3], &values);
    assert_eq!(diff("0.1\n2.5\n0.3333333333333333", single, "").stderr, "");
    assert_eq!(diff("0.1", "0.2", "").stderr, "");
}

#[test]
fn the_references_are_not_taken_for_the_scales() {
    let folder = Folder::new();
    let columns = [("got", 1.5), ("want", 1.0), ("scale", 2_f64.powi(51))];
    folder.write(
        "run",
        safetensors(&columns.map(|(name, x)| (name, "F64", &[1][..], encode("<f8", &[x])))),
    );
    folder.write("run.csv", "got,want,scale\n1.5,1,2251799813685248\n");
    for (file, flag) in [("run", "key"), ("run.csv", "column")] {
        folder.write("copy", folder.read(file));
        for scales in [file, "copy"] {
            let command = format!(
                "diff {file} {file} --{flag} got --want-{flag} want --scale {scales} --json"
            );
            folder.run(&command).fails_with(&format!("--scale-{flag}"));
            assert_eq!(
                folder
                    .run(&format!("{command} --scale-{flag} scale"))
                    .json(0)["max"],
                1.0
            );
        }
    }
    folder
        .run("diff run run --key got --want-key got")
        .fails_with("an array with itself");
}

#[test]
fn grouped_digits_are_named() {
    for cell in ["1.234,25", "1,234.25", "1'234'567", "1 234,25"] {
        for text in [format!("k;v\na;{cell}\n"), format!("k;v\na;7\nb;{cell}\n")] {
            diff(&text, &text, "--column v").fails_with("has a thousands separator");
        }
    }
}

#[test]
fn a_block_format_takes_no_complex_numbers() {
    let complex = npy_of_bytes("<c8", "(1,)", &encode("<f4", &[1.0, 2.0]));
    Folder::new()
        .pipe(&complex, "round mxfp4")
        .fails_with("takes no complex numbers");
    assert_eq!(
        Folder::new().pipe(&complex, "round e2m1").exits(0),
        "1.0\n2.0\n"
    );
}
