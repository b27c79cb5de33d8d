//! The triples and values that one step shows. A node that many trees lead to is looked at once.

use super::Bounds;
use foldhash::HashSet;
use shapefrag_graph::path::Values;
use shapefrag_graph::store::TripleId;
use shapefrag_graph::terms::TermId;
use shapefrag_validator::Result;
use shapefrag_validator::engine::algebra::{Formula, FormulaId, PathId};
use shapefrag_validator::engine::trail::{self, Trail};
use shapefrag_validator::engine::{Deferred, Evaluator, Program, Verdict, Verdicts, Wanted};
use std::cell::Cell;
use std::collections::VecDeque;

/// The first few of some things, and the number of the rest.
#[derive(Clone)]
pub struct Few<T> {
    pub shown: Vec<T>,
    pub hidden: usize,
}

impl<T> Default for Few<T> {
    fn default() -> Self {
        Self { shown: Vec::new(), hidden: 0 }
    }
}

impl<T> Few<T> {
    pub fn of(mut all: Vec<T>, width: usize) -> Self {
        let hidden = all.len().saturating_sub(width);
        all.truncate(width);
        all.shrink_to_fit();
        Self { shown: all, hidden }
    }
}

/// What the verdict of a formula without members, or of a quantifier, rests on.
#[derive(Clone, Default)]
pub struct Grounds {
    pub triples: Few<TripleId>,
    /// Those with the quantifier's own verdict first, each with the triples that lead to it.
    pub values: Few<(TermId, Few<TripleId>)>,
    /// The values that satisfy the body of a quantifier.
    pub counted: Few<TermId>,
    /// Whether the path took more moves than the bounds allow, so that its triples are missing.
    pub is_too_far: bool,
}

/// The large parts of a query's evidence, and their triples in ascending order.
pub struct Pieces {
    pieces: Vec<Deferred>,
    triples: Vec<TripleId>,
}

impl Grounds {
    pub fn find(
        evaluator: &mut Evaluator<'_, Trail>,
        program: &Program<'_>,
        (formula, node): (FormulaId, TermId),
        bounds: Bounds,
    ) -> Result<Self> {
        let is_too_far = match bounds.moves {
            Some(moves) => reads_too_much(evaluator, program, (formula, node), moves)?,
            None => false,
        };
        if let Formula::Quantified(_, path, body) = program.schema[formula] {
            let find = |evaluator: &mut _| {
                Self::of_quantifier(evaluator, program, (formula, node), (path, body), bounds)
            };
            let mut grounds = evaluator.wanting(Wanted::NEITHER, find)?;
            if program.schema.computation(path).is_some() && !is_too_far {
                evaluator.with_sources(program.route_of(path), node, Verdict::True)?;
                grounds.triples = Few::of(trail::take(evaluator, true)?, bounds.width);
            }
            return Ok(grounds);
        }
        if is_too_far {
            return Ok(Self { is_too_far, ..Self::default() });
        }
        let triples = match evaluator.holds(program.op(formula), node)?.decided() {
            Some(holds) => trail::take(evaluator, holds)?,
            None => Vec::new(),
        };
        Ok(Self { triples: Few::of(triples, bounds.width), ..Self::default() })
    }

    /// Every node may rest on the same aggregate over the whole graph, so the `recent` are kept.
    /// Each thread of the validation has found its own copy of that.
    pub fn of_query(
        evaluator: &mut Evaluator<'_, Trail>,
        program: &Program<'_>,
        (formula, node): (FormulaId, TermId),
        recent: &mut VecDeque<Pieces>,
        width: usize,
    ) -> Result<Self> {
        let op = program.op(formula);
        let Some(holds) = evaluator.holds(op, node)?.decided() else { return Ok(Self::default()) };
        let (mut own, mut pieces) = (Vec::new(), Vec::new());
        let is_opened = |deferred: Deferred| {
            pieces.extend(deferred.is_piece().then_some(deferred));
            !deferred.is_piece()
        };
        trail::drain(evaluator, holds, is_opened, |triple| own.push(triple))?;
        let known = recent.iter().position(|own| own.pieces == pieces);
        if known.is_none() {
            evaluator.holds(op, node)?;
            // The node's own triples come before the first piece is opened.
            let (mut opened, is_in_piece, mut triples) =
                (HashSet::default(), Cell::new(false), Vec::new());
            let is_new = |deferred: Deferred| {
                is_in_piece.set(deferred.is_piece());
                opened.insert(deferred)
            };
            trail::drain(evaluator, holds, is_new, |triple| {
                triples.extend(is_in_piece.get().then_some(triple))
            })?;
            triples.sort_unstable();
            triples.dedup();
            recent.truncate(rayon::current_num_threads());
            recent.push_front(Pieces { pieces, triples });
        }
        let shared = &recent[known.unwrap_or(0)].triples;
        own.retain(|triple| shared.binary_search(triple).is_err());
        own.extend(shared.iter().take(width));
        own.sort_unstable();
        own.dedup();
        let mut triples = Few::of(own, width);
        triples.hidden += shared.len().saturating_sub(width);
        Ok(Self { triples, ..Self::default() })
    }

    fn of_quantifier(
        evaluator: &mut Evaluator<'_, Trail>,
        program: &Program<'_>,
        (formula, node): (FormulaId, TermId),
        (path, body): (PathId, FormulaId),
        Bounds { width, moves, .. }: Bounds,
    ) -> Result<Self> {
        let (op, route) = (program.op(formula), program.route_of(path));
        let verdict = evaluator.remembered(op, node)?;
        let values = match moves {
            None => evaluator.values(route, node)?,
            Some(moves) if let Some(values) = evaluator.values_within(route, node, moves)? => {
                values
            }
            Some(_) if body == FormulaId::TRUE => {
                return Ok(Self { is_too_far: true, ..Self::default() });
            }
            Some(moves) => {
                // Which ones a longer list begins with would depend on how they were found.
                let causes = evaluator.values_judged(op, node, Verdicts::only(verdict), moves)?;
                let causes = if causes.len() > moves { Vec::new() } else { causes };
                let values = causes.into_iter().map(|(value, _)| (value, Few::default())).collect();
                return Ok(Self {
                    values: Few::of(values, width),
                    is_too_far: true,
                    ..Self::default()
                });
            }
        };
        if body == FormulaId::TRUE {
            return Ok(Self {
                triples: ways(&values, 0..values.count(), width),
                counted: Few {
                    shown: values.iter().take(width).collect(),
                    hidden: values.count().saturating_sub(width),
                },
                ..Self::default()
            });
        }
        let (mut ranked, mut counted) = (Vec::new(), Vec::new());
        for (index, value) in values.iter().enumerate() {
            let own = evaluator.remembered(program.op(body), value)?;
            ranked.push((own != verdict, index));
            counted.extend((own == Verdict::True).then_some(value));
        }
        ranked.sort_unstable();
        let Few { shown, hidden } = Few::of(ranked, width);
        let with_ways = |(_, index)| (values.get(index), ways(&values, index..index + 1, width));
        Ok(Self {
            values: Few { shown: shown.into_iter().map(with_ways).collect(), hidden },
            counted: Few::of(counted, width),
            ..Self::default()
        })
    }
}

fn ways(values: &Values<'_>, indexes: std::ops::Range<usize>, width: usize) -> Few<TripleId> {
    let mut triples = Vec::new();
    values.trace(indexes, |triple| triples.push(triple));
    triples.sort_unstable();
    triples.dedup();
    Few::of(triples, width)
}

/// Whether the evidence of `formula` is a scan of the graph, or a list that takes more `moves`.
fn reads_too_much(
    evaluator: &mut Evaluator<'_, Trail>,
    program: &Program<'_>,
    (formula, node): (FormulaId, TermId),
    moves: usize,
) -> Result<bool> {
    let schema = program.schema;
    let scans = |path| schema.computation(path).is_some_and(|own| own.scans_graph());
    Ok(match &schema[formula] {
        Formula::Expression(_, check) => {
            check.expression.scans_graph() || check.values.is_some_and(scans)
        }
        &(Formula::Quantified(_, path, _)
        | Formula::Pair(_, path, _)
        | Formula::UniqueLang(path)) => scans(path),
        &Formula::UniqueMembers(list)
            if let Formula::Quantified(_, cells, _) = schema[schema[list].members()[0]] =>
        {
            evaluator.values_within(program.route_of(cells), node, moves)?.is_none()
        }
        _ => false,
    })
}
