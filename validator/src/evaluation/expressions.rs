//! Node expressions. Their evidence is all that they read, so they give the same nodes in every
//! graph between that and the data.

use super::Evaluator;
use super::checks::BoundCheck;
use super::evidence::Sink;
use super::program::{Op, OpId, Program, Route};
use super::queries::{Answer, BoundCall};
use super::scans::Global;
use crate::limits::EXPRESSION_NODES;
use crate::shapes::algebra::FormulaId;
use crate::shapes::expressions::{Expression, Operator};
use foldhash::HashSet;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term};
use shapefrag_graph::limits::TERM_BYTES;
use shapefrag_graph::terms::TermId;
use shapefrag_graph::threads::with_stack;
use shapefrag_graph::xsd::{self as values, Datatype, Number, Value};
use shapefrag_query::{Form, Halt, Node, QueryId, Want};

/// An expression, bound to one graph.
pub struct BoundExpression<'a> {
    operator: &'a Operator,
    binding: Binding<'a>,
    operands: Vec<Self>,
}

enum Binding<'a> {
    Nothing,
    Constant(TermId),
    Route(Route),
    Filter(FormulaId, OpId),
    Query(Box<BoundCall<'a>>),
    Function(QueryId),
    /// The test that the nodes of a scan pass.
    Scan(OpId),
    Global(Box<Global>),
}

impl<'a> BoundExpression<'a> {
    pub(crate) fn new(expression: &'a Expression, program: &mut Program<'a>) -> Self {
        Self::bind(expression, expression.scans_graph(), program)
    }

    fn bind(expression: &'a Expression, may_be_global: bool, program: &mut Program<'a>) -> Self {
        if may_be_global && expression.is_global(program.schema) {
            let check = BoundCheck {
                name: "node expression",
                expression: Self::bind(expression, false, program),
                values: None,
            };
            let op = program.push(Op::Expression(check.into()), FormulaId::TRUE);
            let binding = Binding::Global(Global::new(op).into());
            return Self { operator: &expression.operator, binding, operands: Vec::new() };
        }
        let binding = match &expression.operator {
            Operator::Instances(class) => {
                program.coverage.add(program.rdf_type);
                let is_instance = Op::Class(program.subclasses(class));
                Binding::Scan(program.push(is_instance, FormulaId::TRUE))
            }
            &Operator::Matching(shape) => Binding::Scan(program.lower(shape)),
            Operator::Constant(term) => Binding::Constant(program.constant(term)),
            &Operator::Path(path) => Binding::Route(program.route(path)),
            &Operator::Filter(shape) => Binding::Filter(shape, program.lower(shape)),
            &Operator::Query(call) => Binding::Query(BoundCall::new(call, program).into()),
            Operator::Function { query, .. } => Binding::Function(program.bind_query(query)),
            // These sort as queries do.
            Operator::Min | Operator::Max | Operator::Order { .. } => {
                program.dataset();
                Binding::Nothing
            }
            _ => Binding::Nothing,
        };
        let bind = |own| with_stack(|| Self::bind(own, may_be_global, program));
        let operands = expression.operands.iter().map(bind);
        Self { operator: &expression.operator, binding, operands: operands.collect() }
    }
}

impl<'a, S: Sink> Evaluator<'a, S> {
    /// What `expression` gives for `focus`. Its evidence goes to either side of the sink.
    pub(crate) fn nodes(
        &mut self,
        expression: &BoundExpression<'_>,
        focus: &Node,
    ) -> Answer<Vec<Node>> {
        match (expression.operator, &expression.binding) {
            (Operator::Focus, _) => return Ok(vec![focus.clone()]),
            (Operator::Value, _) => return Ok(vec![Node::Stored(self.value)]),
            (_, &Binding::Constant(term)) => return Ok(vec![Node::Stored(term)]),
            _ => self.monitor.check()?,
        }
        let nodes = with_stack(|| self.composite(expression, focus))?;
        self.steps += 1 + nodes.len();
        within_limit(nodes.len()).map(|()| nodes)
    }

    fn composite(&mut self, expression: &BoundExpression<'_>, focus: &Node) -> Answer<Vec<Node>> {
        let BoundExpression { operator, binding, operands } = expression;
        let universe = &self.program.universe;
        match (operator, binding) {
            (_, Binding::Global(global)) => return self.global(global),
            (Operator::Instances(_), &Binding::Scan(op)) => return self.instances(op),
            (_, &Binding::Scan(op)) => return self.matching(op),
            (&&Operator::Function { is_built_in, .. }, &Binding::Function(query)) => {
                let before = self.has_miscomputed;
                let arguments: Vec<_> =
                    operands.iter().map(|own| self.nodes(own, focus)).collect::<Answer<_>>()?;
                let must_give = is_built_in && arguments.iter().all(|own| !own.is_empty());
                let nodes = self.call_each(query, arguments)?;
                // A function such as `coalesce` makes up for an error in its arguments.
                self.has_miscomputed =
                    before || nodes.is_empty() && (must_give || self.has_miscomputed);
                return Ok(nodes);
            }
            (Operator::Intersection, _)
                if let [first, second] = &operands[..]
                    && let Binding::Global(global) = &first.binding
                    && let Some(places) = self.places(global)? =>
            {
                let mut nodes = self.nodes(second, focus)?;
                nodes.retain(|node| places.of(node).is_some());
                nodes.sort_unstable_by_key(|node| places.of(node));
                nodes.dedup();
                return Ok(nodes);
            }
            _ => {}
        }
        let Some((first, others)) = operands.split_first() else { return Ok(Vec::new()) };
        let mut nodes = self.nodes(first, focus)?;
        match (operator, binding) {
            (_, &Binding::Route(route)) => return self.follow(route, nodes),
            (_, &Binding::Filter(shape, op)) => return self.filter(shape, op, nodes),
            (_, Binding::Query(call)) => return self.query_each(call, &nodes),
            (Operator::Exists, _) => {
                nodes = vec![Node::of(Literal::from(!nodes.is_empty()), universe)]
            }
            (Operator::Count, _) => {
                nodes = vec![Node::of(Literal::from(nodes.len() as i64), universe)]
            }
            (Operator::If, _) => {
                let holds = matches!(&nodes[..], [only] if self.is_true(only));
                return self.nodes(&others[usize::from(!holds)], focus);
            }
            (Operator::Union, _) => {
                for other in others {
                    nodes.extend(self.nodes(other, focus)?);
                    within_limit(nodes.len())?;
                }
            }
            (Operator::Intersection | Operator::Minus, _) => {
                for other in others {
                    let is_kept = matches!(operator, Operator::Intersection);
                    if let Binding::Global(global) = &other.binding
                        && let Some(places) = self.places(global)?
                    {
                        nodes.retain(|node| places.of(node).is_some() == is_kept);
                        continue;
                    }
                    let other: HashSet<Node> = self.nodes(other, focus)?.into_iter().collect();
                    nodes.retain(|node| other.contains(node) == is_kept);
                }
            }
            (Operator::Single, _) if nodes.len() > 1 => {
                return Err(Halt::Fault("it gives several nodes where one is needed".into()));
            }
            (Operator::Otherwise, _) if nodes.is_empty() => return self.nodes(&others[0], focus),
            (Operator::Single | Operator::Otherwise, _) => {}
            (Operator::FlatMap, _) => {
                for node in std::mem::take(&mut nodes) {
                    nodes.extend(self.nodes(&others[0], &node)?);
                    within_limit(nodes.len())?;
                }
            }
            (Operator::Distinct, _) => keep_distinct(&mut nodes),
            (Operator::Min | Operator::Max, _) => {
                let extreme = self.with_runner(|runner| match operator {
                    Operator::Min => nodes.into_iter().min_by(|a, b| runner.order_nodes(a, b)),
                    _ => nodes.into_iter().max_by(|a, b| runner.order_nodes(a, b)),
                });
                nodes = extreme.into_iter().collect();
            }
            (Operator::Sum, _) => {
                let total = sum(nodes.iter().map(|node| node.term(universe)));
                self.has_miscomputed |= total.is_none();
                nodes = total.map(|total| Node::of(total, universe)).into_iter().collect();
            }
            (Operator::Concatenation(separator), _) => {
                let text = concatenation(nodes.iter().map(|node| node.term(universe)), separator)?;
                nodes = vec![Node::of(Literal::from(text), universe)];
            }
            (&&Operator::Order { is_descending }, _) => {
                return self.sorted(nodes, &others[0], is_descending);
            }
            (&&Operator::Offset(count), _) => _ = nodes.drain(..count.min(nodes.len())),
            (&&Operator::Limit(count), _) => nodes.truncate(count),
            _ => unreachable!("the other operators have a binding"),
        }
        Ok(nodes)
    }

    pub(super) fn is_true(&self, node: &Node) -> bool {
        node.term(&self.program.universe) == Literal::from(true).into()
    }

    fn follow(&mut self, route: Route, nodes: Vec<Node>) -> Answer<Vec<Node>> {
        let (mut found, is_one) = (Vec::new(), nodes.len() == 1);
        let mut seen = HashSet::default();
        for node in nodes {
            // A computed term is in no triple, so only a walk of no steps leads on from it.
            let start = if let Node::Stored(id) = node { id } else { TermId::ABSENT };
            let values = self.values(route, start)?;
            self.cite_values(true, &values, 0..values.count());
            let values =
                values.iter().map(|id| if id == start { node.clone() } else { Node::Stored(id) });
            found.extend(values.filter(|value| is_one || seen.insert(value.clone())));
        }
        Ok(found)
    }

    fn filter(&mut self, shape: FormulaId, op: OpId, nodes: Vec<Node>) -> Answer<Vec<Node>> {
        let mut kept = Vec::new();
        for node in nodes {
            let holds = match &node {
                &Node::Stored(id) => self.conforms(op, id),
                Node::Computed(term) => self.program.holds_for_computed(shape, term),
            };
            kept.extend(holds?.then_some(node));
        }
        Ok(kept)
    }

    /// The verdict of `op`. Having none is a fault.
    pub(crate) fn conforms(&mut self, op: OpId, node: TermId) -> Answer<bool> {
        if let Some(holds) = self.remembered(op, node)?.decided() {
            return Ok(holds);
        }
        let sought = self.cause.take();
        let cause = self.cause(op, node);
        self.cause = sought;
        Err(Halt::Fault(cause?.message().into()))
    }

    fn query_each(&mut self, call: &BoundCall<'_>, nodes: &[Node]) -> Answer<Vec<Node>> {
        let mut found = Vec::new();
        for node in nodes {
            let count = self.solutions(
                call.query,
                (&[node], &call.given[1..]),
                call.call.query.form(),
                &mut found,
            )?;
            if call.call.query.form() == Form::Ask {
                found.push(Node::of(Literal::from(count > 0), &self.program.universe));
            }
        }
        Ok(found)
    }

    /// Calls a function with each combination of the `arguments`.
    fn call_each(&mut self, query: QueryId, mut arguments: Vec<Vec<Node>>) -> Answer<Vec<Node>> {
        for empty in arguments.iter_mut().filter(|own| own.is_empty()) {
            empty.push(Node::Stored(TermId::ABSENT));
        }
        let combinations = arguments.iter().map(Vec::len).fold(1, usize::saturating_mul);
        within_limit(combinations)?;
        let (mut found, mut chosen) = (Vec::new(), Vec::new());
        for mut number in 0..combinations {
            chosen.clear();
            for values in arguments.iter().rev() {
                chosen.push(&values[number % values.len()]);
                number /= values.len();
            }
            chosen.reverse();
            self.solutions(query, (&chosen, &[]), Form::Select, &mut found)?;
        }
        Ok(found)
    }

    /// Adds what a `SELECT` gives to `found`. Returns the number of solutions.
    fn solutions(
        &mut self,
        query: QueryId,
        given: (&[&Node], &[TermId]),
        form: Form,
        found: &mut Vec<Node>,
    ) -> Answer<usize> {
        let (cites, mut count) = (self.sink.wants(true), 0);
        let evidence = self.with_runner(|runner| {
            let want = if cites { Want::Evidence } else { Want::Solutions };
            runner.run_on(query, given, want, &mut |mut solution| {
                count += 1;
                solution.cite();
                if form == Form::Ask {
                    return Err(Halt::Enough);
                }
                found.extend(solution.node(0));
                within_limit(found.len())
            })?;
            let mut evidence = runner.evidence_of_solutions()?;
            if form == Form::Select || count == 0 {
                evidence.add(runner.evidence_of_no_others()?);
            }
            Ok::<_, Halt>(evidence)
        })?;
        self.cite_query(true, &evidence);
        Ok(count)
    }

    /// Nodes without a key come first, as unbound values do in SPARQL.
    fn sorted(
        &mut self,
        nodes: Vec<Node>,
        key: &BoundExpression<'_>,
        is_descending: bool,
    ) -> Answer<Vec<Node>> {
        let mut keyed = Vec::new();
        for node in nodes {
            let key = self.nodes(key, &node)?.into_iter().next();
            keyed.push((key.unwrap_or(Node::Stored(TermId::ABSENT)), node));
        }
        self.with_runner(|runner| {
            keyed.sort_by(|a, b| {
                let order = runner.order_nodes(&a.0, &b.0);
                if is_descending { order.reverse() } else { order }
            })
        });
        Ok(keyed.into_iter().map(|(_, node)| node).collect())
    }
}

impl Program<'_> {
    /// The tables of a program are for its own terms, so a computed one gets a program to itself.
    fn holds_for_computed(&self, shape: FormulaId, term: &Term) -> Answer<bool> {
        let mut program = Program::new(self.options, &self.universe.graph);
        let (node, op) = (program.universe.intern(term), program.lower(shape));
        program.bind(std::iter::empty())?;
        Evaluator::new(&program, super::evidence::NoEvidence, self.options.strategy)
            .conforms(op, node)
    }
}

fn within_limit(count: usize) -> Answer<()> {
    match count > EXPRESSION_NODES {
        true => Err(Halt::Fault(format!("it passes the limit of {EXPRESSION_NODES} nodes").into())),
        false => Ok(()),
    }
}

fn keep_distinct(nodes: &mut Vec<Node>) {
    let mut seen = HashSet::default();
    nodes.retain(|node| seen.insert(node.clone()));
}

/// `None` unless all are numbers.
fn sum(mut terms: impl Iterator<Item = Term>) -> Option<Literal> {
    let total = terms.try_fold(Number::from(0), |total, term| {
        let Term::Literal(literal) = term else { return None };
        let datatype = Datatype::of(literal.datatype().as_str());
        let number = Number::of(Value::of_literal(literal.as_ref())?, datatype)?;
        total.apply(values::Operator::Add, &number)
    })?;
    let datatype = match total {
        Number::Integer(_) => xsd::INTEGER,
        Number::Decimal(_) => xsd::DECIMAL,
        Number::Float(_) => xsd::FLOAT,
        Number::Double(_) => xsd::DOUBLE,
    };
    Some(Literal::new_typed_literal(total.to_string(), datatype))
}

fn concatenation(terms: impl Iterator<Item = Term>, separator: &str) -> Answer<String> {
    let mut text = String::new();
    for (index, term) in terms.enumerate() {
        text.push_str(if index == 0 { "" } else { separator });
        match term {
            Term::Literal(literal) => text.push_str(literal.value()),
            Term::NamedNode(iri) => text.push_str(iri.as_str()),
            other => text.push_str(&other.to_string()),
        }
        if text.len() > TERM_BYTES {
            return Err(Halt::Fault(
                format!("it makes a text past the limit of {TERM_BYTES} bytes").into(),
            ));
        }
    }
    Ok(text)
}
