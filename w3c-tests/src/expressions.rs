//! The tests of SHACL 1.2 that evaluate one node expression.

use crate::manifest::{MF, SHT, members, name, subject, value};
use anyhow::{Result, ensure};
use oxrdf::{Literal, Term};
use shapefrag_validator::Graph;
use shapefrag_validator::engine::{Options, evaluate_expression, read_expression};
use std::path::PathBuf;

pub struct Evaluation {
    pub file: PathBuf,
    pub test: Term,
}

impl Evaluation {
    pub fn run(&self) -> Result<()> {
        // The expression is a blank node, which only the validator's own graph can name.
        let graph = Graph::from_path(&self.file)?;
        let triples: oxrdf::Graph = graph.triples().collect();
        let action = value(&triples, self.test.as_ref(), &name(MF, "action"))?;
        let given = |own| value(&triples, action, &name(SHT, own)).map(Term::from);
        let scope = triples.triples_for_subject(subject(action)?).filter_map(|own| {
            let variable = own.predicate.as_str().strip_prefix(SHT)?.strip_prefix("scope-")?;
            Some((Literal::from(variable).into(), own.object.into()))
        });
        let (schema, expression) = read_expression(&graph, &given("nodeExpr")?, scope.collect())?;
        let (options, focus) = (Options::new(&schema.into_shapes()), given("focusNode").ok());
        let actual = evaluate_expression(&options, &graph, &expression, focus.as_ref())?;
        let expected =
            members(&triples, value(&triples, self.test.as_ref(), &name(MF, "result"))?)?;
        let mut actual: Vec<_> = actual.iter().map(Term::to_string).collect();
        let mut expected: Vec<_> = expected.iter().map(ToString::to_string).collect();
        if given("ignoreOrder").is_ok_and(|own| own == Literal::from(true).into()) {
            actual.sort();
            expected.sort();
        }
        ensure!(actual == expected, "expected {expected:?}, but got {actual:?}");
        Ok(())
    }
}
