//! The triples that one focus node and one shape add to a fragment.

use oxrdf::{NamedNode, Term, Triple};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::{Store, TripleId};
use shapefrag_graph::terms::Terms;
use shapefrag_graph::terms::text::{TermWriter, push_term};
use shapefrag_graph::write::in_pieces;
use shapefrag_validator::Graph;
use shapefrag_validator::engine::Judged;
use shapefrag_validator::engine::Program;
use std::io::{self, Write};

/// The triples that show one verdict: that of one shape on one focus node.
#[derive(Debug, Clone)]
pub struct Neighborhood {
    graph: Graph,
    focus_node: Term,
    shape: Term,
    triples: Vec<TripleId>,
}

impl Neighborhood {
    /// The node that was checked.
    pub fn focus_node(&self) -> &Term {
        &self.focus_node
    }

    /// The shape that it was checked against. A request is named by its text, as a literal.
    pub fn shape(&self) -> &Term {
        &self.shape
    }

    /// The triples, grouped by subject.
    pub fn triples(&self) -> impl Iterator<Item = Triple> + '_ {
        let store = self.graph.store();
        store.triples(self.triples.iter().copied()).map(|triple| store.terms.triple(triple))
    }
}

pub(crate) struct Provenance {
    /// By focus node, then by shape.
    pub neighborhoods: Vec<Neighborhood>,
}

impl Provenance {
    pub fn new(program: &Program<'_>, mut found: Vec<(Judged, Vec<TripleId>)>) -> Self {
        found.sort_unstable_by_key(|(target, _)| (target.node, target.shape));
        let neighborhood = |(target, triples): (Judged, _)| Neighborhood {
            graph: program.universe.graph.clone(),
            focus_node: program.universe.term(target.node),
            shape: program.schema[target.shape].node.clone(),
            triples,
        };
        Self { neighborhoods: found.into_iter().map(neighborhood).collect() }
    }
}

pub(crate) fn write_quads(
    writer: &mut dyn Write,
    provenance: &Provenance,
    store: &Store,
) -> io::Result<()> {
    let terms = TermWriter::new(&store.terms, None);
    let by_node = provenance.neighborhoods.chunk_by(|a, b| a.focus_node == b.focus_node);
    in_pieces(writer, by_node, |_, nodes, out| {
        for neighborhoods in nodes {
            let mut ending = String::new();
            push_term(&mut ending, graph_name(&neighborhoods[0].focus_node).as_ref(), None);
            let mut ids: Vec<_> =
                neighborhoods.iter().flat_map(|own| &own.triples).copied().collect();
            ids.sort_unstable();
            ids.dedup();
            for triple in store.triples(ids.into_iter()) {
                for part in triple {
                    terms.push(out, part);
                    out.push(' ');
                }
                out.extend([&ending, " .\n"]);
            }
        }
    })?;
    writer.flush()
}

/// A literal cannot name a graph, so a `data:` IRI that holds it does.
fn graph_name(node: &Term) -> Term {
    if node.is_named_node() || node.is_blank_node() {
        return node.clone();
    }
    let encode = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    NamedNode::new_unchecked(format!(
        "data:,{}",
        node.to_string().bytes().map(encode).collect::<String>()
    ))
    .into()
}
