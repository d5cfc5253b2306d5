//! The types and header spellings of `.npy`.

use serde_json::json;

use crate::support::{Folder, diff, encode, max, npy, npy_of_bytes, npy_with_header, split_npy};

#[test]
fn headers_that_numpy_loads() {
    let want = npy("<f8", false, &[2], &[1.5, 3.0]);
    let data = encode("<f8", &[1.5, 3.0]);
    let types = ["=f8", "f8", "|f8", "<d", "float64", "double"]
        .map(|descr| npy_of_bytes(descr, "(2,)", &data));
    let shapes = ["(2L,)", "( 0x2 , )", "(+2,)"].map(|shape| npy_of_bytes("<f8", shape, &data));
    let layouts = ["{u'shape':(2L,),\n u'fortran_order':False, # why\n \"descr\":u'<f8'}"]
        .map(|header| npy_with_header(header, &data));
    for got in types.iter().chain(&shapes).chain(&layouts) {
        assert_eq!(max(got, &want, ""), 0.0);
    }
    for shape in [
        "(4294967296L, 4294967296L)",
        "(0x100000000, 0x100000000)",
        "(1_000_000_000_000_000_000_000_000,)",
    ] {
        diff(npy_of_bytes("<f8", shape, &data), &want, "").fails_with("more than any file holds");
    }
}

#[test]
fn bfloat16_as_ml_dtypes_saves_it() {
    let got = npy_of_bytes("<V2", "(2,)", &[0x81, 0x3f, 0x40, 0xc0]);
    let want = npy("<f4", false, &[2], &[1.0, -3.0]);
    diff(&got, &want, "").fails_with("give --dtype bf16");
    assert_eq!(max(&got, &want, "--dtype bf16"), 1.0);

    let mapped = Folder::new().pipe(&got, "map ufp --dtype bf16 --output-format npy");
    let (header, data) = split_npy(&mapped.bytes);
    assert!(
        header.contains("V2") && data == [0x80, 0x3f, 0x00, 0x40],
        "{header}"
    );
}

#[test]
fn complex_arrays_go_part_by_part() {
    let complex = |descr: &str, order: &str, part: &str, values: &[f64]| {
        let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': (2, 2)}}");
        npy_with_header(&header, &encode(part, values))
    };
    let off = 4.0 + 12.0 * f64::from(f32::EPSILON);
    let want_c = complex(
        "<c16",
        "False",
        "<f8",
        &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0],
    );
    let want_f = complex(
        "<c16",
        "True",
        "<f8",
        &[1.0, 2.0, 5.0, 6.0, 3.0, 4.0, 7.0, 8.0],
    );
    let got_c = complex(
        ">c8",
        "False",
        ">f4",
        &[1.0, 2.0, 3.0, off, 5.0, 6.0, 7.0, 8.0],
    );
    let got_f = complex(
        "<c8",
        "True",
        "<f4",
        &[1.0, 2.0, 5.0, 6.0, 3.0, off, 7.0, 8.0],
    );
    for got in [&got_c, &got_f] {
        for want in [&want_c, &want_f] {
            let report = diff(got, want, "--json").json(0);
            let found = [
                &report["max"],
                &report["exact_matches"],
                &report["worst"]["coordinates"],
            ];
            assert_eq!(found, [&json!(3.0), &json!(7), &json!([0, 1, 1])]);
        }
    }
    diff(&got_c, npy("<f8", false, &[2, 2], &[0.0; 4]), "").fails_with("complex");
    let mapped = Folder::new().pipe(&got_c, "map ufp --output-format npy");
    assert!(split_npy(&mapped.bytes).0.contains("'>c8'"));
}

#[test]
fn longdouble_is_a_reference_with_a_stated_layout() {
    let long = |bits: u128| npy_of_bytes("<f16", "(1,)", &bits.to_le_bytes());
    // 1 + 2^−54 in each layout. NumPy leaves rubbish in x87's padding.
    let x87 = 0x7f7b_9e37 << 80 | 0x3fff << 64 | 1 << 63 | 1 << 9;
    let quad = 0x3fff << 112 | 1 << 58;
    assert_eq!(max("1", long(x87), ""), 0.25);
    assert!(diff("1", long(x87), "").stderr.contains("read as x87"));
    assert_eq!(
        max(
            "1",
            npy_of_bytes("<f12", "(1,)", &x87.to_le_bytes()[..12]),
            ""
        ),
        0.25
    );
    assert_eq!(max("1", long(quad), "--longdouble binary128"), 0.25);
    // η/4.
    assert_eq!(max("0", long((0x3fff - 1076) << 64 | 1 << 63), ""), 0.25);

    // As x87 these would be zero, or as good as zero.
    for bits in [
        quad,
        0x3fff << 112,
        0x7fff << 112,
        0x3fff << 112 | 1 << 64 | 1 << 63,
    ] {
        diff("0", long(bits), "").fails_with("--longdouble binary128");
    }
    diff(long(x87), "1", "").fails_with("can only be a reference");
}
