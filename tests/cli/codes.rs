//! Codes and block formats in `round`, and what `diff` makes of codes.

use ufp::Rounding;
use ufp::round::{BlockFormat, Quantizer};

use crate::support::{Folder, diff, encode, max, npy, npy_of_bytes, split_npy, to_fortran};

#[test]
fn encode_writes_codes_that_diff_reads() {
    let folder = Folder::new();
    folder.write(
        "x.npy",
        npy("<f4", true, &[2, 2], &[1.0625, -0.0, 3.0, 6.0]),
    );
    for (format, descr, codes, error) in [
        ("e4m3", "|u1", &[0x38, 0x44, 0x80, 0x4c][..], 0.5),
        ("e4m3fnuz", "|u1", &[0x40, 0x4c, 0x00, 0x54], 0.5),
        ("e2m1", "|u1", &[2, 5, 8, 7], 0.125),
        (
            "bf16",
            "<u2",
            &[0x88, 0x3f, 0x40, 0x40, 0, 0x80, 0xc0, 0x40],
            0.0,
        ),
    ] {
        folder
            .run(&format!("round {format} x.npy --encode -o q.npy"))
            .exits(0);
        let file = folder.read("q.npy");
        assert!(
            split_npy(&file).0.contains(descr) && split_npy(&file).1 == codes,
            "{format}"
        );
        assert_eq!(
            max(&file, folder.read("x.npy"), &format!("--dtype {format}")),
            error
        );
    }
    folder
        .run("diff q.npy x.npy")
        .fails_with("name it with --dtype");
    assert_eq!(
        folder.pipe(b"1\n-448", "round e4m3 --encode").exits(0),
        "0x38\n0xfe\n"
    );
    diff(
        npy_of_bytes("|u1", "(2,)", &[1, 16]),
        "1\n2",
        "--dtype e2m1",
    )
    .fails_with("0x10 at index 1 is no code of e2m1");

    let late_nan = "1\n".repeat(40_000) + "nan";
    folder
        .pipe(late_nan.as_bytes(), "round e2m1 --encode -o r.npy")
        .fails_with("index 40000 is NaN");
    folder
        .run("round tf32 x.npy --encode")
        .fails_with("has no codes");
    folder
        .run("round mxfp4 x.npy --encode")
        .fails_with("for scalar formats");
    folder
        .run("round e4m3 x.npy --encode -o r.f16")
        .fails_with("other codes");
    assert_eq!(folder.file_count(), 2);
}

#[test]
fn blocks_run_along_the_last_axis_across_chunks() {
    let folder = Folder::new();
    for dims in [[700, 50], [2, 40_001]] {
        let values: Vec<f64> = (0..dims[0] * dims[1])
            .map(|i| (i as f32 * (i as f32).sin()).into())
            .collect();
        folder.write(
            "x.npy",
            npy("<f4", true, &dims, &to_fortran(&dims, &values)),
        );
        let nearest = |format| Quantizer::new(format, Rounding::TiesToEven);
        for (args, quantizer) in [
            ("nvfp4", nearest(BlockFormat::NVFP4)),
            (
                "nvfp4 --tensor-scale 7",
                nearest(BlockFormat::NVFP4).tensor_scale(7.0),
            ),
            (
                "mxfp4 --scale-rule fit",
                nearest(BlockFormat::MXFP4).scale_rule("fit".parse().unwrap()),
            ),
            (
                "mxfp6_e2m3 --mode stochastic --seed 3",
                Quantizer::stochastic(BlockFormat::MXFP6_E2M3, 3),
            ),
        ] {
            folder.run(&format!("round {args} x.npy -o y.npy")).exits(0);
            let mut want = values.clone();
            quantizer.rows_of(dims[1]).apply(&mut want).unwrap();
            assert!(
                split_npy(&folder.read("y.npy")).1 == encode("<f4", &want),
                "{args}"
            );
        }
    }
    assert_eq!(
        folder.pipe(b"50\n-7\n1", "round mxfp4").exits(0),
        "48.0\n-8.0\n0.0\n"
    );
    folder
        .run("round nvfp4 x.npy --tensor-scale 0")
        .fails_with("positive finite");
    folder
        .run("round nvfp4 x.npy --scale-rule fit")
        .fails_with("for the MX formats");
}

#[test]
fn a_finite_value_stays_finite_in_blocks() {
    let folder = Folder::new();
    for (descr, max) in [("<f4", f32::MAX.into()), ("<f2", 65504.0)] {
        folder.write("x.npy", npy(descr, false, &[2], &[-max, 1.0]));
        for rule in ["fit", "even"] {
            let args = format!("round mxfp4 --scale-rule {rule} x.npy -o y.npy");
            folder.run(&args).exits(0);
            assert!(split_npy(&folder.read("y.npy")).1 == encode(descr, &[-max, 0.0]));
        }
    }
}
