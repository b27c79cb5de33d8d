//! The Python package beside the command, as whole processes.

use crate::measure::{self, Run, median, print_head};
use crate::tyrol;
use crate::workspace;
use anyhow::{Result, ensure};
use shapefrag_fragments::Syntax;
use std::path::PathBuf;
use std::process::Command;

const OWN_INTERFACE: &str =
    "report = shapefrag.Shapes(shapes).validate(data); report.write(output); count = len(report)";
/// Without rdflib the report is not converted, but its text is still made.
const AS_PYSHACL: &str =
    "sys.modules['rdflib'] = None; count = len(shapefrag.validate(data, shacl_graph=shapes)[1])";

#[derive(clap::Args)]
pub struct Options {
    /// A Python that has a release build of the package
    #[arg(default_value = "python3")]
    python: PathBuf,
    #[arg(long, default_value_t = 11)]
    runs: usize,
}

pub fn run(options: &Options) -> Result<()> {
    let (data, shapes) =
        (workspace::tourism(1_000_000, Syntax::NTriples)?, tyrol::shapes::merged_file(true)?);
    let mut commands =
        vec![("The command", measure::validate(&workspace::shapefrag()?, &data, &shapes)?)];
    for (name, script) in [("Shapes.validate", OWN_INTERFACE), ("shapefrag.validate", AS_PYSHACL)] {
        let script = format!(
            "import sys, time, shapefrag; data, shapes, output = sys.argv[1:]; start = time.perf_counter(); \
             {script}; print('call', time.perf_counter() - start, 's\\n', count, 'results', file=sys.stderr)"
        );
        let mut command = Command::new(&options.python);
        command.args(["-c", &script]).args([&data, &shapes, &workspace::scratch("report.ttl")?]);
        commands.push((name, command));
    }
    let mut runs: Vec<Vec<Run>> = commands.iter().map(|_| Vec::new()).collect();
    for _ in 0..options.runs {
        for ((_, command), runs) in commands.iter_mut().zip(&mut runs) {
            runs.push(Run::of(command)?);
            _ = std::fs::remove_file(workspace::scratch("report.ttl")?);
        }
    }
    let seconds = |runs: &[Run]| median(runs.iter().map(|run| run.seconds));
    let against = |time: f64| format!("{time:.3} s, {:.2}×", time / seconds(&runs[0]));
    print_head(&["Call", "Whole process", "Without starting Python", "Results"]);
    for ((name, _), own) in commands.iter().zip(&runs) {
        let call =
            Some(median(own.iter().map(|run| run.phase("call")))).filter(|call| !call.is_nan());
        println!(
            "| {name} | {} | {} | {} |",
            against(seconds(own)),
            call.map(against).unwrap_or_default(),
            own[0].results
        );
        ensure!(own[0].results == runs[0][0].results, "the result counts differ");
    }
    Ok(())
}
