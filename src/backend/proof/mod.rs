//! Proofs that each binary64 step gives the definition on all 2^64 patterns. `.ci/prove` runs them.
//!
//! The terms come from the kernels' own code and constants. `model.smt2` stands in for the CPU.

mod interpreter;
mod term;

use std::io::Write;
use std::process::{Command, Stdio};
use std::string::String;
use std::vec::Vec;
use std::{env, format, println};

use super::constants::Constants;
use crate::Unit;
use term::{Script, Term};

/// `step` returns each input with its result.
fn prove(name: &str, unit: Unit, step: impl Fn(&Script, Constants) -> Vec<[Term<'_>; 2]>) {
    let is_wrong_somewhere = |constants| {
        let script = Script::default();
        let results = step(&script, constants);
        let is_wrong = |[x, u]: &[Term; 2]| {
            is_satisfiable(&format!(
                "{}\n(assert (not (is_{unit} {x} {u})))",
                script.text()
            ))
        };
        results.iter().any(is_wrong)
    };
    let right = Constants::of::<f64>();
    assert!(!is_wrong_somewhere(right), "{name} {unit} is wrong");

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
            is_wrong_somewhere(wrong),
            "{name} {unit} survives a wrong constant"
        );
    }
    println!("proved: {name} {unit}");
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
        prove(name, unit, |script, c| interpreter::run(script, text, c));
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
    prove_assembly("sse2", &super::x86::sse2::STEPS);
}

#[cfg(x86_kernels)]
#[test]
#[ignore = "needs an SMT solver"]
fn avx2() {
    prove_assembly("avx2", &super::x86::avx2::STEPS);
}

#[cfg(x86_kernels)]
#[test]
#[ignore = "needs an SMT solver"]
fn avx512() {
    use super::x86::avx512::{is_modest, quick_ufp, ufp, ulp, uls};

    for unit in [Unit::Ufp, Unit::Ulp, Unit::Uls] {
        prove("avx512", unit, |script, c| {
            let x = script.unknown();
            std::vec![[x, [ufp, ulp, uls][unit as usize](x, c)]]
        });
    }
    prove("avx512", Unit::Ufp, |script, c| {
        let block = [(); 8].map(|()| script.unknown());
        assert!(is_modest(block, c));
        block.map(|x| [x, quick_ufp(x, c)]).into()
    });
}
