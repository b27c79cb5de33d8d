//! The suite's "full compliance": whole reports are equal as graphs.

use crate::manifest::subject;
use anyhow::{Context, Result, ensure};
use oxrdf::graph::CanonicalizationAlgorithm;
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, Graph, Literal, Term, TermRef, Triple};
use shapefrag_validator::vocab::sh;

pub fn same_report(expected: &Graph, actual: &Graph) -> Result<()> {
    let root = actual
        .subject_for_predicate_object(rdf::TYPE, sh::VALIDATION_REPORT)
        .context("there is no report")?;
    // A validator may add messages of its own.
    let is_expected = |message: TermRef<'_>| {
        expected.subject_for_predicate_object(sh::RESULT_MESSAGE, message).is_some()
    };
    let [expected, actual] =
        [expected.clone(), normalized(actual, root.into(), is_expected)?].map(|mut graph| {
            graph.canonicalize(CanonicalizationAlgorithm::Unstable);
            graph
        });
    ensure!(expected == actual, "expected\n{expected}\nbut got\n{actual}");
    Ok(())
}

/// The report at `root` alone, with each path as text, since results may or may not share its nodes.
pub fn normalized(
    graph: &Graph,
    root: TermRef<'_>,
    keeps_message: impl Fn(TermRef<'_>) -> bool,
) -> Result<Graph> {
    let mut report = Graph::new();
    let mut pending = vec![(root, BlankNode::default())];
    while let Some((node, copy)) = pending.pop() {
        for triple in graph.triples_for_subject(subject(node)?) {
            let object: Term = match triple.predicate {
                sh::RESULT_MESSAGE if !keeps_message(triple.object) => continue,
                sh::RESULT_PATH => Literal::from(tree(graph, triple.object)).into(),
                sh::RESULT | sh::DETAIL => {
                    let result = BlankNode::default();
                    pending.push((triple.object, result.clone()));
                    result.into()
                }
                _ => triple.object.into(),
            };
            report.insert(&Triple::new(copy.clone(), triple.predicate, object));
        }
    }
    Ok(report)
}

fn tree(graph: &Graph, node: TermRef<'_>) -> String {
    let TermRef::BlankNode(node) = node else { return node.to_string() };
    let triples = graph.triples_for_subject(node);
    let mut parts: Vec<_> = triples
        .map(|triple| format!("{} {}", triple.predicate, tree(graph, triple.object)))
        .collect();
    parts.sort();
    format!("[{}]", parts.join(" ; "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn report(results: &str) -> Graph {
        let text = format!(
            "PREFIX : <{}> <urn:report> a :ValidationReport ; :conforms false ; :result {results} .",
            sh::NAMESPACE
        );
        oxttl::TurtleParser::new().for_slice(&text).map(Result::unwrap).collect()
    }

    #[test]
    fn any_difference_in_a_result_is_found() {
        let result = "[ :focusNode _:a ; :value _:a ; :resultPath [ :inversePath :p ] ; :resultMessage 'm' ]";
        let root = oxrdf::NamedNodeRef::new_unchecked("urn:report");
        let expected = normalized(&report(result), root.into(), |_| true).unwrap();
        same_report(&expected, &report(&result.replace("'m'", "'m', 'generated'"))).unwrap();
        for wrong in [
            result.replace(":value _:a", ":value _:b"),
            result.replace(":inversePath", ":zeroOrOnePath"),
            result.replace("'m'", "'n'"),
            format!("{result}, {result}"),
        ] {
            assert!(same_report(&expected, &report(&wrong)).is_err(), "{wrong}");
        }
    }
}
