//! Property paths, as the Recommendation's section 2.3.1 writes them in RDF.

use super::cursor::Cursor;
use super::parameters::Reading;
use crate::PropertyPath;
use crate::vocab::sh;
use oxrdf::Term;
use oxrdf::vocab::rdf;
use shapefrag_graph::limits::{EXPRESSION_DEPTH, PATH_SIZE};

pub fn read(cursor: &mut Cursor, node: &Term) -> Reading<PropertyPath> {
    PathReader { cursor, enclosing: Vec::new(), size: 0 }.path(node)
}

struct PathReader<'a> {
    cursor: &'a mut Cursor,
    enclosing: Vec<Term>,
    /// Counts shared parts each time they are used.
    size: usize,
}

impl PathReader<'_> {
    fn path(&mut self, node: &Term) -> Reading<PropertyPath> {
        self.size += 1;
        match node {
            _ if self.size > PATH_SIZE => {
                Err(format!("passes the limit of {PATH_SIZE} steps").into())
            }
            _ if *node == rdf::NIL.into() => Err("holds an empty list, which is no path".into()),
            Term::NamedNode(iri) => Ok(PropertyPath::Predicate(iri.clone())),
            Term::Literal(_) | Term::Triple(_) => {
                Err("must be made of IRIs, not of literals".into())
            }
            _ if self.enclosing.contains(node) => {
                Err("is a cyclic path: it contains itself".into())
            }
            _ if self.enclosing.len() == EXPRESSION_DEPTH => {
                Err(format!("passes the nesting limit of {EXPRESSION_DEPTH}").into())
            }
            Term::BlankNode(_) => {
                self.enclosing.push(node.clone());
                let path = self.composite(node);
                self.enclosing.pop();
                path
            }
        }
    }

    fn composite(&mut self, node: &Term) -> Reading<PropertyPath> {
        let properties = self.cursor.properties(node);
        // The W3C suite reads a node that is both a list and something else as the list.
        if !properties.get(rdf::FIRST).is_empty() {
            return self.members(node, PropertyPath::Sequence);
        }
        let operators = [
            sh::ALTERNATIVE_PATH,
            sh::INVERSE_PATH,
            sh::ZERO_OR_MORE_PATH,
            sh::ONE_OR_MORE_PATH,
            sh::ZERO_OR_ONE_PATH,
        ];
        let uses = operators
            .iter()
            .flat_map(|&op| properties.get(op).iter().map(move |operand| (op, operand)));
        let [(operator, operand)] = uses.collect::<Vec<_>>()[..] else {
            return Err("must be an IRI, a list, or a node with exactly one of sh:inversePath, \
                sh:alternativePath, sh:zeroOrMorePath, sh:oneOrMorePath and sh:zeroOrOnePath"
                .into());
        };
        let wrap = match operator {
            sh::ALTERNATIVE_PATH => return self.members(operand, PropertyPath::Alternative),
            sh::INVERSE_PATH => PropertyPath::Inverse,
            sh::ZERO_OR_MORE_PATH => PropertyPath::ZeroOrMore,
            sh::ONE_OR_MORE_PATH => PropertyPath::OneOrMore,
            _ => PropertyPath::ZeroOrOne,
        };
        Ok(wrap(Box::new(self.path(operand)?)))
    }

    fn members(
        &mut self,
        list: &Term,
        wrap: fn(Vec<PropertyPath>) -> PropertyPath,
    ) -> Reading<PropertyPath> {
        let members = self.cursor.list(list).map_err(|fault| format!("has a part that {fault}"))?;
        if members.is_empty() {
            return self.path(list);
        }
        members.iter().map(|member| self.path(member)).collect::<Reading<_>>().map(wrap)
    }
}
