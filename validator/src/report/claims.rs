//! Whether an earlier result may have been one of a given constraint.
//!
//! Shapes get edited, so a clue that differs proves nothing. It rules a constraint out only if it
//! fits one of that constraint's rivals.

use super::rivals::Rivals;
use super::rule_ids::local_names;
use crate::baseline::{Clues, Known};
use crate::shapes::Schema;
use crate::shapes::algebra::ConstraintId;
use foldhash::{HashMap, HashSet};

/// A shape's fingerprint, the part of that for its position, the other clues, and the severity.
type Traits<'a> = [Option<&'a str>; 5];

/// How well a message fits a constraint.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    None,
    /// With other prefixes.
    Loose,
    /// Perhaps with another count, value or language.
    Close,
}

pub struct Claims<'a> {
    schema: &'a Schema,
    rivals: Rivals<'a>,
    clues: HashMap<ConstraintId, Clues>,
    /// For a team of rivals, each of their traits with its index.
    traits: HashMap<usize, HashSet<(usize, String)>>,
    /// For a team and a message, how well it fits the likeliest of them.
    messages: HashMap<(usize, String), Fit>,
}

impl<'a> Claims<'a> {
    pub fn new(schema: &'a Schema) -> Self {
        let (clues, traits, messages) = Default::default();
        Self { schema, rivals: Rivals::new(schema), clues, traits, messages }
    }

    /// Whether the clues or the severity of `result` show that it was a rival's.
    pub fn is_of_rival(&mut self, id: ConstraintId, result: &Known) -> bool {
        let (schema, rivals, (number, team)) = (self.schema, &self.rivals, self.rivals.of(id));
        if team.len() == 1 {
            return false;
        }
        let severity = |id: ConstraintId| schema[id].severity.as_str();
        let own = traits(self.clues.entry(id).or_insert_with(|| rivals.clues(id)), severity(id));
        let mut earlier = traits(&result.clues, &result.severity);
        // It is the same shape, whose severity was changed.
        earlier[4] = earlier[4].filter(|_| earlier[0].is_none() || earlier[0] != own[0]);
        let of_team = || {
            let each = team.iter().flat_map(|&id| {
                let texts =
                    traits(&rivals.clues(id), severity(id)).map(|own| own.map(str::to_owned));
                texts.into_iter().enumerate().filter_map(|(index, text)| Some((index, text?)))
            });
            each.collect()
        };
        (0..own.len()).filter(|&index| earlier[index] != own[index]).any(|index| {
            earlier[index].is_some_and(|text| {
                self.traits
                    .entry(number)
                    .or_insert_with(of_team)
                    .contains(&(index, text.to_owned()))
            })
        })
    }

    /// Whether `message` could be this constraint's, and is no likelier to be a rival's.
    pub fn could_say(&mut self, id: ConstraintId, message: &str) -> bool {
        let fit = self.fit(id, message);
        fit == Fit::Close || fit == Fit::Loose && self.best_fit(id, message) == Fit::Loose
    }

    /// Whether it fits neither this constraint nor a rival, and so was reworded since.
    pub fn is_outdated(&mut self, id: ConstraintId, message: &str) -> bool {
        self.best_fit(id, message) == Fit::None
    }

    fn best_fit(&mut self, id: ConstraintId, message: &str) -> Fit {
        let (number, team) = self.rivals.of(id);
        let key = (number, message.to_owned());
        let best = self
            .messages
            .get(&key)
            .copied()
            .or_else(|| team.iter().map(|&own| self.fit(own, message)).max());
        *self.messages.entry(key).or_insert(best.unwrap_or(Fit::None))
    }

    fn fit(&self, id: ConstraintId, message: &str) -> Fit {
        let starts = |text: &str, start: &str| {
            text.strip_prefix(start).is_some_and(|own| own.is_empty() || own.starts_with(", "))
        };
        let (expected, templates) = (self.schema.description(id), self.schema.messages(id));
        if starts(message, expected)
            || templates.into_iter().flatten().any(|own| fits(own.value(), message))
        {
            Fit::Close
        } else if starts(&local_names(message), &local_names(expected)) {
            Fit::Loose
        } else {
            Fit::None
        }
    }
}

fn traits<'a>(clues: &'a Clues, severity: &'a str) -> Traits<'a> {
    let shape = clues.shape.as_deref();
    let position = shape.and_then(|own| own.split('-').next());
    [shape, position, clues.source.as_deref(), clues.expected.as_deref(), Some(severity)]
}

/// Whether `text` is `template` with something for each `{…}`.
fn fits(template: &str, text: &str) -> bool {
    let mut pieces = template.split('{');
    let Some(mut rest) = text.strip_prefix(pieces.next().unwrap_or_default()) else { return false };
    let pieces: Vec<_> = pieces.map(|own| own.split_once('}').map_or(own, |own| own.1)).collect();
    let Some((last, inner)) = pieces.split_last() else { return rest.is_empty() };
    let mut skip = |piece: &&str| rest.split_once(piece).map(|own| rest = own.1).is_some();
    inner.iter().all(&mut skip) && rest.ends_with(last)
}
