//! Where in the graph a query can look, given where its variables start.
//!
//! A variable is anchored once each of its values is known to lie at the end of some path. A query is
//! bounded if every pattern has an anchored end. It then has the same solutions in any graph that
//! holds the triples on those paths.

use crate::algebra::{Argument, Expression, Slot};
use crate::plan::{Join, Operation, Source, Table};
use crate::query::{Function, Query};
use foldhash::HashSet;
use oxrdf::Term;
use shapefrag_graph::path::PropertyPath;
use shapefrag_graph::threads::with_stack;

/// Nested groups and calls that are looked at for one query. Each may be tried several times.
const ATTEMPTS: usize = 1_000_000;

/// A set of nodes. The caller numbers the first ones.
pub type Point = usize;

/// What is known of the values of a variable.
#[derive(Debug, Clone)]
pub enum Anchor {
    /// They are among the nodes of a point.
    At(Point),
    /// It has this one.
    Constant(Term),
    /// It names a graph that is not part of the data.
    OtherGraph,
}

/// A way to the nodes of a point, or a look at them.
#[derive(Debug, Clone)]
pub enum Leg {
    /// From those of one point to those of the next, along a path.
    Walk(Point, PropertyPath, Point),
    /// The query names the node.
    Jump(Term, Point),
    /// It matters whether the nodes of this point are in any triple at all.
    Presence(Point),
}

/// Why a query may read any part of the graph.
pub type Unbounded = String;

impl Query {
    /// The legs that cover all that it reads. `given` describes its given variables, and the points
    /// below `first_free` are the caller's.
    pub fn itinerary(
        &self,
        given: Vec<Option<Anchor>>,
        first_free: Point,
        functions: &[Function],
    ) -> Result<Vec<Leg>, Unbounded> {
        let (legs, in_triples, calls) = Default::default();
        let mut guide = Guide { functions, legs, next: first_free, in_triples, calls, attempts: 0 };
        guide.query(self, given).map(|()| guide.legs)
    }
}

struct Guide<'a> {
    functions: &'a [Function],
    legs: Vec<Leg>,
    next: Point,
    /// The points whose nodes are all in a triple that leads to them.
    in_triples: HashSet<Point>,
    /// The functions that are being looked at.
    calls: Vec<usize>,
    attempts: usize,
}

#[derive(Clone)]
struct Scope<'a> {
    query: &'a Query,
    anchors: Vec<Option<Anchor>>,
    /// The slots that no table hides.
    is_pinned: Vec<bool>,
    reads_data: bool,
}

impl Scope<'_> {
    fn pinning(&self) -> Self {
        Self { is_pinned: self.anchors.iter().map(Option::is_some).collect(), ..self.clone() }
    }
}

/// Whether a walk of no steps matches.
fn may_stay(path: &PropertyPath) -> bool {
    match path {
        PropertyPath::ZeroOrMore(_) | PropertyPath::ZeroOrOne(_) => true,
        PropertyPath::Sequence(parts) => parts.iter().all(may_stay),
        _ => path.operands().iter().any(may_stay),
    }
}

/// Anchors each `?b` of a `BIND (?a AS ?b)` as its `?a`.
fn spread_copies(join: &Join, scope: &mut Scope<'_>) {
    for part in &join.parts {
        if let Operation::Bind(copy, Expression::Slot(original)) = part.operation
            && scope.anchors[copy].is_none()
        {
            scope.anchors[copy] = scope.anchors[original].clone();
        }
    }
}

impl<'a> Guide<'a> {
    fn query(&mut self, query: &'a Query, given: Vec<Option<Anchor>>) -> Result<(), Unbounded> {
        let mut anchors: Vec<_> =
            query.symbols.slots.iter().map(|own| own.clone().map(Anchor::Constant)).collect();
        anchors.iter_mut().zip(given).take(query.given).for_each(|(slot, own)| *slot = own);
        let scope = Scope { query, anchors, is_pinned: Vec::new(), reads_data: true };
        self.join(&query.root, &mut scope.pinning())
    }

    fn join(&mut self, join: &'a Join, scope: &mut Scope<'a>) -> Result<(), Unbounded> {
        self.attempts += 1;
        if self.attempts > ATTEMPTS {
            return Err("it is nested too deeply to tell".to_owned());
        }
        let mut pending: Vec<_> = join.parts.iter().map(|part| &part.operation).collect();
        while !pending.is_empty() {
            spread_copies(join, scope);
            // A node may have any number of incoming triples, so those come last.
            let mut cause = None;
            let mut candidates = [false, true]
                .into_iter()
                .flat_map(|may_go_back| (0..pending.len()).map(move |index| (index, may_go_back)));
            let done = candidates.find(|&(index, may_go_back)| {
                let (mark, mut own) = (self.legs.len(), scope.clone());
                match with_stack(|| self.part(pending[index], may_go_back, &mut own)) {
                    Ok(()) => *scope = own,
                    Err(why) => {
                        self.legs.truncate(mark);
                        cause.get_or_insert(why);
                        return false;
                    }
                }
                true
            });
            pending.remove(done.ok_or_else(|| cause.unwrap_or_default())?.0);
        }
        spread_copies(join, scope);
        for part in &join.parts {
            match &part.operation {
                Operation::Filter(expression) | Operation::Bind(_, expression) => {
                    self.expression(expression, scope)?
                }
                Operation::Optional(inner) => self.join(inner, &mut scope.clone())?,
                Operation::Minus(table) | Operation::Lateral(table) => {
                    self.table(table, &mut scope.clone())?
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Covers a part that finds rows, and anchors what each of its rows binds.
    fn part(
        &mut self,
        operation: &'a Operation,
        may_go_back: bool,
        scope: &mut Scope<'a>,
    ) -> Result<(), Unbounded> {
        match operation {
            Operation::Triple(_) | Operation::Path(..) if !scope.reads_data => Ok(()),
            &Operation::Triple([subject, predicate, object]) => {
                let path = match &scope.anchors[predicate] {
                    Some(Anchor::Constant(Term::NamedNode(iri))) => {
                        PropertyPath::Predicate(iri.clone())
                    }
                    _ => PropertyPath::Negated(Vec::new()),
                };
                self.walk([subject, object], path, may_go_back, scope)
            }
            &Operation::Path(ends, path) => {
                self.walk(ends, scope.query.symbols.paths[path].clone(), may_go_back, scope)
            }
            Operation::Union(branches) => self.union(branches, scope),
            Operation::Table(table) => self.table(table, scope),
            Operation::Graph(name, inner) => match scope.anchors[*name] {
                Some(Anchor::OtherGraph) => {
                    self.join(inner, &mut Scope { reads_data: false, ..scope.clone() })
                }
                _ => Err("it asks for a named graph".to_owned()),
            },
            _ => Ok(()),
        }
    }

    fn walk(
        &mut self,
        [subject, object]: [Slot; 2],
        path: PropertyPath,
        may_go_back: bool,
        scope: &mut Scope<'_>,
    ) -> Result<(), Unbounded> {
        let (from, path, end) = match (&scope.anchors[subject], &scope.anchors[object]) {
            (Some(Anchor::At(from)), _) => (*from, path, object),
            (Some(start @ Anchor::Constant(_)), _) => (self.point_of([start]), path, object),
            (_, Some(Anchor::At(from))) if may_go_back => {
                (*from, PropertyPath::Inverse(path.into()), subject)
            }
            _ => {
                let what = match &path {
                    PropertyPath::Negated(none) if none.is_empty() => "any predicate".to_owned(),
                    _ => path.to_string(),
                };
                return Err(format!("no path leads from $this to its pattern with {what}"));
            }
        };
        let to = self.point_of([]);
        if self.in_triples.contains(&from) || !may_stay(&path) {
            self.in_triples.insert(to);
        } else if !(scope.is_pinned[subject] || scope.is_pinned[object]) {
            // Between two variables, a walk of no steps starts only at the nodes of the graph.
            self.legs.push(Leg::Presence(from));
        }
        self.legs.push(Leg::Walk(from, path, to));
        scope.anchors[end].get_or_insert(Anchor::At(to));
        Ok(())
    }

    /// A new point with the nodes of all `anchors`.
    fn point_of<'b>(&mut self, anchors: impl IntoIterator<Item = &'b Anchor>) -> Point {
        let point = self.next;
        self.next += 1;
        self.legs.extend(anchors.into_iter().filter_map(|anchor| match anchor {
            &Anchor::At(from) => Some(Leg::Walk(from, PropertyPath::IDENTITY, point)),
            Anchor::Constant(term) => Some(Leg::Jump(term.clone(), point)),
            Anchor::OtherGraph => None,
        }));
        point
    }

    fn union(&mut self, branches: &'a [Join], scope: &mut Scope<'a>) -> Result<(), Unbounded> {
        let mut scopes = vec![scope.clone(); branches.len()];
        branches.iter().zip(&mut scopes).try_for_each(|(branch, own)| self.join(branch, own))?;
        for (slot, anchor) in scope.anchors.iter_mut().enumerate().filter(|own| own.1.is_none()) {
            let each: Option<Vec<_>> =
                scopes.iter().map(|own| own.anchors[slot].as_ref()).collect();
            *anchor = each.map(|each| Anchor::At(self.point_of(each)));
        }
        Ok(())
    }

    fn table(&mut self, table: &'a Table, scope: &mut Scope<'a>) -> Result<(), Unbounded> {
        let mut own = scope.clone();
        for &slot in table.hidden.iter().filter(|&&slot| !scope.is_pinned[slot]) {
            own.anchors[slot] = None;
        }
        match &*table.source {
            Source::Values(_) => {}
            Source::All(inner) | Source::Distinct(inner) | Source::Slice(inner, _) => {
                self.join(inner, &mut own)?
            }
            Source::Order(inner, keys) => {
                self.join(inner, &mut own)?;
                keys.iter().try_for_each(|key| self.expression(&key.expression, &own))?
            }
            Source::Group(inner, grouping) => {
                self.join(inner, &mut own)?;
                for aggregate in &grouping.aggregates {
                    if let Argument::Expression(expression) = &aggregate.argument {
                        self.expression(expression, &own)?;
                    }
                }
            }
        }
        for &slot in &table.columns {
            scope.anchors[slot] = scope.anchors[slot].take().or(own.anchors[slot].take());
        }
        Ok(())
    }

    fn expression(&mut self, expression: &Expression, scope: &Scope<'a>) -> Result<(), Unbounded> {
        let mut outcome = match expression {
            &Expression::Exists(index) => {
                self.join(&scope.query.exists[index].join, &mut scope.pinning())
            }
            Expression::Call(callee, arguments) => self.call(*callee, arguments, scope),
            _ => Ok(()),
        };
        expression.each_operand(&mut |operand| {
            if outcome.is_ok() {
                outcome = with_stack(|| self.expression(operand, scope));
            }
        });
        outcome
    }

    fn call(
        &mut self,
        callee: usize,
        arguments: &[Expression],
        scope: &Scope<'_>,
    ) -> Result<(), Unbounded> {
        let Function { name, body: Ok(body), .. } = &self.functions[callee] else { return Ok(()) };
        // What holds without any anchor holds at every depth of a recursion.
        let depth = self.calls.iter().filter(|&&own| own == callee).count();
        if depth > 1 {
            return Ok(());
        }
        let anchor = |argument: &Expression| match *argument {
            Expression::Slot(slot) if depth == 0 => scope.anchors[slot].clone(),
            _ => None,
        };
        self.calls.push(callee);
        let outcome = self.query(body, arguments.iter().map(anchor).collect());
        self.calls.pop();
        outcome.map_err(|cause| if depth == 0 { format!("{cause}, in {name}") } else { cause })
    }
}
