//! Validation and extraction inside a triple store.

mod answer;
mod complaint;
mod http;
mod rows;
mod self_test;

use crate::extractor::{Extraction, Extractor};
use crate::fragment::Fragment;
use crate::sparql::build::*;
use crate::sparql::patterns;
use crate::sparql::results::Results;
use crate::sparql::{Translator, print};
use answer::{Answer, Finished, part};
use oxrdf::{NamedNode, Term};
use rows::{Fault, Row};
use shapefrag_validator::engine::HasOptions;
use shapefrag_validator::vocab::sh;
use shapefrag_validator::{Error, ErrorKind, Report, Result, Validator, Warning};
use spargebra::Query;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression, QueryDataset,
};
use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// A SPARQL endpoint, in place of a [`Graph`](crate::Graph). The store does the work.
///
/// Each job is one query, because blank node labels hold only within one response. An answer
/// that was cut short is an error.
///
/// ```no_run
/// use shapefrag_fragments::{Endpoint, Shapes, Validator};
///
/// let shapes = Shapes::from_path("shapes.ttl")?;
/// let report = Endpoint::new("http://localhost:7878/query").validate(&Validator::new(&shapes))?;
/// # Ok::<(), shapefrag_fragments::Error>(())
/// ```
#[derive(Clone)]
pub struct Endpoint {
    url: String,
    graphs: Vec<NamedNode>,
    /// A user and a password, or a token alone.
    credentials: Option<(Option<String>, String)>,
    timeout: Duration,
    retries: u32,
    is_trusted: bool,
    user_agent: Option<String>,
    /// Whether the first query that the store took had to be a form.
    needs_form: Arc<OnceLock<bool>>,
}

impl Endpoint {
    /// The endpoint at `url`, with its default graph, a time limit of ten minutes and three retries.
    pub fn new(url: impl Into<String>) -> Self {
        Self {
            url: url.into(),
            graphs: Vec::new(),
            credentials: None,
            timeout: Duration::from_secs(600),
            retries: 3,
            is_trusted: false,
            user_agent: None,
            needs_form: Arc::default(),
        }
    }

    /// Uses the union of the named graphs that are picked in this way.
    pub fn with_graph(mut self, name: NamedNode) -> Self {
        self.graphs.push(name);
        self
    }

    /// Sends HTTP Basic authentication.
    pub fn with_basic_auth(self, user: impl Into<String>, password: impl Into<String>) -> Self {
        Self { credentials: Some((Some(user.into()), password.into())), ..self }
    }

    /// Sends a bearer token.
    pub fn with_bearer_token(self, token: impl Into<String>) -> Self {
        Self { credentials: Some((None, token.into())), ..self }
    }

    /// Sends this `User-Agent` in place of `shapefrag/VERSION`. Wikimedia asks for a contact in it.
    pub fn with_user_agent(self, user_agent: impl Into<String>) -> Self {
        Self { user_agent: Some(user_agent.into()), ..self }
    }

    /// The time that one request may take, with its whole answer.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// How often to ask again when the store cannot be reached, or answers 429, 502, 503 or 504.
    /// A query that the store says has timed out is not sent again.
    pub fn with_retries(self, retries: u32) -> Self {
        Self { retries, ..self }
    }

    /// Takes, with a warning, the answers of a store that is seen to depart from SPARQL 1.1.
    pub fn with_trust(self, is_trusted: bool) -> Self {
        Self { is_trusted, ..self }
    }

    /// The validation report for the store's data.
    pub fn validate(&self, validator: &Validator) -> Result<Report> {
        Ok(self.ask(validator, true, &[])?.report)
    }

    /// The report and the fragment, and the why-graph if the extractor asks for it.
    pub fn extract(&self, extractor: &Extractor) -> Result<Extraction> {
        if extractor.validator.options().is_explained {
            let message = "the page needs the data in memory, not in an endpoint";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let fragment = extractor.has_fragment.then_some(part::FRAGMENT);
        let parts: Vec<_> =
            fragment.into_iter().chain(extractor.has_why.then_some(part::WHY)).collect();
        let Finished { report, why, fragment, .. } =
            self.ask(without_provenance(extractor)?, true, &parts)?;
        Ok(Extraction { report, fragment, why: extractor.has_why.then_some(why), html: None })
    }

    /// The fragment alone.
    pub fn fragment(&self, extractor: &Extractor) -> Result<Fragment> {
        let finished = self.ask(without_provenance(extractor)?, false, &[part::FRAGMENT])?;
        Ok(Fragment { warnings: finished.report.warnings().to_vec(), ..finished.fragment })
    }

    /// The targets that satisfy at least one of their shapes.
    pub fn conforming_nodes(&self, extractor: &Extractor) -> Result<Vec<Term>> {
        Ok(self.ask(&extractor.validator, false, &[part::NODE])?.nodes)
    }

    fn ask(&self, validator: &Validator, reports: bool, parts: &[usize]) -> Result<Finished> {
        if reports && validator.options().has_details {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "details need the data in memory, not in an endpoint",
            ));
        }
        let mut translator = Translator::new(validator.options());
        let roots = translator.roots()?;
        let results = if reports { translator.results_of(&roots)? } else { Results::default() };
        let labelled = |pattern, part| bind(pattern, &var("part"), count(part));
        let mut branches = results.patterns;
        for &part in parts {
            let patterns = roots.iter().map(|root| match part {
                part::NODE => translator.nodes(root, true),
                _ => translator.neighborhoods(root, part == part::FRAGMENT),
            });
            let names: &[&str] = if part == part::NODE { &["node"] } else { &["s", "p", "o"] };
            let pattern = union(patterns.collect::<Result<Vec<_>>>()?.into_iter().flatten());
            branches.extend(pattern.map(|pattern| {
                labelled(select_distinct(pattern, names.iter().copied().map(var).collect()), part)
            }));
        }
        // Counting every node of a store would cost more than most requests do.
        let is_everywhere = !reports && roots.iter().any(|root| root.is_everywhere);
        let counted = match is_everywhere {
            true => Some(bind(unit(), &var("focusNodes"), count(1))),
            false => union(roots.iter().map(|root| root.pattern.clone())).map(count_nodes),
        };
        branches.extend(counted.map(|counted| labelled(counted, part::COUNT)));
        if validator.options().uses_targets() && !roots.iter().any(|root| root.is_everywhere) {
            let claim = triple(var("claimant"), NamedNode::from(sh::SHAPE), var("claimed"));
            branches.push(labelled(claim, part::CLAIM));
        }
        let uses_dollar = translator.patterns.iter().any(|(source, _)| source.contains('$'));
        branches.push(bind(
            labelled(unit(), part::END),
            &var("end"),
            self_test::expression(uses_dollar),
        ));

        self.check_patterns(&translator, validator)?;
        let names =
            ["part", "branch", "node", "remark", "s", "p", "o", "focusNodes", "end"].map(var);
        let variables = names
            .into_iter()
            .chain((1..=results.depth).map(|depth| var(format!("x{depth}"))))
            .collect();
        // The one row with `?end` is sorted last, so an answer that lost its tail is known by that.
        let sorted = GraphPattern::OrderBy {
            inner: union(branches).unwrap_or_else(unit).into(),
            expression: vec![OrderExpression::Asc(of(&var("end")))],
        };
        let mut answer = Answer::default();
        self.select(select_distinct(sorted, variables), validator, |row| {
            answer.take(row, &results.branches)
        })?;
        if !answer.has_ended {
            return Err(self.failure("the store cut its answer short: the last row is missing"));
        }
        if !answer.departures.is_empty() {
            let doubt = format!(
                "the store departs from SPARQL 1.1 on {}, so its answers may be wrong",
                answer.departures.join(" and ")
            );
            if !self.is_trusted {
                return Err(
                    self.failure(format!("{doubt}; use a dump of it, or pass --trust-store"))
                );
            }
            answer.warnings.push(Warning::new(doubt));
        }
        answer.finish(validator)
    }

    /// In a filter, a pattern that the store does not understand would just be false.
    fn check_patterns(&self, translator: &Translator<'_>, validator: &Validator) -> Result<()> {
        let patterns: Vec<_> = translator.patterns.iter().collect();
        let probe = |(index, (source, flags)): (usize, &&(String, String))| {
            let number = Expression::If(
                patterns::matches(literal(""), source, flags).into(),
                count(index).into(),
                count(index).into(),
            );
            bind(unit(), &var("understood"), number)
        };
        let Some(probes) = union(patterns.iter().enumerate().map(probe)) else { return Ok(()) };
        let mut understood = Vec::new();
        self.select(select_distinct(probes, vec![var("understood")]), validator, |row| {
            understood.extend(row.number("understood"));
            Some(())
        })?;
        match (0..patterns.len()).find(|index| !understood.contains(index)) {
            Some(index) => Err(self.failure(format!(
                "the store does not evaluate the pattern {:?}, or cut its answer short",
                patterns[index].0
            ))),
            None => Ok(()),
        }
    }

    fn select(
        &self,
        pattern: GraphPattern,
        validator: &Validator,
        mut take: impl FnMut(&Row) -> Option<()>,
    ) -> Result<()> {
        let dataset = Some(QueryDataset { default: self.graphs.clone(), named: None });
        let query = print::query(
            &Query::Select { dataset, pattern, base_iri: None },
            validator.options().shapes.prefixes(),
        );
        let (monitor, start) = (&validator.options().monitor, Instant::now());
        let outcome = rows::read(self.send(&query, monitor)?, &mut |row| {
            monitor.check().map_err(|error| error.to_string())?;
            take(&row).ok_or_else(|| "a row does not fit the query".to_owned())
        });
        monitor.check()?;
        outcome.map_err(|fault| {
            self.failure(match fault {
                Fault::Broken(_) if start.elapsed() >= self.timeout => self.timed_out(),
                Fault::Broken(cause) => format!("the answer broke off: {cause}"),
                Fault::Complaint(text) => {
                    format!("the store sent an error, not SPARQL results: {text}")
                }
                Fault::Misfit(cause) => format!("the answer is not SPARQL results: {cause}"),
            })
        })
    }
}

fn without_provenance(extractor: &Extractor) -> Result<&Validator> {
    if extractor.has_provenance {
        let message = "a graph for each focus node needs the data in memory; ask the store the `neighborhoods` query";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    Ok(&extractor.validator)
}

fn count_nodes(targets: GraphPattern) -> GraphPattern {
    let count = AggregateExpression::FunctionCall {
        name: AggregateFunction::Count,
        expr: of(&var("node")),
        distinct: true,
    };
    let all = GraphPattern::Group {
        inner: targets.into(),
        variables: Vec::new(),
        aggregates: vec![(var("focusNodes"), count)],
    };
    GraphPattern::Project { inner: all.into(), variables: vec![var("focusNodes")] }
}

/// Shows no secrets.
impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Endpoint")
            .field("graphs", &self.graphs)
            .field("timeout", &self.timeout)
            .finish_non_exhaustive()
    }
}
