use oxrdf::{Quad, Term, Triple, Variable};
use shapefrag_graph::Monitor;
use shapefrag_graph::read::{Loader, Source};
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::store::{Graph, HasStore};
use shapefrag_graph::terms::Terms;
use shapefrag_query::{Dataset, Evidence, Form, Halt, Query, Runner, Setting, Want};
use std::collections::BTreeMap;
use std::sync::Arc;

pub const PREFIXES: &str =
    "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> ";

pub type Row = BTreeMap<String, Term>;

#[derive(Default)]
pub struct Answer {
    pub rows: Vec<Row>,
    pub constructed: Vec<Triple>,
    /// In a run for evidence: that of each row, and of there being no others.
    pub keeps: Vec<Vec<Triple>>,
    pub bars: Vec<Triple>,
}

pub fn graph_of(quads: impl IntoIterator<Item = Quad>) -> Graph {
    Loader::new().load([Source::quads(quads)]).unwrap()
}

pub fn parse(trig: &str) -> Vec<Quad> {
    let (parser, text) =
        (oxrdfio::RdfParser::from_format(oxrdfio::RdfFormat::TriG), format!("{PREFIXES}{trig}"));
    parser.for_slice(&text).map(Result::unwrap).collect()
}

pub fn compile(text: &str, setting: &Setting<'_>) -> Result<Arc<Query>, String> {
    let query = Query::compile(text, setting, &mut |iri| Err(format!("no function {iri}").into()));
    query.map(Arc::new).map_err(|invalid| format!("{invalid:?}"))
}

/// Compiles a query that is given `$this`, as that of a shape is.
pub fn compile_for_this(text: &str) -> Result<Arc<Query>, String> {
    let given = [Variable::new_unchecked("this")];
    compile(text, &Setting { given: &given, mandatory: 1, varying: 1, ..Setting::default() })
}

pub fn answer(query: &Arc<Query>, graph: &Graph) -> Result<Answer, Halt> {
    Ok(answers(query, graph, &[None], Want::Solutions)?.remove(0))
}

/// Runs the query for each value of `$this`, with what the runs before have left in the caches.
pub fn answers(
    query: &Arc<Query>,
    graph: &Graph,
    focus_nodes: &[Option<Term>],
    want: Want,
) -> Result<Vec<Answer>, Halt> {
    let (mut universe, monitor) = (Universe::new(graph), Monitor::new());
    let mut dataset = Dataset::new(&universe, &[]);
    let id = dataset.bind(query, &mut universe);
    let given: Vec<_> =
        focus_nodes.iter().map(|node| Some(universe.intern(node.as_ref()?))).collect();
    let mut runner = Runner::new(&dataset, &universe, &monitor);
    let run = |this: Option<_>| {
        let mut answer = Answer::default();
        runner.run(id, this.into_iter(), want, &mut |mut solution| {
            let columns = query.outline().columns.iter().enumerate();
            let cells =
                columns.filter_map(|(at, name)| Some((name.as_str().into(), solution.term(at)?)));
            answer.rows.push(cells.collect());
            if query.form() == Form::Construct {
                answer.constructed.extend(solution.triples());
            }
            if want == Want::Evidence {
                answer.keeps.push(triples(&solution.evidence()?, graph));
            }
            Ok(())
        })?;
        answer.bars = triples(&runner.evidence_of_no_others()?, graph);
        Ok(answer)
    };
    given.into_iter().map(run).collect()
}

fn triples(evidence: &Evidence, graph: &Graph) -> Vec<Triple> {
    let store = graph.store();
    let own = store.triples(evidence.triples.iter().copied()).map(|ids| store.terms.triple(ids));
    own.chain(evidence.shared.iter().flat_map(|(_, piece)| triples(piece, graph))).collect()
}

/// The term with a number's value in place of its lexical form, which the standard leaves open.
pub fn by_value(term: &Term) -> Term {
    match term {
        Term::Literal(literal)
            if ["#integer", "#decimal", "#float", "#double", "#int"]
                .iter()
                .any(|name| literal.datatype().as_str().ends_with(name))
                && let Ok(number) = literal.value().parse::<f64>() =>
        {
            oxrdf::Literal::new_typed_literal(format!("{:.12e}", number + 0.0), literal.datatype())
                .into()
        }
        other => other.clone(),
    }
}

pub fn shown(row: &Row) -> String {
    row.iter().map(|(name, term)| format!("?{name}={} ", by_value(term))).collect()
}

pub fn sorted(rows: &[Row]) -> Vec<String> {
    let mut rows: Vec<_> = rows.iter().map(shown).collect();
    rows.sort();
    rows
}
