//! What a query cites suffices: it gives the same answer in any graph between that and the data.

use crate::generate::{Generator, NODES};
use crate::support::*;
use oxrdf::{GraphName, NamedNode, Quad, Term, Triple};
use shapefrag_query::Want;

#[test]
fn evidence_suffices_for_random_queries() {
    let node = |name: &str| NamedNode::new_unchecked(name.replace(':', "http://example.org/"));
    let focus_nodes = NODES.map(|name| Some(Term::from(node(name))));
    let (mut cited, mut all, mut barred) = (0, 0, 0);
    for seed in 0..2_000 {
        let mut generator = Generator::new(seed);
        generator.has_this = seed % 4 != 0;
        let (data, text) = (generator.graph(), format!("{PREFIXES}{}", generator.query()));
        let (quads, query) = (parse(&data), compile_for_this(&text).unwrap());
        let graph = graph_of(quads.clone());
        let [plain, found] = [Want::Solutions, Want::Evidence]
            .map(|want| answers(&query, &graph, &focus_nodes, want).unwrap());
        for (index, found) in found.iter().enumerate() {
            let context = format!("seed {seed} at {}: {text}\n{data}", NODES[index]);
            let rows = sorted(&found.rows);
            assert_eq!(rows, sorted(&plain[index].rows), "{context}");
            let mut rows_with = |evidence: &[Triple], share: f32| {
                let others = quads.iter().filter(|_| generator.rng.f32() < share).cloned();
                let evidence =
                    evidence.iter().map(|triple| triple.clone().in_graph(GraphName::DefaultGraph));
                let part: Vec<Quad> = evidence.chain(others).collect();
                let answers =
                    answers(&query, &graph_of(part), &focus_nodes[index..=index], Want::Solutions);
                sorted(&answers.unwrap()[0].rows)
            };
            for share in [0.0, 0.6] {
                let new = rows_with(&found.bars, share).into_iter().find(|row| !rows.contains(row));
                assert_eq!(new, None, "a new solution; {context}");
                for (row, keep) in found.rows.iter().zip(&found.keeps).take(2) {
                    assert!(
                        rows_with(keep, share).contains(&shown(row)),
                        "{} is lost; {context}",
                        shown(row)
                    );
                    (cited, all) = (cited + keep.len(), all + quads.len());
                }
            }
            assert!(query.is_fragile() || found.bars.is_empty(), "{context}");
            barred += usize::from(!found.bars.is_empty());
        }
    }
    assert!(barred > 500 && 4 * cited < all, "{barred} with bars; {cited} of {all} cited");
}
