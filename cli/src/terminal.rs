//! What goes to standard error: progress, warnings, summaries, timings and errors.

use crate::args::{Color, Common};
use anyhow::{Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use shapefrag_fragments::wording::counted;
use shapefrag_fragments::wording::printable;
use shapefrag_fragments::{Error, Monitor, Warning};
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// Shorter work shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(400);

pub struct Terminal {
    pub monitor: Monitor,
    is_quiet: bool,
    pub is_strict: bool,
    shows_timings: bool,
    color: Color,
}

impl Terminal {
    pub fn new(options: &Common) -> Self {
        Self {
            monitor: Monitor::new(),
            is_quiet: options.quiet,
            is_strict: options.strict,
            shows_timings: options.timings,
            color: options.color,
        }
    }

    pub fn uses_color(&self, is_terminal: bool) -> bool {
        let is_unwanted = || {
            std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
                || std::env::var_os("TERM").is_some_and(|value| value == "dumb")
        };
        match self.color {
            Color::Auto => is_terminal && !is_unwanted(),
            Color::Always => true,
            Color::Never => false,
        }
    }

    /// Runs one phase of the job, with a progress bar if it takes long.
    pub fn phase<T>(&self, name: &str, work: impl FnOnce() -> T) -> T {
        self.timed(name, || {
            std::thread::scope(|scope| {
                let (_running, finished) = mpsc::channel::<()>();
                if !self.is_quiet && io::stderr().is_terminal() {
                    scope.spawn(move || self.show_progress(name, &finished));
                }
                work()
            })
        })
    }

    /// Runs a phase that may write to the screen, where a bar would be in the way.
    pub fn timed<T>(&self, name: &str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let outcome = work();
        if self.shows_timings {
            say(&format!("{name:<10} {:>9.3} s", start.elapsed().as_secs_f64()));
        }
        outcome
    }

    fn show_progress(&self, name: &str, finished: &mpsc::Receiver<()>) {
        let (bar, mut wait) = (ProgressBar::new(1000).with_message(name.to_owned()), PATIENCE);
        while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            let progress = self.monitor.progress().filter(|&part| part < 1.0);
            let template = match progress {
                Some(_) => "{msg:10} {bar:40} {percent:>3}% {elapsed}",
                None => "{msg:10} {spinner} {elapsed}",
            };
            bar.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
            bar.set_position((progress.unwrap_or(0.0) * 1000.0) as u64);
            bar.tick();
            wait = Duration::from_millis(100);
        }
        bar.finish_and_clear();
    }

    /// Fails under `--strict`.
    pub fn warn(&self, warnings: &[Warning]) -> Result<()> {
        if self.is_strict && !warnings.is_empty() {
            warnings.iter().for_each(|warning| self.show("error", "1;31", warning));
            bail!("--strict turned {} into errors", counted(warnings.len(), "warning"));
        }
        if !self.is_quiet {
            warnings.iter().for_each(|warning| self.show("warning", "1;33", warning));
        }
        Ok(())
    }

    pub fn summary(&self, text: &str) {
        if !self.is_quiet {
            say(text);
        }
    }

    pub fn error(&self, error: &anyhow::Error) {
        self.labelled("error", "1;31", &format!("{error:#}"));
        error.downcast_ref().and_then(Error::excerpt).into_iter().for_each(say);
    }

    fn show(&self, label: &str, color: &str, warning: &Warning) {
        self.labelled(label, color, &warning.to_string());
        warning.excerpt().into_iter().for_each(say);
    }

    fn labelled(&self, label: &str, color: &str, text: &str) {
        if self.uses_color(io::stderr().is_terminal()) {
            say(&format!("\x1B[{color}m{label}:\x1B[0m {}", printable(text)));
        } else {
            say(&format!("{label}: {}", printable(text)));
        }
    }
}

/// Unlike `eprintln!`, this survives a closed pipe.
pub fn say(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
