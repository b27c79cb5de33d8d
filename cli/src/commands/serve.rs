//! `shapefrag serve`.

use crate::args::ServeArgs;
use crate::inputs::{Inputs, Keep, Needs};
use crate::server::{self, Served};
use crate::terminal::Terminal;
use anyhow::{Context, Result};
use shapefrag_fragments::wording::counted;
use std::io;
use std::net::TcpListener;
use tokio::sync::oneshot;

pub fn run(args: &ServeArgs, terminal: &Terminal) -> Result<()> {
    // A port that is taken shows before a long load.
    let listener =
        TcpListener::bind(&args.bind).with_context(|| format!("cannot listen on {}", args.bind))?;
    listener.set_nonblocking(true)?;
    let address = listener.local_addr()?;
    let keep = if args.allow_sparql { Keep::GraphNames } else { Keep::Nothing };
    let inputs = Inputs::load(&args.data, &args.shapes, Needs::new(keep, &[]), terminal)?;
    let triples = counted(inputs.graph.len(), "triple");
    let served =
        terminal.timed("index", || Served::new(inputs, args, address, terminal.is_strict))?;
    let router = server::router(served, &args.cors)?;

    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(async {
        let listener = tokio::net::TcpListener::from_std(listener)?;
        let mut signals = Signals::listen()?;
        terminal.summary(&format!("Serving {triples} at http://{address}/"));
        let (stop, stopped) = oneshot::channel();
        let serving = server::serve(listener, router, args.timeout, async { _ = stopped.await });
        // Open requests may finish, unless a second signal comes or a client just idles.
        let stopping = async {
            signals.next().await;
            _ = stop.send(());
            _ = tokio::time::timeout(args.timeout + server::QUEUE_TIME, signals.next()).await;
        };
        tokio::select! {
            () = serving => {}
            () = stopping => {}
        }
        io::Result::Ok(())
    });
    runtime.shutdown_background();
    Ok(outcome?)
}

#[cfg(unix)]
struct Signals([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl Signals {
    fn listen() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]))
    }

    async fn next(&mut self) {
        let [interrupt, terminate] = &mut self.0;
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}

#[cfg(windows)]
struct Signals(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl Signals {
    fn listen() -> io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    async fn next(&mut self) {
        self.0.recv().await;
    }
}
