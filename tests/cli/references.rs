//! References in text keep their digits, and hex is never guessed at.

use crate::support::{diff, max, npy};

#[track_caller]
fn assert_near(got: f64, want: f64) {
    assert!((got - want).abs() < 1e-9, "{got} is not {want}");
}

#[test]
fn long_references_are_read_wide() {
    let (got, want) = (
        "1.0000000000000004",
        "1.000000000000000133226762955018784850836",
    );
    assert_near(max(got, want, ""), 1.4);
    assert!(diff(got, want, "--max-ulps 1").stderr.contains("read wide"));
    diff(got, want, "--max-ulps 1").exits(1);
    assert_eq!(max(got, want, "--want-dtype f64"), 1.0);

    let (got, want) = ("1.0000002", "1.0000000715255737");
    assert!((max(got, want, "--dtype f32") - 1.4).abs() < 1e-8);
    assert_eq!(max(got, want, "--dtype f32 --want-dtype f32"), 1.0);
    assert_eq!(max("1", "1.000244140625", "--dtype f16"), 0.25);
    assert_eq!(max("1", "0x1.00000000000004p0", ""), 0.25);
}

#[test]
fn wide_references_hold_at_both_ends_of_the_range() {
    // 0.6·η, and the largest number plus 0.75 ulps.
    assert_near(max("1e-323", "2.964393875047479265059412757e-324", ""), 1.4);
    assert_eq!(max("0x1p-1022", "0x1.00000000000004p-1022", ""), 0.25);
    assert_eq!(
        max("1.7976931348623157e308", "0x1.fffffffffffffcp1023", ""),
        0.75
    );
    assert_eq!(max("inf", "0x1.fffffffffffffcp1023", ""), 0.0);
    // However late it comes, a digit is a difference.
    diff("1", format!("1.{}1", "0".repeat(900)), "--max-ulps 0").exits(1);
    diff("0", "1.00000000000000000001e-9999999", "--max-ulps 0").exits(1);
}

#[test]
fn prints_still_match_exactly() {
    let cases = [
        ("0.1", "0.1", ""),
        ("0.1", "0.10000000000000001", ""),
        ("0.1", "1.000000000000000056e-01", ""),
        (
            "0.1",
            "0.100000000000000005551115123125782702118158340454101562500",
            "",
        ),
        ("1e23", "100000000000000000000000", ""),
        ("5e-324", "4.940656458412465442e-324", ""),
        ("0.1", "1.000000014901161194e-01", "--dtype f32"),
        ("0.1", "0.10000000149011612", "--dtype f32"),
        ("0.1", "0.099975586", "--dtype f16"),
    ];
    for (got, want, options) in cases {
        let run = diff(got, want, &format!("--max-ulps 0 {options}"));
        assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""), "{want}");
    }
    assert_near(max("0.1", "0.100000000000000000000", ""), 0.4);
}

#[test]
fn a_short_reference_is_a_print_of_the_results_type() {
    let got = npy("<f4", false, &[1], &[0.1]);
    assert!(
        diff(&got, "0.1", "")
            .stderr
            .contains("--want-dtype f64 takes them as written")
    );
    assert_eq!(max(&got, "0.1", ""), 0.0);
    for as_written in ["--want-dtype f64", "--dtype f64"] {
        assert!((max(&got, "0.1", as_written) - 0.2).abs() < 1e-8);
    }
}

#[test]
fn hex_in_doubt_needs_a_flag() {
    let cases = [
        ("0x3ff0000000000100", "0x3ff0000000000000", ""),
        ("0X3F800100", "0x3f800000", "--dtype f32"),
        ("0x3d00", "0x3c00", "--dtype f16"),
    ];
    for (got, want, options) in cases {
        diff(got, want, options).fails_with("give --hex bits or --hex value");
        assert_eq!(max(got, want, &format!("{options} --hex bits")), 256.0);
    }
    assert_eq!(
        max("0x3ff0000000000100", "0x3ff0000000000000", "--hex value"),
        0.0
    );
    assert_eq!(max("0x10\n0x1.8p0", "16\n1.5", ""), 0.0);
    assert_eq!(
        max("bff0000000000000\n0x1", "-1\n5e-324", "--hex bits"),
        0.0
    );

    let single = npy("<f4", false, &[1], &[1.0]);
    for (want, ulps) in [("0x3f800001", 1.0), ("0x3ff0000010000000", 0.5)] {
        diff(&single, want, "").fails_with("--hex bits");
        assert_eq!(max(&single, want, "--hex bits"), ulps);
    }
    diff("0x7f800001", "0x7f800000", "--hex bits").fails_with("no pattern of f64");
    diff("-0x3ff0000000000000", "1", "--hex bits").fails_with("has a sign");
}

#[test]
fn signed_zeros() {
    diff("0", "-0", "--max-ulps 0").exits(0);
    assert!(
        diff("0", "-0", "--signed-zeros")
            .exits(1)
            .contains("a zero has the wrong sign")
    );
    let want = "-0\n-1.00000000000000000001e-400\n-0.0000000000000000000000";
    assert_eq!(
        diff("-0\n0\n0", want, "--signed-zeros --json").json(1)["zero_sign_mismatches"],
        2
    );
}

#[test]
fn a_short_reference_that_is_no_print_keeps_its_digits() {
    let (got, want) = ("2.7182815", "2.71828183");
    assert!((max(got, want, "--dtype f32") - 1.35).abs() < 0.005);
    diff(got, want, "--dtype f32 --max-ulps 1").exits(1);
    assert_eq!(max("2048", "2049", "--dtype f16"), 0.5);
    assert_eq!(max("9007199254740992", "9007199254740993", ""), 0.5);
    assert!(max("0", "1e-60", "--dtype f32") > 0.0);

    // Shortest forms that are not the value rounded to their length: of 2^−44, a tie and 2^−6.
    for (print, options) in [
        ("5.684341886080802e-14", ""),
        ("5.684341886080802e-14", "--dtype f32"),
        ("1048576.2", "--dtype f32"),
        ("1048576.3", "--dtype f32"),
        ("0.01563", "--dtype f16"),
        ("65500", "--dtype f16"),
    ] {
        assert_eq!(max(print, print, options), 0.0, "{print}");
    }
}
