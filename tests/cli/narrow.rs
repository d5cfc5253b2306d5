//! `ufp round`, 8-bit arrays, and errors in another format's ulps.

use ufp::round::{Rounder, Target};

use crate::support::{Folder, diff, encode, max, npy, npy_of_bytes, split_npy, to_fortran};

#[test]
fn round_takes_modes_and_keeps_the_type() {
    let folder = Folder::new();
    let cases = [
        ("e4m3", "0.3125\nNaN\n-0.001953125\n"),
        (
            "float8_e4m3fn --saturate --flush-subnormals",
            "0.3125\n448.0\n-0.0\n",
        ),
        ("e4m3 --mode toward-zero", "0.28125\n448.0\n-0.0\n"),
        (
            "p=2,emin=-20,emax=20 --rounding toward-negative",
            "0.25\n384.0\n-0.001953125\n",
        ),
    ];
    for (args, want) in cases {
        assert_eq!(
            folder
                .pipe(b"0.3\n500\n-0.0015\n", &format!("round {args}"))
                .exits(0),
            want
        );
    }
    folder.write("x.npy", npy(">f2", true, &[1, 2], &[0.3, 7.0]));
    folder.run("round e2m1 x.npy -o x.npy").exits(0);
    assert_eq!(
        split_npy(&folder.read("x.npy")),
        split_npy(&npy(">f2", true, &[1, 2], &[0.5, 6.0]))
    );

    folder
        .run("round bf16 x.npy")
        .fails_with("x.npy holds f16: it cannot hold bfloat16: emin must be at least -14");
    folder
        .run("round e9m9 x.npy")
        .fails_with("no format has that name");
    folder
        .run("round e4m3 x.npy --seed 1")
        .fails_with("--seed needs --mode stochastic");
    folder
        .run("round e4m3 x.npy --mode up")
        .fails_with("no mode is named");
}

#[test]
fn stochastic_indices_count_in_c_order_across_chunks() {
    let (folder, dims) = (Folder::new(), [300, 200]);
    let mut values: Vec<f64> = (0..60_000).map(|i| f64::from(i) / 256.0).collect();
    folder.write(
        "x.npy",
        npy("<f4", true, &dims, &to_fortran(&dims, &values)),
    );
    folder
        .run("round e4m3 x.npy -o y.npy --mode stochastic --seed 9")
        .exits(0);
    Rounder::stochastic(Target::E4M3, 9).apply(&mut values);
    assert!(split_npy(&folder.read("y.npy")).1 == encode("<f4", &values));
}

#[test]
fn ulps_of_another_format() {
    let got = npy("<f4", false, &[1], &[0.333984375]);
    assert!((max(&got, "0.333333333333333333333333", "--ulps-of bf16") - 1.0 / 3.0).abs() < 1e-12);
    assert!(
        diff(&got, "0.3", "--ulps-of bf16")
            .exits(0)
            .contains("ulps of              bfloat16")
    );
}

#[test]
fn eight_bit_arrays() {
    // One, η, the largest number and its negative, and what lies beyond.
    let e4m3 = npy_of_bytes("<V1", "(5,)", &[0x38, 0x01, 0x7e, 0xfe, 0x7f]);
    let want = npy(
        "<f8",
        false,
        &[5],
        &[1.0625, 2f64.powi(-9), 448.0, -448.0, 500.0],
    );
    diff(&e4m3, &want, "").fails_with("give --dtype e4m3");
    assert_eq!(max(&e4m3, &want, "--dtype e4m3"), 0.5);
    let e5m2 = npy_of_bytes("<f1", "(6,)", &[0x3c, 0x01, 0x7b, 0xfb, 0x7c, 0x7d]);
    let want = npy(
        "<f8",
        false,
        &[6],
        &[1.0625, 2f64.powi(-16), 57344.0, -57344.0, 1e9, f64::NAN],
    );
    assert_eq!(max(&e5m2, &want, "--dtype e5m2"), 0.25);

    // Text is rounded once.
    assert_eq!(
        max(
            "1.125",
            "1.06250000000000000001",
            "--dtype e4m3 --want-dtype e4m3"
        ),
        0.0
    );
    assert_eq!(max("448", "480", "--dtype e4m3"), 1.0);
    assert_eq!(max("0x39", "0x38", "--dtype e4m3 --hex bits"), 1.0);
    Folder::new()
        .pipe(&e5m2, "map ulp")
        .fails_with("can only be compared");
}

#[test]
fn show_knows_the_narrow_formats() {
    let shown = |args: &str| {
        let value = Folder::new().run(&format!("show {args} --json")).json(0)["values"][0].clone();
        [
            &value["stored"]["decimal"],
            &value["bits"],
            &value["succ"]["decimal"],
        ]
        .map(|text| text.as_str().unwrap().to_owned())
    };
    assert_eq!(shown("464 --format e4m3"), ["448", "0x7e", "NaN"]);
    assert_eq!(shown("465 --format e4m3"), ["NaN", "0x7f", "NaN"]);
    assert_eq!(shown("-100 --format e2m1"), ["-6", "0xf", "-4"]);
    assert_eq!(
        shown("0x1f --format e3m2 --hex bits"),
        ["28", "0x1f", "NaN"]
    );
    assert_eq!(shown("1e9 --format e5m2"), ["inf", "0x7c", "inf"]);
    assert_eq!(shown("1 --format tf32"), ["1", "0x1fc00", "1.0009765625"]);
}

#[test]
fn long_text_is_rounded_once() {
    let cases = [
        ("1.00048828125000000000001", "f16", "1.0009765625"),
        ("1.00048828125000000000001", "f16 --dtype f32", "1.0009766"),
        ("1.00048828125", "f16", "1.0"),
        (
            "0.99999999999999999999999",
            "e4m3 --mode toward-zero",
            "0.9375",
        ),
        ("1e-400", "e4m3 --mode toward-positive", "0.001953125"),
        ("1e400", "f16 --mode toward-zero", "65504.0"),
        ("1.00000000000000000000001", "f64", "1.0"),
        (
            "1.00000000000000000000001",
            "f64 --mode toward-positive",
            "1.0000000000000002",
        ),
        // A print stands for its `f64`, which is above a tenth.
        ("0.1", "f64 --mode toward-zero", "0.1"),
    ];
    for (text, args, want) in cases {
        let output = Folder::new()
            .pipe(text.as_bytes(), &format!("round {args}"))
            .exits(0);
        assert_eq!(output.trim(), want, "{text} {args}");
    }
}

#[test]
fn an_output_is_what_its_name_says() {
    let folder = Folder::new();
    folder.write("x.npy", npy("<f8", false, &[2], &[0.3, 7.0]));
    for name in [
        "q.npz",
        "q.safetensors",
        "q.NPZ --output-format npy",
        "q.npy.gz",
        "q.pt",
    ] {
        folder
            .run(&format!("round e4m3 x.npy -o {name}"))
            .fails_with("are not written");
    }
    folder
        .run("map ulp x.npy -o out.f16")
        .fails_with("its name says raw f16: it cannot hold binary64");
    folder
        .run("round bf16 x.npy -o out.f16")
        .fails_with("cannot hold bfloat16");
    folder
        .run("map ulp x.npy -o out.f64 --output-format text")
        .fails_with("its name says raw f64");
    assert_eq!(folder.file_count(), 1);

    folder.run("round e4m3 x.npy -o out.f16").exits(0);
    assert_eq!(folder.read("out.f16"), encode("<f2", &[0.3125, 7.0]));
    folder
        .run("map ufp out.f16 --dtype f16 -o out.f32")
        .exits(0);
    assert_eq!(folder.read("out.f32"), encode("<f4", &[0.25, 4.0]));
}
