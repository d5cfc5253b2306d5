//! Runs the text of an assembly step on terms.

use std::collections::HashMap;
use std::format;
use std::string::String;
use std::vec::Vec;

use super::term::{Script, Term};
use crate::backend::constants::Constants;

/// Each input with its result: that of `{x}`, or those of a block that the text loads and stores.
pub(super) fn run<'a>(script: &'a Script, text: &str, c: Constants) -> Vec<[Term<'a>; 2]> {
    let constants = [
        ("{magnitude}", c.magnitude),
        ("{exponent}", c.exponent),
        ("{fraction}", c.fraction),
        ("{phi}", c.phi),
        ("{minus_scale}", c.minus_scale),
        ("{scaled_phi}", c.scaled_phi),
        ("{p1}", c.p1),
        ("{huge}", c.huge),
        ("{max}", c.max),
    ];
    let constants = constants.map(|(name, bits)| (name, script.constant(bits)));
    let mut places = HashMap::from(constants);
    let x = script.unknown();
    places.insert("{x}", x);

    let mut stored = Vec::new();
    for line in text.lines() {
        let (mnemonic, operands) = line.split_once(' ').expect("a mnemonic and operands");
        let names: Vec<_> = operands.split(',').map(without_arrangement).collect();
        // A place that was never written may hold anything.
        let mut read = |name| *places.entry(name).or_insert_with(|| script.unknown());
        let terms: Vec<_> = names.iter().map(|&name| read(name)).collect();
        let result = execute(script, mnemonic, &terms);
        places.insert(names[0], result);
        if names[0].starts_with("[{dst}") {
            let source: String = names[0].replace("{dst}", "{src}");
            stored.push([places[source.as_str()], result]);
        }
    }
    if stored.is_empty() {
        stored.push([x, places["{x}"]]);
    }
    stored
}

fn without_arrangement(operand: &str) -> &str {
    operand
        .trim()
        .trim_end_matches(".2d")
        .trim_end_matches(".16b")
}

/// The new value of the first operand.
fn execute<'a>(script: &'a Script, mnemonic: &str, operands: &[Term<'a>]) -> Term<'a> {
    // The sources come last, whether or not the destination is one of them.
    let (to, a, b) = match *operands {
        [only] => (only, only, only),
        [a, b] => (a, a, b),
        [to, a, b] => (to, a, b),
        _ => panic!("`{mnemonic}` has too many operands"),
    };
    let apply = |function: &str| script.lane(format!("({function} {a} {b})"));
    match mnemonic.trim_start_matches('v') {
        "movaps" | "movups" => b,
        "pand" | "and" => apply("bvand"),
        "pxor" => apply("bvxor"),
        "paddq" | "add" => apply("bvadd"),
        "mulpd" => script.toward_zero("product", &[a, b], "x86", [a, b, b]),
        "subpd" => script.toward_zero("fp.sub", &[a, b], "x86", [a, b, b]),
        "fmadd231pd" => script.toward_zero("fp.fma", &[a, b, to], "x86", [a, b, to]),
        "fmul" => script.toward_zero("product", &[a, b], "arm", [a, b, b]),
        "fsub" => script.toward_zero("fp.sub", &[a, b], "arm", [a, b, b]),
        "fmla" => script.toward_zero("fp.fma", &[a, b, to], "arm", [to, a, b]),
        "fabs" => script.lane(format!("(magnitude {b})")),
        "bif" => script.lane(format!("(bif {to} {a} {b})")),
        name @ ("minpd" | "maxpd" | "cmpneqpd" | "cmpnltpd" | "pmaxsw" | "fmin" | "cmtst") => {
            apply(name)
        }
        "movmskpd" => script.lane(format!("(bvlshr {b} (_ bv63 64))")),
        // With the `jnz` that follows, this leaves the block unless the result is zero.
        "test" => {
            script.assume(format!("(= (bvand {a} {b}) (_ bv0 64))"));
            to
        }
        "jnz" => to,
        _ => panic!("the model has no `{mnemonic}`"),
    }
}
