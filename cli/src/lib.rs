//! The `shapefrag` command. The library API is in `shapefrag-validator` and `shapefrag-fragments`.

mod args;
mod commands;
mod data;
mod formats;
mod inference;
mod inputs;
mod iri;
mod output;
mod pyshacl;
mod reporting;
mod selection;
mod server;
mod terminal;

use args::{Cli, Command};
use clap::Parser;
use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use terminal::Terminal;

/// The exit status when there is no answer.
const COULD_NOT_TELL: u8 = 2;

/// Runs the command and returns its exit status. The Python package starts it through this.
#[doc(hidden)]
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<_> = arguments.into_iter().collect();
    // The standard hook would speak of threads and backtraces, and end with a status of its own.
    std::panic::set_hook(Box::new(|panic| {
        terminal::say(&format!("error: a bug in shapefrag: {panic}").replace('\n', " "))
    }));
    if arguments.get(1).is_some_and(|own| own == "pyshacl") {
        return catch_unwind(|| pyshacl::run(&arguments[2..])).unwrap_or(COULD_NOT_TELL);
    }
    if let Some(hint) = pyshacl::hint(&arguments) {
        terminal::say(&hint);
        return COULD_NOT_TELL;
    }
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    let terminal = Terminal::new(&cli.common);
    let outcome = catch_unwind(AssertUnwindSafe(|| dispatch(cli, &terminal)));
    match outcome.unwrap_or_else(|_| Err(anyhow::anyhow!("the job was given up"))) {
        Ok(conforms) => u8::from(!conforms),
        Err(error) => {
            terminal.error(&error);
            COULD_NOT_TELL
        }
    }
}

/// Whether the data conforms, or the job is done.
fn dispatch(cli: Cli, terminal: &Terminal) -> anyhow::Result<bool> {
    if let Some(threads) = cli.common.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
    }
    match cli.command {
        Command::Validate(args) => commands::validate::run(&args, terminal),
        Command::Fragment(args) => commands::fragment::run(&args, terminal).map(|()| true),
        Command::Explain(args) => commands::explain::run(&args, terminal),
        Command::Infer(args) => commands::infer::run(&args, terminal).map(|()| true),
        Command::Sparql(args) => commands::sparql::run(&args, terminal).map(|()| true),
        Command::Serve(args) => commands::serve::run(&args, terminal).map(|()| true),
        Command::Pyshacl => anyhow::bail!("`pyshacl` must be the first argument"),
        Command::Completions { shell } => commands::completions(shell).map(|()| true),
    }
}
