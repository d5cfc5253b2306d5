//! `ufp show`, `ufp check` and the help.

use crate::support::Folder;

#[test]
fn show_marks_the_three_places() {
    let want = "\
format (base 10, precision 3, Emin -9999, Emax 9999)

-42 (exact)
  stored  -42 = -42 × 10^0
  decimal -4.2e1
  digits  -4.20 × 10^1
           ^ first
              ^ last
             ^ least significant
  ufp     10 = 10^1
  ulp     0.1 = 10^-1
  uls     1 = 10^0
  pred    -42.1 = -421 × 10^-1
  succ    -41.9 = -419 × 10^-1
";
    assert_eq!(
        Folder::new()
            .run("show -42 --base 10 --precision 3")
            .exits(0),
        want
    );
}

#[test]
fn show_takes_negative_values_before_options() {
    let shown = Folder::new()
        .run("show 0.1 -inf -0x1p-149 -.5 -1e-5 --format binary32 --json")
        .json(0);
    let values = shown["values"].as_array().unwrap();
    let stored: Vec<_> = values
        .iter()
        .map(|value| &value["stored"]["decimal"])
        .collect();
    assert_eq!(stored, ["0.1", "-inf", "-1e-45", "-0.5", "-0.00001"]);
    assert_eq!(values[0]["expansion"], "1.00000001490116119384765625e-1");
    assert_eq!(
        (&values[0]["rounded"], &values[2]["rounded"]),
        (&true.into(), &false.into())
    );
    assert_eq!(values[2]["ulp"]["exact"], "2^-149");
}

#[test]
fn show_gives_true_values_in_coarse_formats() {
    let shown = Folder::new()
        .run("show 300 --base 2 --precision 3 --rounding toward-zero")
        .exits(0);
    assert!(shown.contains("stored  256 = 2^8"), "{shown}");
}

#[test]
fn show_names_what_is_wrong() {
    let folder = Folder::new();
    folder
        .run("show 1 1.2.3")
        .fails_with("\"1.2.3\" is not a number: expected the end of the number at position 3");
    folder
        .run("show 1 --base 10 --precision 39")
        .fails_with("at most 38");
    folder.run("show 1 --base 10").fails_with("--precision");
}

#[test]
fn check_runs_what_is_available_and_lists_the_rest() {
    let report = Folder::new().run("check --json").json(0);
    let backends = report["backends"].as_array().unwrap();
    assert_eq!(backends.len(), 6);
    for backend in backends {
        let is_available = backend["name"]
            .as_str()
            .unwrap()
            .parse::<ufp::Backend>()
            .is_ok();
        assert_eq!(
            backend["status"],
            if is_available { "agrees" } else { "not run" }
        );
    }
    assert_eq!(report["best"], ufp::Backend::best().name());
}

#[test]
fn each_help_has_examples() {
    for command in ["", "show", "map", "round", "diff", "check"] {
        assert!(
            Folder::new()
                .run(&format!("{command} --help"))
                .exits(0)
                .contains("Examples:\n  ")
        );
    }
}

#[test]
fn show_reads_and_prints_bit_patterns() {
    let folder = Folder::new();
    let shown = folder
        .run("show 0x3dcccccd --format binary32 --hex bits")
        .exits(0);
    for part in [
        "Emin -149, Emax 104); IEEE's emin -126, emax 127",
        "stored  0.1 ",
        "bits    0x3dcccccd",
    ] {
        assert!(shown.contains(part), "{shown}");
    }
    let first =
        |args: &str| folder.run(&format!("show {args} --json")).json(0)["values"][0].clone();
    assert_eq!(first("0x3ff0000000000000")["bits"], "0x43cff80000000000");
    assert_eq!(first("0xfc01 --format f16 --hex bits")["bits"], "0xfc01");
    assert_eq!(first("-0 --format bf16")["bits"], "0x8000");
    assert!(first("1 --format decimal64")["bits"].is_null());
    folder
        .run("show 0x10000 --format f16 --hex bits")
        .fails_with("no pattern of 16 bits");
    folder
        .run("show 0x1 --format decimal64 --hex bits")
        .fails_with("needs a standard binary format");
}
