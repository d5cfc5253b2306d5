//! Standard output, standard error and the progress bar.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Told how much of the work is done, and of how much if that is known, in bytes.
pub(crate) type Progress<'a> = &'a dyn Fn(u64, Option<u64>);

pub(crate) fn print(text: impl Display) -> Result<()> {
    unless_pipe_closed(writeln!(io::stdout(), "{text}").context("standard output"))
}

/// A reader that has seen enough is no error.
pub(crate) fn unless_pipe_closed(result: Result<()>) -> Result<()> {
    result.or_else(|error| match error.downcast_ref::<io::Error>() {
        Some(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        _ => Err(error),
    })
}

pub(crate) fn tell(message: impl Display) {
    // If standard error is gone, there is nobody left to tell.
    let _ = writeln!(io::stderr(), "ufp: {message}");
}

/// It shows once the work has taken a while, if standard error is a terminal, and goes when it is dropped.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    pub(crate) fn new() -> Bar {
        let bar = ProgressBar::no_length().with_style(style("{spinner} {bytes}"));
        Bar(bar.with_finish(ProgressFinish::AndClear))
    }

    /// It has the arguments of [`Progress`].
    pub(crate) fn show(&self, done: u64, total: Option<u64>) {
        let Bar(bar) = self;
        if bar.elapsed() < Duration::from_millis(300) {
            return;
        }
        if let Some(total) = total.filter(|&total| bar.length() != Some(total)) {
            bar.set_style(style("{wide_bar} {bytes}/{total_bytes}, {eta} left"));
            bar.set_length(total);
        }
        bar.set_position(done);
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("it is well-formed")
}
