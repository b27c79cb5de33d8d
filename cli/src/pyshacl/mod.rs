//! `shapefrag pyshacl`. Scripts depend on its statuses and on the first words of its complaints.

mod args;

use crate::COULD_NOT_TELL;
use crate::args::Selection;
use crate::output::{Output, Outputs};
use crate::reporting::allowing;
use crate::selection;
use crate::terminal::say;
use anyhow::{Result, bail};
use args::{Args, Chosen, Format, ONE_DASH};
use shapefrag_compat::{Job, Outcome, Settings, is_failure, source, write_dataset};
use shapefrag_fragments::wording::printable;
use shapefrag_fragments::{
    Error, ErrorKind, Graph, Loader, Monitor, Resolver, Shapes, Source, Syntax, Validator, Warning,
};
use std::ffi::OsString;
use std::path::Path;

const FAILS: u8 = 1;
const NOT_SUPPORTED: u8 = 3;

pub fn run(arguments: &[OsString]) -> u8 {
    let args = match Args::read(arguments) {
        Ok(args) => args,
        Err(error) => {
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    if args.server {
        say("Validator feature is not implemented:\npySHACL's server; see `shapefrag serve`");
        return NOT_SUPPORTED;
    }
    if let Some(complaint) = misfit(&args) {
        say(&format!("Input Error. {complaint}"));
        return FAILS;
    }
    Run::start(&args).map_or_else(|error| complain(&error), |conforms| u8::from(!conforms))
}

/// An error for a flag of pySHACL's that another subcommand would take for `-s`, `-e` or `-i` and a value.
pub fn hint(arguments: &[OsString]) -> Option<String> {
    let mut flags = arguments.iter().take_while(|own| *own != "--").filter_map(|own| own.to_str());
    let is_foreign =
        |flag: &&str| ONE_DASH.iter().any(|own| own.0 == *flag) && !Path::new(&flag[2..]).exists();
    let flag = flags.find(is_foreign)?;
    Some(format!("error: {flag} is a flag of pySHACL; `shapefrag pyshacl` takes its command line"))
}

fn misfit(args: &Args) -> Option<String> {
    let is_web = |name: &str| {
        ["http:", "https:"].iter().any(|own| name.trim().to_lowercase().starts_with(own))
    };
    match &args.data[..] {
        [] => Some("No DataGraph file or endpoint supplied.".to_owned()),
        [url] if args.sparql_mode && is_web(url) && args.shapes.is_some() && !args.rules => None,
        _ if args.sparql_mode => {
            Some("-q validates one http: or https: endpoint, and needs -s.".to_owned())
        }
        names => {
            let missing = names.iter().find(|&name| name != "-" && !Path::new(name).exists())?;
            Some(format!("DataGraph file not found.\n{}", printable(missing)))
        }
    }
}

fn complain(error: &anyhow::Error) -> u8 {
    let own = error.downcast_ref::<Error>();
    let (heading, status) = match own.map(Error::kind) {
        Some(ErrorKind::Io | ErrorKind::Syntax) => ("Input Error.", FAILS),
        Some(ErrorKind::Shapes) => ("Validator encountered a Shape Load Error:", COULD_NOT_TELL),
        Some(ErrorKind::Unsupported) => ("Validator feature is not implemented:", NOT_SUPPORTED),
        _ => ("Validator encountered a Runtime Error:", COULD_NOT_TELL),
    };
    say(heading);
    format!("{error:#}").lines().for_each(|line| say(&printable(line)));
    own.and_then(Error::excerpt).into_iter().for_each(say);
    status
}

fn warn(warnings: &[Warning]) {
    for warning in warnings {
        say(&format!("warning: {}", printable(&warning.to_string())));
        warning.excerpt().into_iter().for_each(say);
    }
}

fn warned(shapes: Shapes) -> Shapes {
    warn(shapes.warnings());
    shapes
}

struct Run<'a> {
    args: &'a Args,
    job: Job,
    loader: Loader,
    monitor: Monitor,
    output: Output,
    /// Those of `-s`, once they are read.
    shapes: Option<Shapes>,
    ontology: Option<Graph>,
}

impl<'a> Run<'a> {
    /// Whether all data conforms.
    fn start(args: &'a Args) -> Result<bool> {
        let inputs = args.data.iter().chain(&args.shapes).chain(&args.ont_graph).map(Path::new);
        let output =
            Outputs::new(inputs.collect()).open(args.output.as_ref().and_then(Option::as_deref))?;
        if args.iterate_rules && !(args.advanced || args.rules) {
            warn(&[Warning::new("-it has no effect without -a")]);
        }
        let mappings = args.mappings.iter();
        let resolver =
            mappings.fold(Resolver::new(), |own, (iri, path)| own.with_mapping(iri, path));
        let contexts = resolver.clone().with_local_files(true).with_network(args.allow_network);
        let settings = Settings {
            entailments: args.inference.entailments().to_vec(),
            advanced: args.advanced || args.rules,
            keeps_sparql_targets: false,
            iterate_rules: args.iterate_rules,
            meta_shacl: args.metashacl,
            js: args.js,
            imports: args.imports || args.allow_network,
            sparql_mode: args.sparql_mode,
        };
        let (job, loader) = (Job { settings, resolver }, Loader::new().with_resolver(contexts));
        let monitor = Monitor::new();
        let mut run = Self { args, job, loader, monitor, output, shapes: None, ontology: None };
        let conforms = run.all()?;
        Output::commit_all([run.output])?;
        Ok(conforms)
    }

    fn all(&mut self) -> Result<bool> {
        let args = self.args;
        if let Some(name) = &args.ont_graph {
            let graph = self.load([source(name)?], args.ont_file_format, false)?;
            let (ontology, warnings) = self.job.ontology(&graph, &self.monitor)?;
            warn(&warnings);
            self.ontology = Some(ontology);
        }
        if args.rules {
            return self.expand().map(|()| true);
        }
        if !args.validate_each {
            return self.validate(&args.data);
        }
        let mut conforms = true;
        for (index, name) in args.data.chunks(1).enumerate() {
            self.print(&format!("=== Validation result for {index} ===\n"))?;
            conforms &= self.validate(name)?;
            self.print("\n")?;
        }
        Ok(conforms)
    }

    fn expand(&mut self) -> Result<()> {
        if self.args.format == Format::Table {
            bail!("--rules writes RDF, and no table");
        }
        let (data, validator) = self.prepare(&self.args.data)?;
        let said = data.warnings().len();
        let graph = self.job.expand(&validator, data, self.ontology.as_ref())?;
        warn(&graph.warnings()[said..]);
        let syntax = self.args.format.syntax().unwrap_or(Syntax::TriG);
        self.output.write(|writer| write_dataset(writer, &graph, syntax))
    }

    fn validate(&mut self, names: &[String]) -> Result<bool> {
        let outcome = match self.outcome(names) {
            Err(error) if error.downcast_ref().is_some_and(is_failure) => {
                let heading = "Validator generated a Validation Failure result:";
                return self.print(&format!("{heading}\n{error}\n")).map(|()| false);
            }
            outcome => outcome?,
        };
        match (self.args.format, self.args.format.syntax()) {
            (_, Some(syntax)) => self.output.write(|writer| outcome.write(writer, syntax)),
            (Format::Table, _) => self.print(&outcome.table()),
            _ => self.print(&outcome.text()),
        }?;
        Ok(outcome.report.conforms())
    }

    fn outcome(&mut self, names: &[String]) -> Result<Outcome> {
        let (data, validator) = self.prepare(if self.args.sparql_mode { &[] } else { names })?;
        let said = data.warnings().len();
        let outcome = match self.args.sparql_mode {
            true => self.job.ask(&validator, names[0].trim(), self.ontology.is_some()),
            false => self.job.validate(&validator, data, self.ontology.as_ref()),
        }?;
        warn(&outcome.data.warnings()[said..]);
        warn(outcome.report.warnings());
        Ok(outcome)
    }

    /// The data in the files of these `names`, and its validator.
    fn prepare(&mut self, names: &[String]) -> Result<(Graph, Validator)> {
        let args = self.args;
        if let Some(name) = args.shapes.as_ref().filter(|_| self.shapes.is_none()) {
            let graph = self.load([source(name)?], args.shacl_file_format, true)?;
            self.shapes =
                Some(warned(self.job.shapes(&graph, Default::default(), &self.monitor)?));
        }
        let file = |name: &String| if name == "-" { source(name) } else { Ok(Source::path(name)) };
        let files = names.iter().map(file).collect::<Result<Vec<_>, _>>()?;
        let data = self.load(files, args.data_file_format, self.shapes.is_none())?;
        let shapes = match &self.shapes {
            Some(shapes) => shapes.clone(),
            None => warned(self.job.shapes_in_data(&data, &self.monitor)?),
        };
        let list = |names: &Option<Option<String>>| {
            let names = names.iter().flatten().flat_map(|own| own.split(',')).map(str::trim);
            names.filter(|own| !own.is_empty()).map(str::to_owned).collect()
        };
        let selection =
            Selection { focus: list(&args.focus), shape: list(&args.shape), prefixes: Vec::new() };
        let validator = selection::validator(&shapes, &data, &selection, &self.monitor)?;
        let validator = allowing(validator, args.allow_infos, args.allow_warnings);
        Ok((data, validator.with_abort_on_first(args.abort)))
    }

    fn load(
        &self,
        sources: impl IntoIterator<Item = Source>,
        syntax: Chosen,
        has_shapes: bool,
    ) -> Result<Graph> {
        let sources =
            sources.into_iter().map(|own| syntax.0.into_iter().fold(own, Source::with_syntax));
        let graph = self.loader.clone().with_locations(has_shapes).load(sources)?;
        warn(graph.warnings());
        Ok(graph)
    }

    fn print(&mut self, text: &str) -> Result<()> {
        self.output.write(|writer| writer.write_all(text.as_bytes()))
    }
}
