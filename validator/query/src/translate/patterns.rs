//! Graph patterns, each with the variables that it binds and reads.

use super::{Result, Translator};
use crate::algebra::*;
use crate::syntax::repairs::GIVEN;
use oxrdf::{Literal, Term, Variable};
use shapefrag_graph::path::PropertyPath;
use spargebra::algebra::{
    self as tree, AggregateExpression, AggregateFunction, GraphPattern, OrderExpression,
    PropertyPathExpression,
};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

impl Pattern {
    /// A pattern that binds what `self` does, and also reads `more`.
    fn wrapped(self, more: &Reads, form: impl FnOnce(Box<Self>) -> Algebra) -> Self {
        let (certain, possible, mut reads) =
            (self.certain.clone(), self.possible.clone(), self.reads.clone());
        reads.add(more);
        Self { form: form(Box::new(self)), certain, possible, reads }
    }

    fn join(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let (mut whole, mut flat) = (Self::default(), Vec::new());
        for part in parts {
            whole.certain = &whole.certain | &part.certain;
            whole.possible = &whole.possible | &part.possible;
            whole.reads.add(&part.reads);
            match part.form {
                Algebra::Join(inner) => flat.extend(inner),
                _ => flat.push(part),
            }
        }
        Self { form: Algebra::Join(flat), ..whole }
    }

    fn union(branches: Vec<Self>) -> Self {
        let (mut whole, mut flat) =
            (Self { certain: branches[0].certain.clone(), ..Self::default() }, Vec::new());
        for branch in branches {
            whole.certain = &whole.certain & &branch.certain;
            whole.possible = &whole.possible | &branch.possible;
            whole.reads.add(&branch.reads);
            match branch.form {
                Algebra::Union(inner) => flat.extend(inner),
                _ => flat.push(branch),
            }
        }
        Self { form: Algebra::Union(flat), ..whole }
    }
}

fn fragile(reads: &Reads) -> Reads {
    Reads { is_fragile: true, ..reads.clone() }
}

fn reads_of(conditions: &[Condition]) -> Reads {
    let mut reads = Reads::default();
    conditions.iter().for_each(|condition| reads.add(&condition.reads));
    reads
}

/// Without the `VALUES` that only served to get given variables past the parser.
fn unrepaired(pattern: &GraphPattern) -> &GraphPattern {
    match pattern {
        GraphPattern::Join { left, right } if matches!(&**right, GraphPattern::Values { variables, .. } if variables.first().is_some_and(|first| first.as_str() == GIVEN)) => {
            left
        }
        _ => pattern,
    }
}

impl Translator<'_> {
    /// The outermost pattern. Its projection keeps no variables from anyone.
    pub fn root(&mut self, pattern: &GraphPattern) -> Result<Pattern> {
        let mut inner = pattern;
        while let GraphPattern::Slice { inner: next, .. }
        | GraphPattern::Distinct { inner: next }
        | GraphPattern::Reduced { inner: next } = inner
        {
            inner = next;
        }
        if let GraphPattern::Project { variables, .. } = inner {
            self.symbols.outline.columns.clone_from(variables);
        }
        let root = self.pattern(pattern)?;
        self.symbols.outline.subqueries.pop();
        Ok(root)
    }

    pub(super) fn pattern(&mut self, pattern: &GraphPattern) -> Result<Pattern> {
        Ok(match unrepaired(pattern) {
            GraphPattern::Bgp { patterns } => {
                let mut parts = Vec::new();
                patterns.iter().try_for_each(|triple| self.triple(triple, &mut parts))?;
                Pattern::join(parts)
            }
            GraphPattern::Path { subject, path, object } => {
                let mut parts = Vec::new();
                let ends = [self.term(subject, &mut parts)?, self.term(object, &mut parts)?];
                parts.push(self.along(ends, &self.path(path)?));
                Pattern::join(parts)
            }
            GraphPattern::Join { left, right } => {
                Pattern::join(vec![self.pattern(left)?, self.pattern(right)?])
            }
            GraphPattern::Union { left, right } => {
                Pattern::union(vec![self.pattern(left)?, self.pattern(right)?])
            }
            GraphPattern::LeftJoin { left, right, expression } => {
                let (left, right) = (self.pattern(left)?, self.pattern(right)?);
                let conditions =
                    expression.as_ref().map_or(Ok(Vec::new()), |all| self.conditions(all))?;
                let (possible, mut reads) =
                    (&left.possible | &right.possible, fragile(&right.reads));
                reads.add(&reads_of(&conditions));
                Pattern {
                    possible,
                    ..left.wrapped(&reads, |left| Algebra::LeftJoin(left, right.into(), conditions))
                }
            }
            GraphPattern::Lateral { left, right } => {
                let (left, right) = (self.pattern(left)?, self.pattern(right)?);
                let (certain, possible) =
                    (&left.certain | &right.certain, &left.possible | &right.possible);
                Pattern {
                    certain,
                    possible,
                    ..left
                        .wrapped(&right.reads.clone(), |left| Algebra::Lateral(left, right.into()))
                }
            }
            GraphPattern::Minus { left, right } => {
                self.symbols.outline.has_minus = true;
                let (left, right) = (self.pattern(left)?, self.pattern(right)?);
                left.wrapped(&fragile(&right.reads), |left| Algebra::Minus(left, right.into()))
            }
            GraphPattern::Filter { expr, inner } => {
                let inner = self.pattern(inner)?;
                self.filter(inner, expr)?
            }
            GraphPattern::Extend { .. } => self.assignments(pattern)?,
            GraphPattern::Graph { name, inner } => {
                let variable = if let NamedNodePattern::Variable(variable) = name {
                    Some(variable.clone())
                } else {
                    None
                };
                self.symbols.outline.graphs.push(variable);
                let (name, inner) = (self.name(name)?, self.pattern(inner)?);
                let own = self.leaf([name], Algebra::default());
                let (certain, possible) =
                    (&inner.certain | &own.certain, &inner.possible | &own.possible);
                Pattern {
                    certain,
                    possible,
                    ..inner.wrapped(&own.reads, |inner| Algebra::Graph(name, inner))
                }
            }
            GraphPattern::Values { variables, bindings } => {
                self.symbols.outline.has_values = true;
                let columns = self.slots_of(variables);
                let mut cell =
                    |term: &Option<_>| term.clone().map(|term| self.constant(Term::from(term)));
                let rows: Vec<Vec<_>> =
                    bindings.iter().map(|row| row.iter().map(&mut cell).collect()).collect();
                let is_full = |&index: &usize| rows.iter().all(|row| row[index].is_some());
                let certain =
                    self.variables((0..columns.len()).filter(is_full).map(|index| columns[index]));
                Pattern { certain, ..self.leaf(columns.clone(), Algebra::Values(columns, rows)) }
            }
            GraphPattern::OrderBy { inner, expression } => {
                self.symbols.outline.has_order = true;
                let (inner, mut reads, mut keys) =
                    (self.pattern(inner)?, Reads::default(), Vec::new());
                for key @ (OrderExpression::Asc(own) | OrderExpression::Desc(own)) in expression {
                    let is_descending = matches!(key, OrderExpression::Desc(_));
                    keys.push(SortKey {
                        expression: self.expression(own, &mut reads)?,
                        is_descending,
                    });
                }
                inner.wrapped(&reads, |inner| Algebra::Order(inner, keys))
            }
            GraphPattern::Project { inner, variables } => self.projection(inner, variables)?,
            GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => {
                self.pattern(inner)?.wrapped(&Reads::default(), Algebra::Distinct)
            }
            &GraphPattern::Slice { ref inner, start, length } => {
                let page = Page { offset: start, limit: length.unwrap_or(usize::MAX) };
                self.pattern(inner)?
                    .wrapped(&fragile(&Reads::default()), |inner| Algebra::Slice(inner, page))
            }
            GraphPattern::Group { inner, variables, aggregates } => {
                self.group(inner, variables, aggregates)?
            }
            GraphPattern::Service { .. } => return Err("SERVICE is not allowed".into()),
        })
    }

    fn slots_of(&mut self, variables: &[Variable]) -> Vec<Slot> {
        variables.iter().map(|variable| self.variable(variable.as_str())).collect()
    }

    /// A pattern that binds all its variables.
    fn leaf(&self, slots: impl IntoIterator<Item = Slot>, form: Algebra) -> Pattern {
        let variables = self.variables(slots);
        Pattern {
            form,
            certain: variables.clone(),
            possible: variables.clone(),
            reads: Reads { variables, ..Reads::default() },
        }
    }

    fn filter(&mut self, inner: Pattern, expression: &tree::Expression) -> Result<Pattern> {
        let conditions = self.conditions(expression)?;
        Ok(inner.wrapped(&reads_of(&conditions), |inner| Algebra::Filter(inner, conditions)))
    }

    /// A run of `BIND`s, or the expressions of a `SELECT`. As in Jena, `HAVING` sees the latter.
    fn assignments(&mut self, pattern: &GraphPattern) -> Result<Pattern> {
        let (mut below, mut assignments) = (pattern, Vec::new());
        while let GraphPattern::Extend { inner, variable, expression } = below {
            assignments.push((variable, expression));
            below = unrepaired(inner);
        }
        let (mut pattern, having) = match below {
            GraphPattern::Filter { expr, inner }
                if matches!(**inner, GraphPattern::Group { .. }) =>
            {
                (self.pattern(inner)?, Some(expr))
            }
            _ => (self.pattern(below)?, None),
        };
        for (variable, expression) in assignments.into_iter().rev() {
            self.symbols.outline.assigned.push(variable.clone());
            let (slot, condition) = (self.variable(variable.as_str()), self.condition(expression)?);
            let (own, mut reads) = (self.variables([slot]), condition.reads.clone());
            if self.is_fixed(&condition.expression) {
                self.fixed.insert(slot);
            }
            reads.variables = &reads.variables | &own;
            pattern = pattern.wrapped(&reads, |inner| Algebra::Extend(inner, slot, condition));
            pattern.possible = &pattern.possible | &own;
        }
        match having {
            Some(expression) => self.filter(pattern, expression),
            None => Ok(pattern),
        }
    }

    fn projection(&mut self, inner: &GraphPattern, variables: &[Variable]) -> Result<Pattern> {
        let slots = self.slots_of(variables);
        let own = variables
            .iter()
            .map(|variable| variable.as_str().to_owned())
            .zip(slots.clone())
            .collect();
        let outer = std::mem::replace(&mut self.names, own);
        let mut pattern = self.pattern(inner)?.wrapped(&Reads::default(), Algebra::Project);
        self.names = outer;
        self.symbols.outline.subqueries.push(variables.to_vec());
        let selected = self.variables(slots);
        (pattern.certain, pattern.possible) =
            (&pattern.certain & &selected, &pattern.possible & &selected);
        pattern.reads.variables =
            &pattern.reads.variables & &(&selected | &(0..self.setting.given.len()).collect());
        Ok(pattern)
    }

    fn group(
        &mut self,
        inner: &GraphPattern,
        keys: &[Variable],
        all: &[(Variable, AggregateExpression)],
    ) -> Result<Pattern> {
        let (inner, mut keys) = (self.pattern(inner)?, self.slots_of(keys));
        // SHACL has every subquery select `$this`. Groups that do not read it serve all its values.
        for key in &mut keys {
            if *key < self.setting.mandatory && !inner.reads.variables.contains(*key) {
                *key = self.constant(Literal::from(true));
            }
        }
        let (mut reads, mut aggregates) = (fragile(&Reads::default()), Vec::new());
        for (variable, aggregate) in all {
            let (function, argument, is_distinct) = match aggregate {
                &AggregateExpression::CountSolutions { distinct } => {
                    let blanks = self
                        .names
                        .iter()
                        .filter(|(name, _)| name.starts_with("_:"))
                        .map(|(_, &slot)| slot)
                        .collect();
                    (
                        AggregateFunction::Count,
                        Argument::Solution((&inner.possible - &blanks).iter().collect()),
                        distinct,
                    )
                }
                AggregateExpression::FunctionCall { name, expr, distinct } => (
                    name.clone(),
                    Argument::Expression(self.expression(expr, &mut reads)?),
                    *distinct,
                ),
            };
            aggregates.push(Aggregate {
                result: self.variable(variable.as_str()),
                function,
                argument,
                is_distinct,
            });
        }
        let possible =
            self.variables(keys.iter().copied().chain(aggregates.iter().map(|own| own.result)));
        let certain = &inner.certain & &keys.iter().copied().collect();
        reads.variables = &reads.variables | &possible;
        let grouping = Grouping { keys, aggregates, floors: Vec::new() };
        Ok(Pattern {
            certain,
            possible,
            ..inner.wrapped(&reads, |inner| Algebra::Group(inner, grouping))
        })
    }

    fn triple(&mut self, triple: &TriplePattern, parts: &mut Vec<Pattern>) -> Result<()> {
        let [subject, object] =
            [self.term(&triple.subject, parts)?, self.term(&triple.object, parts)?];
        parts.push(match &triple.predicate {
            NamedNodePattern::NamedNode(iri) if let Some((_, path)) = self.stand_in(iri) => {
                self.along([subject, object], path)
            }
            predicate => {
                let slots = [subject, self.name(predicate)?, object];
                self.leaf(slots, Algebra::Triple(slots))
            }
        });
        Ok(())
    }

    /// The slot of a term. A triple term adds to `parts` the pattern that takes it apart.
    pub(super) fn term(&mut self, term: &TermPattern, parts: &mut Vec<Pattern>) -> Result<Slot> {
        Ok(match term {
            TermPattern::NamedNode(iri) => self.iri(iri)?,
            TermPattern::Literal(literal) => self.constant(literal.clone()),
            TermPattern::Variable(variable) => self.variable(variable.as_str()),
            TermPattern::BlankNode(node) => self.variable(&node.to_string()),
            TermPattern::Triple(triple) => {
                let inner = [
                    self.term(&triple.subject, parts)?,
                    self.name(&triple.predicate)?,
                    self.term(&triple.object, parts)?,
                ];
                let whole = self.unnamed();
                parts.push(
                    self.leaf(inner.into_iter().chain([whole]), Algebra::TripleTerm(whole, inner)),
                );
                whole
            }
        })
    }

    fn unnamed(&mut self) -> Slot {
        self.variable(&format!("_: {}", self.symbols.slots.len()))
    }

    /// Sequences and alternatives count their solutions as joins and unions do.
    fn along(&mut self, [subject, object]: [Slot; 2], path: &PropertyPath) -> Pattern {
        match path {
            PropertyPath::Predicate(iri) => {
                let slots = [subject, self.constant(iri.clone()), object];
                self.leaf(slots, Algebra::Triple(slots))
            }
            PropertyPath::Inverse(inner) => self.along([object, subject], inner),
            PropertyPath::Alternative(parts) => Pattern::union(
                parts.iter().map(|part| self.along([subject, object], part)).collect(),
            ),
            PropertyPath::Sequence(parts) => {
                let mut ends = [subject, subject];
                let step = |(index, part)| {
                    ends =
                        [ends[1], if index + 1 == parts.len() { object } else { self.unnamed() }];
                    self.along(ends, part)
                };
                Pattern::join(parts.iter().enumerate().map(step).collect())
            }
            _ => {
                let known = self.symbols.paths.iter().position(|own| own == path);
                self.symbols.paths.extend(known.is_none().then(|| path.clone()));
                let index = known.unwrap_or(self.symbols.paths.len() - 1);
                self.leaf([subject, object], Algebra::Path([subject, object], index))
            }
        }
    }

    fn path(&self, path: &PropertyPathExpression) -> Result<PropertyPath> {
        use PropertyPathExpression::*;
        let boxed = |inner| self.path(inner).map(Box::new);
        Ok(match path {
            NamedNode(iri) => self
                .stand_in(iri)
                .map_or_else(|| PropertyPath::Predicate(iri.clone()), |(_, path)| path.clone()),
            Reverse(inner) => PropertyPath::Inverse(boxed(inner)?),
            ZeroOrMore(inner) => PropertyPath::ZeroOrMore(boxed(inner)?),
            OneOrMore(inner) => PropertyPath::OneOrMore(boxed(inner)?),
            ZeroOrOne(inner) => PropertyPath::ZeroOrOne(boxed(inner)?),
            // Both are kept flat, so that the depth of a path is that of its brackets.
            Sequence(first, last) => {
                PropertyPath::Sequence(match (self.path(first)?, self.path(last)?) {
                    (PropertyPath::Sequence(parts), last) => {
                        parts.into_iter().chain([last]).collect()
                    }
                    (first, last) => vec![first, last],
                })
            }
            Alternative(first, last) => {
                PropertyPath::Alternative(match (self.path(first)?, self.path(last)?) {
                    (PropertyPath::Alternative(parts), last) => {
                        parts.into_iter().chain([last]).collect()
                    }
                    (first, last) => vec![first, last],
                })
            }
            NegatedPropertySet(iris) => {
                let predicate = |iri: &oxrdf::NamedNode| match self.path(&NamedNode(iri.clone()))? {
                    PropertyPath::Predicate(iri) => Ok(iri),
                    _ => Err("only single IRIs can be negated in a path".into()),
                };
                PropertyPath::Negated(iris.iter().map(predicate).collect::<Result<_>>()?)
            }
        })
    }
}
