//! The `ufp` command: one file per subcommand, and the file formats in `files`.

mod check;
mod diff;
mod files;
mod map;
mod mode;
mod round;
mod rounding;
mod show;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

/// Exact units in the first and last place, and errors in ulps.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
enum Command {
    Show(show::Args),
    Map(map::Args),
    Round(round::Args),
    Diff(Box<diff::Args>),
    Check(check::Args),
}

const EXAMPLES: &str = "\
Examples:
  ufp show 0.1 --format binary32
  ufp map ulp values.npy -o ulps.npy
  ufp round bf16 values.npy -o rounded.npy
  ufp diff got.npy want.npy --max-ulps 1
  ufp check

Exit status: 0 for success, 1 if `diff` or `check` fails its test, 2 for any error.";

fn main() -> ExitCode {
    let passed = match Command::parse_from(show::shield_negative_values(std::env::args_os())) {
        Command::Show(args) => show::run(&args).map(|()| true),
        Command::Map(args) => map::run(&args).map(|()| true),
        Command::Round(args) => round::run(&args).map(|()| true),
        Command::Diff(args) => diff::run(*args),
        Command::Check(args) => check::run(&args),
    };
    match passed {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            terminal::tell(format_args!("{error:#}"));
            ExitCode::from(2)
        }
    }
}
