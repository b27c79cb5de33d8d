//! Telling new results from those of a baseline.
//!
//! Results with the same [`Identity`] are paired one to one, so one more of a kind is new. An
//! identity has no labels of blank nodes. Anchors then keep blank focus nodes apart, and messages
//! and [`Claims`] keep apart the constraints whose results look alike.

use super::anchors::Anchors;
use super::claims::Claims;
use super::{Report, ValidationResult};
use crate::baseline::{Baseline, Identity, Known};
use crate::shapes::HasSchema;
use crate::shapes::algebra::ConstraintId;
use foldhash::HashMap;
use oxrdf::Term;
use rayon::prelude::*;
use shapefrag_graph::terms::text::plain;
use std::collections::BTreeMap;
use std::path::Path;

/// A result of this run.
struct Fresh {
    index: usize,
    constraint: ConstraintId,
    described: Known,
}

/// How well the messages of a pair agree, from best to worst.
#[derive(Clone, Copy, PartialEq)]
enum Wording {
    Same,
    /// The earlier one could be this constraint's, with another count, value or language.
    Possible,
    /// It fits no constraint of this kind, so it was reworded since.
    Outdated,
}

/// What must agree about the focus nodes of a pair. `None` leaves a result out.
type Place = for<'a> fn(&'a Known) -> Option<[Option<&'a str>; 2]>;

/// For the earlier result and the fresh one, from best to worst. Two anchors that differ never pair.
const PLACES: [[Place; 2]; 5] = {
    let both: Place = |own| Some([own.label.as_deref(), own.anchor.as_deref()]);
    let anchor: Place = |own| Some([None, Some(own.anchor.as_deref()?)]);
    let label: Place = |own| Some([own.label.as_deref(), None]);
    let loose_label: Place = |own| own.anchor.is_none().then_some([own.label.as_deref(), None]);
    let loose: Place = |own| own.anchor.is_none().then_some([None, None]);
    let any: Place = |_| Some([None, None]);
    [[both, both], [anchor, anchor], [loose_label, label], [loose, any], [any, loose]]
};

/// For each result whether it is new, and the number of earlier ones that are gone.
pub fn compare(report: &Report, baseline: &Baseline) -> (Vec<bool>, usize) {
    let anchors = Anchors::new(report, report.all_results());
    let fresh: Vec<_> = (0..report.findings.len())
        .into_par_iter()
        .map(|i| describe(report.at(i), &anchors))
        .collect();
    let has_parts =
        !report.parts.is_empty() && baseline.results.iter().all(|own| own.part.is_some());
    let folder = std::env::current_dir().unwrap_or_default();
    let mut kinds = HashMap::<_, (Vec<&Known>, Vec<&Fresh>)>::default();
    for own in baseline.results.iter() {
        kinds.entry(kind(own, has_parts, &folder)).or_default().0.push(own);
    }
    for own in &fresh {
        kinds.entry(kind(&own.described, has_parts, &folder)).or_default().1.push(own);
    }
    let mut claims = Claims::new(report.shapes.schema());
    let (mut is_new, mut fixed) = (vec![false; fresh.len()], 0);
    for (mut earlier, mut fresh) in kinds.into_values() {
        for wording in [Wording::Same, Wording::Possible, Wording::Outdated] {
            for places in PLACES {
                pair(&mut claims, (&mut earlier, &mut fresh), wording, places);
            }
        }
        fixed += earlier.len();
        fresh.iter().for_each(|own| is_new[own.index] = true);
    }
    (is_new, fixed)
}

/// A file counts by its path from `folder`, however that was typed.
fn kind<'a>(result: &'a Known, has_parts: bool, folder: &Path) -> (&'a str, Option<&'a Path>) {
    let part = result.part.as_deref().filter(|_| has_parts);
    let part = part.map(|name| Path::new(if name.starts_with("_:") { "_:" } else { name }));
    (&result.key, part.map(|own| own.strip_prefix(folder).or(own.strip_prefix(".")).unwrap_or(own)))
}

fn describe(result: ValidationResult<'_>, anchors: &Anchors<'_>) -> Fresh {
    let text = |term: Term| plain(term.as_ref());
    let (focus, path) = (text(result.focus_node()), result.path_ref().map(|path| path.to_plain()));
    let [value, shape, constraint] =
        [result.value(), Some(result.source_shape()), result.source_constraint()]
            .map(|own| own.map(text));
    let identity = Identity {
        focus: &focus,
        path: path.as_deref(),
        value: value.as_deref(),
        component: result.component().as_str(),
        shape: shape.as_deref(),
        constraint: constraint.as_deref(),
    };
    let described = Known {
        part: result.part().map(crate::Part::name),
        anchor: anchors.of(result.finding.focus),
        ..identity.known(result.severity().as_str(), &result.message())
    };
    Fresh { index: result.index, constraint: result.finding.constraint, described }
}

/// Takes the pairs out of both lists.
fn pair(
    claims: &mut Claims<'_>,
    (earlier, fresh): (&mut Vec<&Known>, &mut Vec<&Fresh>),
    wording: Wording,
    [earlier_place, fresh_place]: [Place; 2],
) {
    if earlier.is_empty() || fresh.is_empty() {
        return;
    }
    let mut by_constraint = BTreeMap::<_, Vec<_>>::new();
    fresh.drain(..).for_each(|own| by_constraint.entry(own.constraint).or_default().push(own));
    for (constraint, results) in by_constraint {
        let mut open = HashMap::<_, Vec<usize>>::default();
        for (index, &own) in earlier.iter().enumerate().rev() {
            let Some(place) = earlier_place(own) else { continue };
            let agrees = match wording {
                Wording::Same => true,
                Wording::Possible => claims.could_say(constraint, &own.message),
                Wording::Outdated => claims.is_outdated(constraint, &own.message),
            };
            if agrees && !claims.is_of_rival(constraint, own) {
                open.entry((place, words(own, wording))).or_default().push(index);
            }
        }
        let mut is_paired = vec![false; earlier.len()];
        for own in results {
            let key =
                fresh_place(&own.described).map(|place| (place, words(&own.described, wording)));
            match key.and_then(|key| open.get_mut(&key)?.pop()) {
                Some(index) => is_paired[index] = true,
                None => fresh.push(own),
            }
        }
        let mut is_paired = is_paired.into_iter();
        earlier.retain(|_| is_paired.next() == Some(false));
    }
}

fn words(result: &Known, wording: Wording) -> Option<[&str; 2]> {
    (wording == Wording::Same).then_some([&result.severity, &result.message])
}
