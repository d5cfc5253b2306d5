//! `.npz` and safetensors files, and containers that are not read.

use std::io::{Cursor, Write};

use serde_json::json;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::support::{Folder, diff, encode, max, npy, npy_of_bytes, npy_with_header, to_fortran};

pub(crate) fn zip(method: CompressionMethod, members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(
            *name,
            SimpleFileOptions::default().compression_method(method),
        )
        .unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub(crate) fn safetensors(tensors: &[(&str, &str, &[usize], Vec<u8>)]) -> Vec<u8> {
    let (mut header, mut data) = (json!({ "__metadata__": { "format": "pt" } }), Vec::new());
    for (name, dtype, shape, bytes) in tensors {
        let offsets = [data.len(), data.len() + bytes.len()];
        header[name] = json!({ "dtype": dtype, "shape": shape, "data_offsets": offsets });
        data.extend(bytes);
    }
    let header = header.to_string();
    [
        &(header.len() as u64).to_le_bytes(),
        header.as_bytes(),
        &data,
    ]
    .concat()
}

const MATRIX: [f64; 6] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];

fn references(method: CompressionMethod) -> Vec<u8> {
    let members = [
        (
            "w.npy",
            npy("<f8", true, &[2, 3], &to_fortran(&[2, 3], &MATRIX)),
        ),
        ("b.npy", npy(">f4", false, &[1], &[1.0])),
        ("step.npy", npy_of_bytes("|u1", "()", &[7])),
    ];
    zip(method, &members)
}

/// `b` is two ulps off.
fn results(step: u8) -> Vec<u8> {
    safetensors(&[
        ("w", "F32", &[2, 3], encode("<f4", &MATRIX)),
        ("b", "BF16", &[1], vec![0x82, 0x3f]),
        ("step", "U8", &[], vec![step]),
    ])
}

#[test]
fn all_arrays_are_compared_by_name() {
    for method in [CompressionMethod::Stored, CompressionMethod::Deflated] {
        let lines = "\
FAILED  b     bf16 against f32  1 values, max 2.0 ulps at [0]
ok      step  u8                no floats; identical
ok      w     f32 against f64   6 values, max 0.0 ulps

FAILED: 1 of 3 arrays.
The worst array is b: 1 values, max 2.0 ulps at [0].
";
        assert_eq!(
            diff(results(7), references(method), "--max-ulps 1").exits(1),
            lines
        );
        let report = diff(results(7), references(method), "--max-ulps 2 --json").json(0);
        assert_eq!(
            [
                &report["passed"],
                &report["arrays"][0]["name"],
                &report["arrays"][0]["max"]
            ],
            [&json!(true), &json!("b"), &json!(2.0)]
        );
        assert!(
            diff(results(8), references(method), "")
                .exits(1)
                .contains("FAILED  step")
        );
    }
}

#[test]
fn eight_bit_tensors() {
    let got = safetensors(&[
        ("a", "F8_E4M3", &[1], vec![0x39]),
        ("b", "F8_E5M2", &[1], vec![0x3e]),
    ]);
    let want = safetensors(&["a", "b"].map(|name| (name, "F32", &[1][..], encode("<f4", &[1.0]))));
    let report = diff(got, want, "--json").json(0);
    assert_eq!(
        [&report["arrays"][0]["max"], &report["arrays"][1]["max"]],
        [&json!(1.0), &json!(2.0)]
    );
}

#[test]
fn a_missing_array_fails_on_either_side() {
    let (all, one) = (
        results(7),
        safetensors(&[("w", "F32", &[2, 3], encode("<f4", &MATRIX))]),
    );
    assert!(diff(&all, &one, "").exits(1).contains("missing from want"));
    assert!(diff(&one, &all, "").exits(1).contains("missing from got"));
    diff(safetensors(&[]), zip(CompressionMethod::Stored, &[]), "").fails_with("hold no arrays");
}

#[test]
fn a_key_picks_one_array() {
    let folder = Folder::new();
    let archive = references(CompressionMethod::Deflated);
    folder.write("a.npz", &archive);
    assert_eq!(max(results(7), &archive, "--key b"), 2.0);
    assert_eq!(max("1", &archive, "--key b"), 0.0);
    assert_eq!(
        folder.pipe(&archive, "map ufp --key w").exits(0),
        "1.0\n2.0\n2.0\n4.0\n4.0\n4.0\n"
    );

    diff("1", &archive, "").fails_with("choose one with --key: \"b\", \"step\", \"w\"");
    diff("1", &archive, "--key c").fails_with("no array \"c\"");
    diff("1", "1", "--key c").fails_with("only .npz and safetensors files have keys");
    folder
        .run("diff a.npz a.npz --key b")
        .fails_with("--want-key");
    folder
        .run("diff a.npz a.npz --key b --want-key w")
        .fails_with("unequal shapes");
    folder
        .run("map ufp a.npz --key b -o a.npz")
        .fails_with("archives are not written");
    assert_eq!(folder.read("a.npz"), archive);
}

#[test]
fn a_container_is_never_raw_data() {
    let folder = Folder::new();
    let padded = |start: &[u8]| [start, &[0; 64][start.len()..]].concat();
    let cases = [
        (results(7), "choose one with --key"),
        (
            results(7)[..16].to_vec(),
            "truncated within the safetensors header",
        ),
        (
            references(CompressionMethod::Stored),
            "choose one with --key",
        ),
        (
            references(CompressionMethod::Stored)[..64].to_vec(),
            "bad .npz file",
        ),
        (
            zip(CompressionMethod::Stored, &[("model/data.pkl", vec![1])]),
            "no .npz file",
        ),
        (padded(b"\x1f\x8b\x08"), "gzip"),
        (padded(b"\x89HDF\r\n\x1a\n"), "HDF5"),
    ];
    for (content, cause) in cases {
        folder.write("x.bin", &content);
        folder.run("map ufp x.bin --dtype f32").fails_with(cause);
        folder
            .pipe(&content, "map ufp --dtype f32")
            .fails_with(cause);
    }
}

#[test]
fn an_archive_that_lies_is_an_error() {
    let array = |promised: usize, held: usize| {
        npy_of_bytes("<f8", &format!("({promised},)"), &vec![0; 8 * held])
    };
    // Rewrites a field of the one member in both of its headers.
    let patched = |member: Vec<u8>, field: usize, value: usize| {
        let mut file = zip(CompressionMethod::Deflated, &[("x.npy", member)]);
        let central = file
            .windows(4)
            .rposition(|bytes| bytes == b"PK\x01\x02")
            .unwrap();
        for at in [field, central + field + 2] {
            file[at..at + 4].copy_from_slice(&(value as u32).to_le_bytes());
        }
        file
    };
    let (checksum, size) = (14, 22);
    let size_for = |len| array(len, 0).len() + 8 * len;
    let cases = [
        (
            zip(CompressionMethod::Deflated, &[("x.npy", array(1 << 40, 1))]),
            "truncated",
        ),
        (
            zip(CompressionMethod::Deflated, &[("x.npy", array(1, 1 << 20))]),
            "more data follows",
        ),
        (
            patched(array(1 << 28, 1), size, size_for(1 << 28)),
            "cannot hold",
        ),
        (patched(array(5001, 5000), size, size_for(5001)), "x\"]: "),
        (
            patched(array(5000, 1 << 20), size, size_for(5000)),
            "x\"]: ",
        ),
        (patched(array(5000, 5000), checksum, 1), "checksum"),
        (
            results(7)[..results(7).len() - 1].to_vec(),
            "promises 27 bytes",
        ),
    ];
    for (file, cause) in cases {
        diff(&file, &file, "").fails_with(cause);
    }
}

#[test]
fn each_odd_array_gets_its_own_verdict() {
    let fortran = |descr: &str, data: &[u8]| {
        let header = format!("{{'descr': '{descr}', 'fortran_order': True, 'shape': (2, 2)}}");
        npy_with_header(&header, data)
    };
    let c_order = |descr, data: &[u8]| npy_of_bytes(descr, "(2, 2)", data);
    let records = |data: &[u8]| {
        npy_with_header(
            "{'descr': [('a', '|u1')], 'fortran_order': False, 'shape': (1,)}",
            data,
        )
    };
    let integers = c_order("<i2", &[1, 0, 2, 0, 3, 0, 4, 0]);
    let cases = [
        (
            npy("<f4", false, &[2, 3], &MATRIX),
            npy("<f4", false, &[6], &MATRIX),
            false,
        ),
        (
            npy_of_bytes("<i4", "()", &[0; 4]),
            npy_of_bytes("<i8", "()", &[0; 8]),
            true,
        ),
        (
            npy_of_bytes("<i4", "()", &[0; 4]),
            npy("<f4", false, &[], &[0.0]),
            false,
        ),
        (
            integers.clone(),
            fortran("<i2", &[1, 0, 3, 0, 2, 0, 4, 0]),
            true,
        ),
        (
            integers.clone(),
            fortran("<i2", &[1, 0, 2, 0, 3, 0, 4, 0]),
            false,
        ),
        (
            integers.clone(),
            fortran(">i2", &[0, 1, 0, 3, 0, 2, 0, 4]),
            true,
        ),
        (integers, c_order(">i2", &[1, 0, 2, 0, 3, 0, 4, 0]), false),
        (
            c_order("|S3", b"onetwosixten"),
            fortran("|S3", b"onesixtwoten"),
            true,
        ),
        (c_order("<V1", &[1; 4]), c_order("<V1", &[1; 4]), true),
        (c_order("<V1", &[1; 4]), c_order("<V1", &[2; 4]), false),
        (records(&[1]), records(&[1]), true),
        (records(&[1]), records(&[2]), false),
    ];
    let archive = |odd| {
        zip(
            CompressionMethod::Stored,
            &[("a.npy", odd), ("z.npy", npy("<f4", false, &[], &[1.0]))],
        )
    };
    for (index, (got, want, passes)) in cases.into_iter().enumerate() {
        let report = diff(archive(got), archive(want), "--json").json(i32::from(!passes));
        let verdicts = [0, 1].map(|i| &report["arrays"][i]["passed"]);
        assert_eq!(verdicts, [&json!(passes), &json!(true)], "case {index}");
    }

    let scales = |code| safetensors(&[("s", "F8_E8M0", &[1], vec![code])]);
    assert!(
        diff(scales(127), scales(127), "")
            .exits(0)
            .contains("identical")
    );
    assert!(
        diff(scales(127), scales(128), "")
            .exits(1)
            .contains("different")
    );

    // Damage is still an error, but it hides no other verdict.
    let short = archive(npy_of_bytes("<i4", "(2,)", &[0; 4]));
    assert_eq!(
        diff(&short, &short, "--json").json(2)["arrays"][1]["passed"],
        true
    );
}

#[test]
fn an_error_without_a_bound_is_not_ok() {
    let lines = diff(results(7), references(CompressionMethod::Stored), "").exits(0);
    assert!(
        lines.starts_with("differs b ")
            && lines.contains("ok      w ")
            && lines.contains("give --max-ulps"),
        "{lines}"
    );
}

#[test]
fn a_safetensors_header_may_start_with_any_white_space() {
    for space in ["\r\n", "\t"] {
        let header = format!(r#"{{{space}"w":{{"dtype":"F32","shape":[],"data_offsets":[0,4]}}}}"#);
        let file = [
            &(header.len() as u64).to_le_bytes(),
            header.as_bytes(),
            &1.5_f32.to_le_bytes(),
        ]
        .concat();
        assert_eq!(max(file, "1.5", ""), 0.0);
    }
}

#[test]
fn fnuz_tensors_codes_and_an_archive_of_scales() {
    let one = || encode("<f4", &[1.0]);
    let folder = Folder::new();
    let got = [
        ("a", "F8_E4M3FNUZ", 0x44),
        ("b", "F8_E5M2FNUZ", 0x41),
        ("c", "U8", 0x3a),
        ("d", "U8", 1),
    ];
    folder.write(
        "got",
        safetensors(&got.map(|(name, dtype, code)| (name, dtype, &[1][..], vec![code]))),
    );
    folder.write(
        "want",
        safetensors(&[
            ("a", "F32", &[1], one()),
            ("b", "F32", &[1], one()),
            ("c", "F32", &[1], one()),
            ("d", "U8", &[1], vec![2]),
        ]),
    );
    folder.write(
        "scale",
        safetensors(&[("a", "F32", &[1], encode("<f4", &[8.0]))]),
    );
    let report = folder
        .run("diff got want --dtype e4m3 --scale scale --max-ulps 2 --json")
        .json(0);
    assert_eq!(
        [0, 1, 2, 3].map(|i| report["arrays"][i]["max"].as_f64()),
        [0.5, 1.0, 2.0, 1.0].map(Some)
    );
    assert_eq!(
        [&report["worst_array"], &report["arrays"][3]["type"]],
        ["c", "e4m3"]
    );

    folder.write("scale", safetensors(&[("z", "F32", &[1], one())]));
    folder
        .run("diff got want --scale scale")
        .fails_with("none of its arrays");
}
