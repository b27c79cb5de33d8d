//! `sh:SPARQLFunction`. One is read when a query first calls it.

use super::Reader;
use super::parameters::Parameter;
use super::sparql::{Declaration, Template};
use crate::vocab::sh;
use oxrdf::{NamedNode, Term, Variable};
use shapefrag_graph::xsd::Value;
use shapefrag_query::{Callee, Form, Function, Invalid, Query, Setting};
use std::sync::Arc;

impl Reader<'_> {
    pub(super) fn function(
        &mut self,
        iri: &NamedNode,
        blamed: Parameter<'_>,
    ) -> Result<Callee, Invalid> {
        let name = self.schema.show(iri);
        if !self.functions.contains_key(iri) {
            self.read_function(iri, name.clone(), blamed)?;
        }
        let callee = self.functions[iri].clone();
        match &self.schema.functions[callee.index].body {
            // A function that is still being read has no message. It is calling itself.
            Err(cause) if !cause.message.is_empty() => Err(Invalid {
                message: format!("it calls {name}, which {:.1000}", cause.message),
                ..cause.clone()
            }),
            _ => Ok(callee),
        }
    }

    fn read_function(
        &mut self,
        iri: &NamedNode,
        name: String,
        blamed: Parameter<'_>,
    ) -> Result<(), Invalid> {
        let node = Term::from(iri.clone());
        let forms = [(sh::SELECT, Form::Select), (sh::ASK, Form::Ask)];
        let Some((predicate, form)) = forms
            .into_iter()
            .find(|&(predicate, _)| !self.cursor.values(&node, predicate).is_empty())
        else {
            return Err(format!(
                "it calls {name}, which is neither built in nor a sh:SPARQLFunction of the shapes"
            )
            .into());
        };
        let mut parameters = Template::read(&mut self.cursor, node.clone()).parameters;
        self.sort_parameters(&mut parameters);
        let is_mandatory: Vec<_> = parameters.iter().map(|own| !own.is_optional).collect();
        let least =
            is_mandatory.iter().rposition(|&is_mandatory| is_mandatory).map_or(0, |last| last + 1);
        let index = self.schema.functions.len();
        self.functions.insert(
            iri.clone(),
            Callee { index, arity: least..=parameters.len(), is_volatile: false },
        );
        let mandatory = is_mandatory.iter().take_while(|&&is_mandatory| is_mandatory).count();
        self.schema.functions.push(Function { name, body: Err("".into()), is_mandatory });

        let given: Vec<_> = parameters.into_iter().map(|own| own.variable).collect();
        let body = self.compile(
            &node,
            predicate,
            Setting { given: &given, mandatory, ..Setting::default() },
            blamed,
        );
        let body = body.and_then(|query| {
            check(&query, form, &given).map(|()| query).map_err(Self::invalid_query)
        });
        let is_volatile = body.as_ref().is_ok_and(Query::is_volatile);
        self.functions.entry(iri.clone()).and_modify(|callee| callee.is_volatile = is_volatile);
        self.schema.functions[index].body = body.map(Arc::new);
        Ok(())
    }

    /// By `sh:order`, which is 0 where it is missing, and then by name.
    fn sort_parameters(&mut self, parameters: &mut [Declaration]) {
        parameters.sort_by(|a, b| a.variable.cmp(&b.variable));
        let mut order = |own: &Declaration| {
            let values = self.cursor.values(&own.node, sh::ORDER);
            let numbers = values.iter().filter_map(|value| match value {
                Term::Literal(number) => Value::of_literal(number.as_ref())?.as_double(),
                _ => None,
            });
            numbers.reduce(f64::min).unwrap_or(0.0)
        };
        parameters.sort_by(|a, b| order(a).total_cmp(&order(b)));
    }
}

fn check(query: &Query, form: Form, parameters: &[Variable]) -> Result<(), Invalid> {
    // Some engines bind a parameter only if the query selects it.
    let has_one_result = |columns: &[Variable]| {
        columns
            .split_first()
            .is_some_and(|(_, rest)| rest.iter().all(|own| parameters.contains(own)))
    };
    match (form, query.outline()) {
        (_, outline) if outline.has_dataset => Err("FROM cannot choose another graph".into()),
        (Form::Ask, _) if query.form() != form => Err("it must be an ASK query".into()),
        (Form::Select, outline) if query.form() != form || !has_one_result(&outline.columns) => {
            Err("it must be a SELECT query with one variable".into())
        }
        _ => Ok(()),
    }
}
