//! Proofs that each binary64 step gives the definition on all 2^64 patterns. `.ci/prove` runs them.
//!
//! The terms come from the kernels' own assembly and constants. `model.smt2` stands in for the CPU.

mod interpreter;
mod term;

use std::io::Write;
use std::process::{Command, Stdio};
use std::string::String;
use std::{env, format, println};

use super::constants::Constants;
#[cfg(x86_kernels)]
use super::x86;
use crate::Unit;
use term::{Script, Term};

fn is_wrong_somewhere(unit: Unit, text: &str, constants: Constants) -> bool {
    let script = Script::default();
    let is_wrong = |&[x, u]: &[Term; 2]| {
        let known = script.text_until(u);
        is_satisfiable(&format!("{known}\n(assert (not (is_{unit} {x} {u})))"))
    };
    interpreter::run(&script, text, constants)
        .iter()
        .any(is_wrong)
}

fn prove(name: &str, unit: Unit, text: &str) {
    let right = Constants::of::<f64>();
    assert!(
        !is_wrong_somewhere(unit, text, right),
        "{name} {unit} is wrong"
    );

    // A screen is only as good as its branch.
    for (at, jump) in text.match_indices("jnz 5f\n") {
        let unscreened = [&text[..at], &text[at + jump.len()..]].concat();
        assert!(
            is_wrong_somewhere(unit, &unscreened, right),
            "{name} {unit} survives the loss of a jump"
        );
    }

    // This also shows that the assumptions can be met. uls has no φ, so its masks are changed.
    for change in [-1, 1] {
        let off = |bits: u64| bits.wrapping_add_signed(change);
        let wrong = match unit {
            Unit::Ufp => Constants {
                phi: off(right.phi),
                ..right
            },
            Unit::Ulp => Constants {
                scaled_phi: off(right.scaled_phi),
                ..right
            },
            Unit::Uls => Constants {
                magnitude: off(right.magnitude),
                ..right
            },
        };
        assert!(
            is_wrong_somewhere(unit, text, wrong),
            "{name} {unit} survives a wrong constant"
        );
    }
    println!("proved: {name} {unit}");
}

/// Whether the step's arithmetic can meet a subnormal if every input is zero, or at least `least` in magnitude.
#[cfg(x86_kernels)]
fn meets_a_subnormal(text: &str, least: u64, constants: Constants) -> bool {
    let script = Script::default();
    let results = interpreter::run(&script, text, constants);
    let &[_, last] = results.last().expect("a step has a result");
    let is_ordinary = |x| {
        format!("(assert (or (fp.isZero (float {x})) (bvuge (magnitude {x}) #x{least:016x})))\n")
    };
    let inputs: String = script
        .inputs_until(last)
        .into_iter()
        .map(is_ordinary)
        .collect();
    let (known, condition) = (
        script.text_until(last),
        script.meets_a_subnormal_until(last),
    );
    is_satisfiable(&format!("{known}\n{inputs}(assert {condition})"))
}

/// The lifted steps are right, and meet no subnormal. Nor do Rump's, on the values that a sample lets by.
#[cfg(x86_kernels)]
fn prove_for_intel(name: &str, rump: &[(Unit, &str)], lifted: &[(Unit, &str)]) {
    let right = Constants::of::<f64>();
    for &(unit, text) in lifted {
        assert!(
            !is_wrong_somewhere(unit, text, right),
            "{name} lifted {unit} is wrong"
        );
        assert!(
            !meets_a_subnormal(text, 0, right),
            "{name} lifted {unit} meets a subnormal"
        );
        let short_lift = Constants {
            small: right.small - right.min_normal,
            twice_small: right.small,
            ..right
        };
        assert!(
            is_wrong_somewhere(
                unit,
                text,
                Constants {
                    magnitude: right.magnitude - 1,
                    ..right
                }
            ) && meets_a_subnormal(text, 0, short_lift),
            "{name} lifted {unit} survives a wrong constant"
        );
        println!("proved: {name} lifted {unit}, without subnormals");
    }
    for &(unit, text) in rump {
        let least = right.least_without_subnormals(unit);
        assert!(
            !meets_a_subnormal(text, least, right) && meets_a_subnormal(text, least - 1, right),
            "{name} {unit} is sampled for the wrong values"
        );
    }
}

/// Asks the program in `SMT_SOLVER`, which reads a query from standard input.
fn is_satisfiable(query: &str) -> bool {
    let program = env::var("SMT_SOLVER").unwrap_or("bitwuzla".into());
    let solver = Command::new(&program)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn();
    let mut solver = solver.unwrap_or_else(|cause| panic!("cannot run `{program}`: {cause}"));
    let input = solver.stdin.as_mut().unwrap();
    writeln!(input, "{}{query}\n(check-sat)", include_str!("model.smt2")).unwrap();
    match String::from_utf8_lossy(&solver.wait_with_output().unwrap().stdout).trim() {
        "sat" => true,
        "unsat" => false,
        other => panic!("the solver said `{other}`"),
    }
}

fn prove_assembly(name: &str, steps: &[(Unit, &str)]) {
    for &(unit, text) in steps {
        prove(name, unit, text);
    }
}

#[cfg(neon_kernels)]
#[test]
#[ignore = "needs an SMT solver"]
fn neon() {
    prove_assembly("neon", &super::neon::STEPS);
}

#[cfg(x86_kernels)]
#[test]
#[ignore = "needs an SMT solver"]
fn sse2() {
    prove_assembly("sse2", &x86::sse2::STEPS);
    prove_for_intel("sse2", &x86::sse2::STEPS, &x86::intel::sse2::STEPS);
}

#[cfg(x86_kernels)]
#[test]
#[ignore = "needs an SMT solver"]
fn avx2() {
    prove_assembly("avx2", &x86::avx2::STEPS);
    prove_for_intel("avx2", &x86::avx2::STEPS, &x86::intel::avx2::STEPS);
}

#[cfg(x86_kernels)]
#[test]
#[ignore = "needs an SMT solver"]
fn avx512() {
    prove_assembly("avx512", &x86::avx512::STEPS);
    prove_for_intel("avx512", &x86::avx512::STEPS, &x86::intel::avx512::STEPS);
}
