//! Making the plan. `outside` is always the variables that something else may have bound already.

use super::*;
use crate::syntax::Invalid;
use shapefrag_graph::limits::EXPRESSION_DEPTH;
use spargebra::algebra::AggregateFunction;

pub struct Planner {
    /// The variables that have a value from the start, and those that may.
    always_given: Slots,
    given: Slots,
    /// Those that differ from run to run.
    pub(super) varying: Slots,
    /// Those that the `EXISTS` or `LATERAL` being planned takes from the row around it.
    pub(super) pinned: Slots,
    unplanned: Vec<Pattern>,
    pub exists: Vec<Option<Exists>>,
    pub parts: usize,
    memos: usize,
    depth: usize,
    deepest: usize,
}

/// The group that a filter or the like belongs to.
struct Block {
    certain: Slots,
    possible: Slots,
    /// Where its parts start in the join.
    first: usize,
}

impl Planner {
    pub fn new(exists: Vec<Pattern>, setting: &crate::translate::Setting<'_>) -> Self {
        Self {
            always_given: (0..setting.mandatory).collect(),
            given: (0..setting.given.len()).collect(),
            varying: (0..setting.varying).collect(),
            pinned: Slots::default(),
            exists: exists.iter().map(|_| None).collect(),
            unplanned: exists,
            parts: 0,
            memos: 0,
            depth: 0,
            deepest: 0,
        }
    }

    pub fn plan(&mut self, root: Pattern) -> Result<Join, Invalid> {
        let join = self.join(root, &Slots::default());
        match self.deepest > 2 * EXPRESSION_DEPTH {
            true => Err(format!("its nesting passes the limit of {EXPRESSION_DEPTH}").into()),
            false => Ok(join),
        }
    }

    fn join(&mut self, pattern: Pattern, outside: &Slots) -> Join {
        self.join_with(outside, |this, join| this.add(pattern, outside, join))
    }

    fn join_with(&mut self, outside: &Slots, fill: impl FnOnce(&mut Self, &mut Join)) -> Join {
        let mut join = Join::default();
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        fill(self, &mut join);
        self.depth -= 1;
        self.set_apart_independent(&mut join, outside);
        join.arrange();
        join
    }

    /// Whether something outside could bind one of `inputs` that `block` may leave unbound.
    fn exposed(&self, inputs: &Slots, block: &Pattern, outside: &Slots) -> bool {
        (&(inputs - &block.certain) - &self.always_given).meets(outside)
    }

    fn add(&mut self, pattern: Pattern, outside: &Slots, join: &mut Join) {
        let inputs = |conditions: &[Condition]| {
            conditions.iter().fold(Slots::default(), |all, own| &all | &own.reads.variables)
        };
        let needs_table = match &pattern.form {
            Algebra::Filter(inner, conditions) => self.exposed(&inputs(conditions), inner, outside),
            Algebra::Extend(inner, _, condition) => {
                self.exposed(&condition.reads.variables, inner, outside)
            }
            Algebra::LeftJoin(left, right, conditions) => {
                self.exposed(&(&right.reads.variables | &inputs(conditions)), left, outside)
            }
            Algebra::Minus(left, right) => self.exposed(&right.possible, left, outside),
            Algebra::Lateral(left, right) => self.exposed(&right.reads.variables, left, outside),
            Algebra::Values(..)
            | Algebra::Distinct(_)
            | Algebra::Slice(..)
            | Algebra::Order(..)
            | Algebra::Group(..) => true,
            _ => false,
        };
        let (binds, reads) = (pattern.possible.clone(), pattern.reads.clone());
        let operation = match pattern.form {
            _ if needs_table => Operation::Table(self.table(pattern, outside)),
            Algebra::Triple(slots) => Operation::Triple(slots),
            Algebra::Path(ends, path) => Operation::Path(ends, path),
            Algebra::TripleTerm(whole, parts) => Operation::TripleTerm(whole, parts),
            Algebra::Union(branches) => Operation::Union(
                branches.into_iter().map(|branch| self.join(branch, outside)).collect(),
            ),
            Algebra::Graph(name, inner) => Operation::Graph(
                name,
                self.join(*inner, &(outside | &[name].into_iter().collect())),
            ),
            Algebra::Project(inner) => return self.add(*inner, outside, join),
            Algebra::Join(parts) => return self.add_all(parts, outside, join),
            dependent => return self.add_dependent(dependent, outside, join),
        };
        join.parts.push(self.part(operation, binds, reads));
    }

    fn add_all(&mut self, parts: Vec<Pattern>, outside: &Slots, join: &mut Join) {
        let (mut once, mut twice) = (Slots::default(), outside.clone());
        for part in &parts {
            twice = &twice | &(&once & &part.possible);
            once = &once | &part.possible;
        }
        for part in parts {
            let others = &twice | &(&once - &part.possible);
            if part.reads.is_volatile {
                self.add_drawn_once(part, &others, join);
            } else {
                self.add(part, &others, join);
            }
        }
    }

    /// Each solution of a group has its own new terms, and shares them with all rows that it joins.
    fn add_drawn_once(&mut self, pattern: Pattern, outside: &Slots, join: &mut Join) {
        let (binds, reads) = (pattern.possible.clone(), pattern.reads.clone());
        let mut table = self.table(pattern, outside);
        table.memo.lifetime = Lifetime::Run;
        join.parts.push(self.part(Operation::Table(table), binds, reads));
    }

    /// Adds the parts of the group that a dependent part works on.
    fn add_block(&mut self, pattern: Pattern, outside: &Slots, join: &mut Join) -> Block {
        let block = Block {
            certain: pattern.certain.clone(),
            possible: pattern.possible.clone(),
            first: join.parts.len(),
        };
        self.add(pattern, outside, join);
        block
    }

    fn add_dependent(&mut self, form: Algebra, outside: &Slots, join: &mut Join) {
        // What the dependent part binds, it binds after those of its group that read it.
        let (block, operation, binds, reads) = match form {
            Algebra::Filter(inner, conditions) => {
                return self.add_filtered(*inner, conditions, outside, join);
            }
            Algebra::Extend(inner, slot, Condition { expression, reads }) => {
                let binds: Slots = [slot].into_iter().collect();
                let block = self.add_block(*inner, &(outside | &binds), join);
                self.plan_exists(&expression);
                (block, Operation::Bind(slot, expression), binds, reads)
            }
            Algebra::LeftJoin(left, right, conditions) => {
                let (binds, mut reads) =
                    (right.possible.clone(), Reads { is_fragile: true, ..right.reads.clone() });
                conditions.iter().for_each(|condition| reads.add(&condition.reads));
                let block = self.add_block(*left, &(outside | &binds), join);
                let outside = outside | &block.possible;
                let optional = self.join_with(&outside, |this, join| {
                    this.add_filtered(*right, conditions, &outside, join)
                });
                (block, Operation::Optional(optional), binds, reads)
            }
            Algebra::Minus(left, right) => {
                let reads = Reads { is_fragile: true, ..right.reads.clone() };
                let block = self.add_block(*left, outside, join);
                let flowing = &right.certain & &block.possible;
                let table = self.rows_of(*right, &flowing, &(outside | &block.possible));
                (block, Operation::Minus(table), Slots::default(), reads)
            }
            Algebra::Lateral(left, right) => {
                let (binds, reads) = (right.possible.clone(), right.reads.clone());
                let block = self.add_block(*left, &(outside | &binds), join);
                let table = self.pinning(&reads.variables, |this| {
                    this.rows_of(*right, &Slots::default(), &Slots::default())
                });
                (block, Operation::Lateral(table), binds, reads)
            }
            _ => unreachable!("all other forms find rows"),
        };
        let part = self.part(operation, binds, reads);
        join.add_waiting(part, &block);
    }

    fn add_filtered(
        &mut self,
        inner: Pattern,
        conditions: Vec<Condition>,
        outside: &Slots,
        join: &mut Join,
    ) {
        let mut outside = outside.clone();
        for condition in &conditions {
            if let Expression::Compare(Comparison::Equal, sides) | Expression::SameTerm(sides) =
                &condition.expression
                && let [Expression::Slot(a), Expression::Slot(b)] = **sides
            {
                for (from, to) in
                    [(a, b), (b, a)].into_iter().filter(|&(_, to)| inner.certain.contains(to))
                {
                    join.aliases.push((from, to));
                    outside.insert(to);
                }
            }
        }
        let block = self.add_block(inner, &outside, join);
        for Condition { expression, reads } in conditions {
            self.plan_exists(&expression);
            join.note_floor(&expression, &reads.variables, &self.always_given, block.first);
            let part = self.part(Operation::Filter(expression), Slots::default(), reads);
            join.add_waiting(part, &block);
        }
    }

    fn table(&mut self, pattern: Pattern, outside: &Slots) -> Table {
        // A variable that every solution binds may narrow the rows, unless they are counted off.
        let flowing = match &pattern.form {
            Algebra::Slice(..) => Slots::default(),
            Algebra::Filter(inner, _)
            | Algebra::Extend(inner, ..)
            | Algebra::LeftJoin(inner, ..)
            | Algebra::Minus(inner, _)
            | Algebra::Lateral(inner, _) => inner.certain.clone(),
            _ => pattern.certain.clone(),
        };
        self.rows_of(pattern, &(&flowing & outside), outside)
    }

    /// A table that sees of `outside` only what is `flowing` in.
    fn rows_of(&mut self, pattern: Pattern, flowing: &Slots, outside: &Slots) -> Table {
        let Pattern { certain, possible, reads, form } = pattern;
        let hidden = &(&(&reads.variables & outside) - flowing) - &self.always_given;
        let mut memo = self.memo(&reads, flowing);
        let mut columns: Box<[Slot]> = possible.iter().collect();
        let source = match form {
            Algebra::Values(own, rows) => {
                (columns, memo.inputs) = (own.into(), Box::default());
                Source::Values(rows)
            }
            Algebra::Distinct(inner) => Source::Distinct(self.join(*inner, flowing)),
            Algebra::Slice(inner, page) if flowing.is_empty() => {
                Source::Slice(self.join(*inner, flowing), page)
            }
            Algebra::Order(inner, keys) => {
                keys.iter().for_each(|key| self.plan_exists(&key.expression));
                Source::Order(self.join(*inner, flowing), keys)
            }
            Algebra::Group(inner, grouping) => {
                for aggregate in &grouping.aggregates {
                    if let Argument::Expression(expression) = &aggregate.argument {
                        self.plan_exists(expression);
                    }
                }
                columns = grouping
                    .keys
                    .iter()
                    .copied()
                    .chain(grouping.aggregates.iter().map(|own| own.result))
                    .collect();
                Source::Group(self.join(*inner, flowing), grouping)
            }
            form => Source::All(self.join(Pattern { form, certain, possible, reads }, flowing)),
        };
        Table { source: source.into(), columns, hidden: hidden.iter().collect(), memo }
    }

    pub(super) fn memo(&mut self, reads: &Reads, flowing: &Slots) -> Memo {
        let inputs = &reads.variables & &(flowing | &(&self.given | &self.pinned));
        self.memos += 1;
        let lifetime = if reads.is_volatile { Lifetime::None } else { Lifetime::Any };
        Memo { id: self.memos - 1, inputs: inputs.iter().collect(), lifetime }
    }

    pub(super) fn part(&mut self, operation: Operation, binds: Slots, reads: Reads) -> Part {
        self.parts += 1;
        let (needs, after) = Default::default();
        Part { id: self.parts - 1, operation, needs, after, binds, reads, feeds_others: false }
    }

    fn pinning<T>(&mut self, variables: &Slots, plan: impl FnOnce(&mut Self) -> T) -> T {
        let more = &self.pinned | variables;
        let pinned = std::mem::replace(&mut self.pinned, more);
        let planned = plan(self);
        self.pinned = pinned;
        planned
    }

    /// Plans each `EXISTS` in `expression`. What the row has bound is a constant in there.
    fn plan_exists(&mut self, expression: &Expression) {
        expression.each_operand(&mut |operand| self.plan_exists(operand));
        if let &Expression::Exists(index) = expression {
            let pattern = std::mem::take(&mut self.unplanned[index]);
            let reads = pattern.reads.clone();
            self.exists[index] = Some(self.pinning(&reads.variables, |this| {
                let memo = this.memo(&reads, &Slots::default());
                Exists {
                    join: this.join(pattern, &Slots::default()),
                    memo,
                    is_thorough: reads.may_fail,
                }
            }));
        }
    }
}

impl Join {
    /// Adds a part that must find its inputs as `block` leaves them.
    fn add_waiting(&mut self, mut part: Part, block: &Block) {
        let uncertain = &(&part.reads.variables & &block.possible) - &block.certain;
        let is_awaited = |earlier: &&Part| {
            let may_bind =
                earlier.binds.meets(&uncertain) || matches!(part.operation, Operation::Lateral(_));
            // A new random number is drawn for each solution, not for each beginning of one.
            may_bind || part.reads.is_volatile
        };
        part.after =
            self.parts[block.first..].iter().filter(is_awaited).map(|earlier| earlier.id).collect();
        part.needs = (&part.reads.variables & &block.certain).iter().collect();
        self.parts.push(part);
    }

    /// Tells a group that `filter` asks for a least count, if it does.
    fn note_floor(&mut self, filter: &Expression, variables: &Slots, given: &Slots, first: usize) {
        let Expression::Compare(comparison @ (Comparison::Less | Comparison::LessOrEqual), sides) =
            filter
        else {
            return;
        };
        let [Expression::Slot(bound), Expression::Slot(mut count)] = **sides else { return };
        for part in self.parts[first..]
            .iter_mut()
            .rev()
            .filter(|_| !variables.contains(bound) || given.contains(bound))
        {
            match &mut part.operation {
                &mut Operation::Bind(alias, Expression::Slot(own)) if alias == count => count = own,
                Operation::Table(table) => {
                    let Source::Group(_, grouping) = &mut *table.source else { continue };
                    let is_counted = |own: &Aggregate| {
                        own.result == count && own.function == AggregateFunction::Count
                    };
                    if let Some(aggregate) = grouping.aggregates.iter().position(is_counted) {
                        grouping.floors.push(Floor { aggregate, comparison: *comparison, bound });
                        table.memo.inputs =
                            table.memo.inputs.iter().copied().chain([bound]).collect();
                    }
                }
                _ => {}
            }
        }
    }

    pub(super) fn arrange(&mut self) {
        let (mut once, mut twice) = (Slots::default(), Slots::default());
        for part in &self.parts {
            let named = &part.reads.variables | &part.binds;
            twice = &twice | &(&once & &named);
            once = &once | &named;
        }
        for part in &mut self.parts {
            let needs = part.needs.iter().copied().collect();
            part.feeds_others = (&part.binds - &needs).meets(&twice);
        }
        self.parts.sort_by_key(Part::rank);
    }
}
