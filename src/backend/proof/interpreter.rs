//! Runs the text of an assembly step on terms.

use std::collections::HashMap;
use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use super::term::{Script, Term};
use crate::backend::constants::Constants;

/// Each input with its result: that of `{x}`, or those of the blocks that the text loads and stores.
///
/// It takes the path on which no jump is taken, so a loop's body runs once.
pub(super) fn run(script: &Script, text: &str, c: Constants) -> Vec<[Term; 2]> {
    let constants = [
        ("{magnitude}", c.magnitude),
        ("{exponent}", c.exponent),
        ("{fraction}", c.fraction),
        ("{eta}", c.eta),
        ("{phi}", c.phi),
        ("{minus_scale}", c.minus_scale),
        ("{scaled_phi}", c.scaled_phi),
        ("{p1}", c.p1),
        ("{huge}", c.huge),
        ("{max}", c.max),
        ("{min_normal}", c.min_normal),
        ("{epsilon}", c.epsilon),
        ("{small}", c.small),
        ("{twice_small}", c.twice_small),
    ];
    let constants = constants.map(|(name, bits)| (name.to_string(), script.constant(bits)));
    let mut places = HashMap::from(constants);
    let x = script.input();
    places.insert("{x}".into(), x);

    // What the last instruction to set the flags has tested, and how far the pointers have moved.
    let (mut tested, mut moved) = (None, HashMap::from([("{src}", 0), ("{dst}", 0)]));
    let mut stored = Vec::new();
    for line in text
        .lines()
        .filter(|line| !line.starts_with('.') && !line.ends_with(':'))
    {
        let (mnemonic, operands) = line.split_once(' ').expect("a mnemonic and operands");
        let operands: Vec<_> = operands.split(',').map(str::trim).collect();
        match (mnemonic, &operands[..]) {
            // Only a jump to the guarded loop keeps the other values from the rest of the text.
            ("jnz", ["5f"]) => {
                let tested = tested.expect("a test sets the flags");
                script.assume(format!("(= {tested} (_ bv0 64))"));
            }
            ("add", [pointer, by]) => {
                *moved.get_mut(pointer).expect("a pointer") += vectors(by);
                tested = None;
            }
            ("sub" | "cmp", ["{left}", _]) | ("jl" | "jge", _) => tested = None,
            _ => {
                let rounds = ["mul", "add", "sub", "fmadd231"].map(|name| format!("v{name}pd"));
                assert!(
                    !(text.contains("sae}}") && rounds.contains(&mnemonic.into()))
                        || operands.contains(&"{{rz-sae}}"),
                    "`{line}` takes the caller's rounding mode"
                );
                let (immediates, names): (Vec<&str>, Vec<&str>) = operands
                    .iter()
                    .filter(|operand| !operand.ends_with("sae}}"))
                    .partition(|operand| operand.starts_with('0'));
                let names: Vec<_> = names.iter().map(|name| place(name, &moved)).collect();
                // A place that was never written may hold anything.
                let mut read =
                    |name: &String| *places.entry(name.clone()).or_insert_with(|| script.input());
                let terms: Vec<_> = names.iter().map(&mut read).collect();
                let mut result =
                    execute(script, &[mnemonic, &immediates.concat()].concat(), &terms);
                if operands[0].ends_with("{{k1}} {{z}}") {
                    result = execute(script, "pand", &[result, read(&"k1".into())]);
                }
                if matches!(mnemonic, "test" | "kortestw") {
                    tested = Some(result);
                } else if let Some(index) = names[0].strip_prefix("{dst}") {
                    let source = places[&format!("{{src}}{index}")];
                    stored.push([source, script.lane(result.to_string())]);
                } else {
                    places.insert(names[0].clone(), result);
                }
            }
        }
    }
    if stored.is_empty() {
        stored.push([x, places["{x}"]]);
    }
    stored
}

/// A register without its arrangement or mask, or a pointer with the index of a vector.
fn place(operand: &str, moved: &HashMap<&str, usize>) -> String {
    match operand
        .strip_prefix('[')
        .and_then(|address| address.split_once(' '))
    {
        Some((pointer, offset)) => format!("{pointer}{}", moved[pointer] + vectors(offset)),
        None => operand.split(['.', ' ']).next().unwrap_or(operand).into(),
    }
}

/// The count in `32 * 7` or `{bytes} * (8 + 7)`.
fn vectors(offset: &str) -> usize {
    let (_, count) = offset.split_once('*').expect("a size times a count");
    let terms = count.split(|c: char| !c.is_ascii_digit());
    terms.filter_map(|term| term.parse::<usize>().ok()).sum()
}

/// The new value of the first operand. `mnemonic` ends with the immediate, if there is one.
fn execute(script: &Script, mnemonic: &str, operands: &[Term]) -> Term {
    // The sources come last, whether or not the destination is one of them.
    let (to, a, b) = match *operands {
        [only] => (only, only, only),
        [a, b] => (a, a, b),
        [to, a, b] => (to, a, b),
        _ => panic!("`{mnemonic}` has too many operands"),
    };
    let apply = |function: &str| script.lane(format!("({function} {a} {b})"));
    match mnemonic.trim_start_matches('v') {
        "movaps" | "movapd" | "movups" => b,
        "pand" | "pandq" | "and" | "test" => apply("bvand"),
        "por" | "kortestw" => apply("bvor"),
        "psubq" => apply("bvsub"),
        "ptestmq" => apply("cmtst"),
        "rangepd0xa" => apply("smaller_magnitude"),
        "pxor" | "pxorq" => apply("bvxor"),
        "paddq" | "add" => apply("bvadd"),
        "mulpd" => script.toward_zero("product", &[a, b], "x86", [a, b, b]),
        "addpd" => script.toward_zero("fp.add", &[a, b], "x86", [a, b, b]),
        "subpd" => script.toward_zero("fp.sub", &[a, b], "x86", [a, b, b]),
        "fmadd231pd" => script.toward_zero("fp.fma", &[a, b, to], "x86", [a, b, to]),
        "fmul" => script.toward_zero("product", &[a, b], "arm", [a, b, b]),
        "fsub" => script.toward_zero("fp.sub", &[a, b], "arm", [a, b, b]),
        "fmla" => script.toward_zero("fp.fma", &[a, b, to], "arm", [to, a, b]),
        "fabs" => script.lane(format!("(magnitude {b})")),
        "bif" | "pternlogq0xe4" => script.lane(format!("(bif {to} {a} {b})")),
        "pternlogq0xec" => script.lane(format!("(bvor (bvand {to} {b}) {a})")),
        "pternlogq0xf8" => script.lane(format!("(bvor {to} (bvand {a} {b}))")),
        "ptestnmq" => script.lane(format!("(bvnot (cmtst {a} {b}))")),
        name @ ("minpd" | "maxpd" | "cmpneqpd" | "cmpltpd" | "cmpnltpd" | "fmin" | "cmtst") => {
            apply(name)
        }
        name @ ("pmaxsw" | "pminsw" | "psubusw") => {
            let word = |top: u32| {
                format!(
                    " ({name} ((_ extract {top} {0}) {a}) ((_ extract {top} {0}) {b}))",
                    top - 15
                )
            };
            script.lane(format!("(concat{})", [63, 47, 31, 15].map(word).concat()))
        }
        "movmskpd" => script.lane(format!("(bvlshr {b} (_ bv63 64))")),
        _ => panic!("the model has no `{mnemonic}`"),
    }
}
