//! Constraints whose results look alike, and the clues that tell them apart.
//!
//! A result names its shape and its kind of constraint. That is not enough if the shape is a blank
//! node, or has two constraints of one kind.

use super::rule_ids::{content, digest, local_names, position};
use crate::baseline::Clues;
use crate::shapes::Schema;
use crate::shapes::algebra::{ConstraintId, ShapeId};
use foldhash::HashMap;
use oxrdf::Term;

/// The constraints of a schema in teams of rivals.
pub struct Rivals<'a> {
    schema: &'a Schema,
    teams: Vec<Vec<ConstraintId>>,
    team_of: Vec<usize>,
}

impl<'a> Rivals<'a> {
    pub fn new(schema: &'a Schema) -> Self {
        let (mut numbers, mut teams, mut team_of) = (HashMap::default(), Vec::new(), Vec::new());
        for (id, constraint) in (0..).map(ConstraintId).zip(&schema.constraints) {
            let shape = &schema[constraint.shape];
            let names = [Some(&shape.node), constraint.source.as_ref()];
            let key = (
                &constraint.component,
                shape.path,
                names.map(|own| own.filter(|own| own.is_named_node())),
            );
            let team = *numbers.entry(key).or_insert(teams.len());
            teams.resize(teams.len().max(team + 1), Vec::new());
            teams[team].push(id);
            team_of.push(team);
        }
        Self { schema, teams, team_of }
    }

    /// The number of its team, and the team.
    pub fn of(&self, id: ConstraintId) -> (usize, &[ConstraintId]) {
        let team = self.team_of[id.index()];
        (team, &self.teams[team])
    }

    /// What a JSON report says of `id`, so that a later run can tell it from its rivals.
    pub fn stored_clues(&self, id: ConstraintId) -> Clues {
        let (schema, (_, team)) = (self.schema, self.of(id));
        if team.len() == 1 {
            return Clues::default();
        }
        let shape = &schema[schema[id].shape];
        let is_twin =
            |&own: &ConstraintId| own != id && schema[own].component == schema[id].component;
        // Without a message of the shape's, that of the result says what was expected.
        let needs_words = schema[id].source.is_none()
            && !shape.messages.is_empty()
            && shape.constraints.iter().any(is_twin);
        let clues = self.clues(id);
        Clues { expected: clues.expected.filter(|_| needs_words), ..clues }
    }

    pub fn clues(&self, id: ConstraintId) -> Clues {
        let (schema, constraint) = (self.schema, &self.schema[id]);
        let is_blank = |term: &&Term| term.is_blank_node();
        Clues {
            shape: Some(&schema[constraint.shape].node)
                .filter(is_blank)
                .map(|_| self.fingerprint(constraint.shape)),
            source: constraint
                .source
                .as_ref()
                .filter(is_blank)
                .map(|_| digest(&content(schema, id))),
            expected: Some(local_names(schema.description(id))),
        }
    }

    /// Where the shape stands, a hyphen, and what it asks for.
    fn fingerprint(&self, shape: ShapeId) -> String {
        let schema = self.schema;
        let mut contents: Vec<_> =
            schema[shape].constraints.iter().map(|&own| content(schema, own)).collect();
        contents.sort_unstable();
        format!("{}-{}", digest(&position(schema, shape)), digest(&contents.join("\n")))
    }
}
