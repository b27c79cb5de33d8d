//! `wrk` against `shapefrag serve` on loopback, with every answer checked. Linux only.

use crate::measure::print_head;
use crate::tyrol;
use crate::workspace;
use anyhow::{Context, Result, ensure};
use shapefrag_fragments::oxrdf::Term;
use shapefrag_fragments::{Extractor, Graph, Shapes, Syntax, Validator};
use std::fmt::Write;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

const NODES: usize = 5_000;
/// One thread each, so that the script knows which request a response answers.
const CONNECTIONS: &str = "16";

#[derive(clap::Args)]
pub struct Options {
    #[arg(long, default_value_t = 1_000_000)]
    triples: usize,
    /// Of ten seconds each
    #[arg(long, default_value_t = 6)]
    rounds: usize,
}

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub fn run(options: &Options) -> Result<()> {
    let (data, shapes) =
        (workspace::tourism(options.triples, Syntax::NTriples)?, tyrol::shapes::merged_file(true)?);
    let answers = workspace::scratch("answers.lua")?;
    std::fs::write(&answers, expected_answers(&data, &shapes)?)?;

    let mut command = Command::new(workspace::shapefrag()?);
    command.arg("serve").arg(&data).arg("-s").arg(&shapes);
    command.args(["--bind", "127.0.0.1:0", "--max-body", "100000", "--timeout", "0.5"]);
    let mut server = Server(command.stderr(Stdio::piped()).spawn()?);
    let log = BufReader::new(server.0.stderr.take().context("no standard error")?);
    let url =
        log.lines().find_map(|line| Some(line.ok()?.split_once(" triples at ")?.1.to_owned()));
    let url = url.context("the server did not start")?;

    println!(
        "{} generated triples; {} MB at the start.",
        options.triples,
        resident_megabytes(&server)?
    );
    print_head(&[
        "Round",
        "Neighborhoods a second",
        "400",
        "413",
        "503",
        "Wrong answers",
        "Median",
        "Memory",
    ]);
    for round in 1..=options.rounds {
        let mut wrk = Command::new("wrk");
        wrk.args(["-d", "10s", "-t", CONNECTIONS, "-c", CONNECTIONS, "-s"])
            .arg(workspace::own("load.lua"));
        let output = wrk.args([&url, "--"]).arg(&answers).output().context("cannot run wrk")?;
        let text = String::from_utf8(output.stdout)?;
        println!(
            "| {round} {} {} MB |",
            text.lines().last().unwrap_or_default(),
            resident_megabytes(&server)?
        );
        ensure!(
            output.status.success(),
            "some answers were wrong: {}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
    Ok(())
}

/// A Lua table of requests for single nodes, each with the neighborhood that the library gives.
fn expected_answers(data: &Path, shapes: &Path) -> Result<String> {
    let (graph, shapes) = (Graph::from_path(data)?, Shapes::from_path(shapes)?);
    let all = Extractor::new(&shapes).with_provenance(true).fragment(&graph)?;
    let neighborhoods = all.neighborhoods().context("no provenance")?;
    let escape = |term: &Term| {
        term.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect::<String>()
    };
    let mut table = "return {\n".to_owned();
    for neighborhood in neighborhoods.iter().step_by(neighborhoods.len().div_ceil(NODES).max(1)) {
        let (node, shape) = (neighborhood.focus_node(), neighborhood.shape());
        let validator =
            Validator::new(&shapes).with_focus_nodes([node.clone()]).with_shapes([shape.clone()]);
        let mut body = Vec::new();
        Extractor::from(validator).fragment(&graph)?.write(&mut body, Syntax::NTriples)?;
        let path = format!("/fragment?shape={}&focus={}", escape(shape), escape(node));
        writeln!(table, "{{ '{path}', [==[{}]==] }},", String::from_utf8(body)?)?;
    }
    Ok(table + "}\n")
}

fn resident_megabytes(server: &Server) -> Result<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.0.id()))?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next());
    Ok(kibibytes.context("no VmRSS")?.parse::<u64>()? * 1024 / 1_000_000)
}
