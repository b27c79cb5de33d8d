//! The Python package beside the command, as whole processes.

use crate::measure::{self, Run, median, print_head};
use crate::workspace;
use anyhow::{Result, ensure};
use std::path::PathBuf;
use std::process::Command;

const OWN_INTERFACE: &str =
    "report = shapefrag.Shapes(shapes).validate(data); report.write(output); count = len(report)";
const AS_PYSHACL: &str = "_, report, text = shapefrag.validate(data, shacl_graph=shapes, serialize_report_graph=True); \
    open(output, 'wb').write(report); count = text[:80].split('(')[1].split(')')[0]";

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
        (workspace::tourism(1_000_000, "nt")?, workspace::tyrol_shapes("all-portable.ttl"));
    let mut commands =
        vec![("The command", measure::validate(&workspace::shapefrag()?, &data, &shapes)?)];
    for (name, script) in [("Shapes.validate", OWN_INTERFACE), ("shapefrag.validate", AS_PYSHACL)] {
        let script = format!(
            "import sys, shapefrag; data, shapes, output = sys.argv[1:]; {script}; print(count, 'results', file=sys.stderr)"
        );
        let mut command = Command::new(&options.python);
        command.args(["-c", &script]).args([&data, &shapes, &workspace::scratch("report.ttl")?]);
        commands.push((name, command));
    }
    let mut runs: Vec<Vec<Run>> = commands.iter().map(|_| Vec::new()).collect();
    for _ in 0..options.runs {
        for ((_, command), runs) in commands.iter_mut().zip(&mut runs) {
            runs.push(Run::of(command)?);
            std::fs::remove_file(workspace::scratch("report.ttl")?)?;
        }
    }
    let seconds = |runs: &[Run]| median(runs.iter().map(|run| run.seconds));
    print_head(&["Call", "Time", "Against the command", "Results"]);
    for ((name, _), own) in commands.iter().zip(&runs) {
        println!(
            "| {name} | {:.3} s | {:.2}× | {} |",
            seconds(own),
            seconds(own) / seconds(&runs[0]),
            own[0].results
        );
        ensure!(own[0].results == runs[0][0].results, "the result counts differ");
    }
    Ok(())
}
