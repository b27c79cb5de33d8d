//! Random shapes graphs, each with its formulas as the paper's Appendix A gives them.

use super::draft::{self, Atom};
use super::generate::{self, pick};
use super::{Node, Path, Phi, Reference, TOP, Triples};
use fastrand::Rng;
use std::fmt::Write;

pub struct Schema {
    pub turtle: String,
    pub definitions: Vec<Phi>,
    /// A shape and its target.
    pub targets: Vec<(usize, Phi)>,
    /// Whether a fragment may have more triples, which keep nodes out of a `sh:targetWhere`.
    pub has_where_target: bool,
}

/// Which constraints the shapes may have.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Dialect {
    Core,
    /// Also those of SHACL 1.2 that SPARQL 1.1 can express.
    Portable,
    /// All of SHACL 1.2 Core.
    Draft,
}

/// How the shapes may refer to one another.
#[derive(Clone, Copy, PartialEq)]
pub enum Cycles {
    None,
    Positive,
    /// Also through negation; and some patterns are invalid.
    Any,
}

#[derive(Default)]
pub struct Expected {
    pub fragment: Triples,
    pub why: Triples,
    pub failing: Vec<(usize, Node)>,
    pub has_undecided_target: bool,
}

impl Schema {
    pub fn random(rng: &mut Rng, cycles: Cycles, dialect: Dialect) -> Self {
        let (count, first_acyclic) = (7, if cycles == Cycles::None { 0 } else { 3 });
        let mut paths: Vec<Path> = (0..count)
            .map(|_| if rng.u32(..3) == 0 { Path::Id } else { generate::path(rng, 2, false) })
            .collect();
        let (mut turtle, definitions, targets) = <(String, _, _)>::default();
        if dialect > Dialect::Core {
            turtle += draft::TYPE_SHAPES;
            turtle.extend(generate::SHAPES.map(|own| format!("{own} a sh:NodeShape .\n")));
            paths
                .iter_mut()
                .skip(1)
                .step_by(2)
                .for_each(|own| *own = Path::Step(generate::predicate(rng)));
        }
        let mut schema = Self { turtle, definitions, targets, has_where_target: false };
        for shape in 0..count {
            let mut maker = Maker {
                rng,
                shape,
                paths: &paths,
                first_acyclic,
                cycles,
                dialect,
                statements: Vec::new(),
                properties: Vec::new(),
            };
            let mut definition = maker.definition();
            let mut statements = maker.statements;
            if rng.u32(..25) == 0 {
                statements.push("sh:deactivated true".to_owned());
                definition = TOP;
            } else {
                let needs_some =
                    shape == 0 || statements.iter().any(|own| own.contains("uniqueValuesFor"));
                let count = if needs_some || rng.u32(..4) == 0 { rng.u32(1..4) } else { 0 };
                let (declared, mut targets): (Vec<_>, Vec<_>) =
                    (0..count).map(|_| target(rng)).unzip();
                statements.extend(declared);
                if dialect == Dialect::Draft {
                    let name = Phi::has_value(generate::SHAPES[shape]);
                    targets.push(Phi::AtLeast(1, Path::Step("sh:shape"), name.into()));
                    if shape < 6 && rng.u32(..20) == 0 {
                        let other = rng.usize(first_acyclic.max(shape + 1)..7);
                        statements.push(format!("sh:targetWhere :S{other}"));
                        targets.push(Phi::And(vec![
                            Phi::HasShape(other),
                            Phi::Draft(Atom::IsInGraph),
                        ]));
                        schema.has_where_target = true;
                    }
                }
                schema.targets.extend((!targets.is_empty()).then_some((shape, Phi::Or(targets))));
            }
            statements
                .iter()
                .for_each(|statement| writeln!(schema.turtle, ":S{shape} {statement} .").unwrap());
            schema.definitions.push(definition);
        }
        schema
    }

    pub fn reference<'a>(&'a self, graph: &'a Triples) -> Reference<'a> {
        Reference::new(graph, &self.definitions, &self.targets)
    }

    pub fn expected(&self, graph: &Triples) -> Expected {
        let mut reference = self.reference(graph);
        let mut expected = Expected::default();
        for (shape, target) in &self.targets {
            let holds = Phi::And(vec![Phi::HasShape(*shape), target.clone()]);
            let fails = Phi::And(vec![Phi::Not(Phi::HasShape(*shape).into()), target.clone()]);
            for node in generate::nodes(graph) {
                expected.fragment.extend(reference.neighborhood(node, &holds));
                expected.why.extend(reference.neighborhood(node, &fails));
                expected.failing.extend(reference.conforms(node, &fails).then_some((*shape, node)));
                expected.has_undecided_target |= reference.conforms(node, target)
                    && !reference.conforms(node, &holds)
                    && !reference.conforms(node, &fails);
            }
        }
        expected
    }
}

fn target(rng: &mut Rng) -> (String, Phi) {
    let (node, class, p) = (generate::constant(rng), generate::iri(rng), generate::predicate(rng));
    match rng.u32(..5) {
        0 => (format!("sh:targetNode {node}"), Phi::has_value(node)),
        1 => (format!("sh:targetClass {class}"), Phi::class(class)),
        2 => (
            format!("sh:targetObjectsOf {p}"),
            Phi::AtLeast(1, Path::Inverse(Path::Step(p).into()), TOP.into()),
        ),
        _ => (format!("sh:targetSubjectsOf {p}"), Phi::AtLeast(1, Path::Step(p), TOP.into())),
    }
}

fn rdf_path(path: &Path) -> String {
    match path {
        Path::Step(predicate) => (*predicate).to_owned(),
        Path::Inverse(inner) => format!("[ sh:inversePath {} ]", rdf_path(inner)),
        Path::Then(a, b) => format!("( {} {} )", rdf_path(a), rdf_path(b)),
        Path::Either(a, b) => format!("[ sh:alternativePath ( {} {} ) ]", rdf_path(a), rdf_path(b)),
        Path::Star(inner) => format!("[ sh:zeroOrMorePath {} ]", rdf_path(inner)),
        Path::Plus(inner) => format!("[ sh:oneOrMorePath {} ]", rdf_path(inner)),
        Path::Optional(inner) => format!("[ sh:zeroOrOnePath {} ]", rdf_path(inner)),
        _ => unreachable!("SHACL has no such path"),
    }
}

struct Maker<'a> {
    rng: &'a mut Rng,
    shape: usize,
    paths: &'a [Path],
    /// The shapes before this one may refer to one another in cycles.
    first_acyclic: usize,
    cycles: Cycles,
    dialect: Dialect,
    statements: Vec<String>,
    /// The paths of the shape's `sh:property` values.
    properties: Vec<Path>,
}

impl Maker<'_> {
    fn definition(&mut self) -> Phi {
        let mut path = self.paths[self.shape].clone();
        if path != Path::Id {
            self.statements.push(format!("sh:path {}", rdf_path(&path)));
            if self.dialect == Dialect::Draft && self.rng.u32(..5) == 0 {
                let (more, default) =
                    (generate::path(self.rng, 1, false), generate::constant(self.rng));
                let values = format!("[ shnex:pathValues {} ]", rdf_path(&more));
                self.statements.push(format!("sh:values {values} ; sh:defaultValue {default}"));
                path = Path::Computed(Path::Either(path.into(), more.into()).into(), default);
            }
        }
        let mut kinds: Vec<u32> =
            (0..pick(self.rng, &[0, 1, 1, 1, 2, 2, 3])).map(|_| self.rng.u32(..19)).collect();
        if self.cycles == Cycles::Any && self.shape < self.first_acyclic {
            kinds.push(pick(self.rng, &[2, 2, 4, 5, 6, 18]));
        }
        if self.dialect > Dialect::Core {
            kinds.truncate(1);
            kinds.push(self.rng.u32(19..if self.dialect == Dialect::Draft { 35 } else { 31 }));
        }
        kinds.sort_unstable();
        kinds.dedup();
        let (mut on_each, mut on_set) = (Vec::new(), Vec::new());
        for kind in kinds {
            on_each.extend(self.on_each_value(kind));
            on_set.extend(self.on_value_set(kind, &path));
        }
        if !on_each.is_empty() || on_set.is_empty() {
            on_set.push(Phi::ForAll(path, Phi::And(on_each).into()));
        }
        Phi::And(on_set)
    }

    /// A later shape; or, where the kind of cycles allows it, any recursive one.
    fn other(&mut self, is_positive: bool) -> Option<usize> {
        let first = match self.shape < self.first_acyclic {
            true if (is_positive || self.cycles == Cycles::Any) && self.rng.u32(..4) > 0 => {
                return Some(self.rng.usize(..self.first_acyclic));
            }
            true => self.first_acyclic,
            false => self.shape + 1,
        };
        self.rng.choice(first..self.paths.len())
    }

    fn list(&mut self, parameter: &str, is_positive: bool) -> Vec<Phi> {
        let members: Vec<usize> =
            (0..self.rng.u32(..4)).filter_map(|_| self.other(is_positive)).collect();
        let names: Vec<_> = members.iter().map(|member| format!(":S{member}")).collect();
        self.statements.push(format!("{parameter} ( {} )", names.join(" ")));
        members.into_iter().map(Phi::HasShape).collect()
    }

    fn on_each_value(&mut self, kind: u32) -> Option<Phi> {
        let (statement, phi) = match kind {
            0 if self.cycles == Cycles::Any && self.rng.bool() => {
                ("sh:pattern \"(\"".to_owned(), Phi::Invalid)
            }
            0 => generate::node_test(self.rng),
            1 => {
                let class = generate::iri(self.rng);
                (format!("sh:class {class}"), Phi::class(class))
            }
            2 => self
                .other(false)
                .map(|s| (format!("sh:not :S{s}"), Phi::Not(Phi::HasShape(s).into())))?,
            3 => return Some(Phi::And(self.list("sh:and", true))),
            4 => return Some(Phi::Or(self.list("sh:or", true))),
            5 => return Some(Phi::xone(&self.list("sh:xone", false))),
            6 | 7 => self.other(true).map(|s| (format!("sh:node :S{s}"), Phi::HasShape(s)))?,
            8 | 9 => {
                let other = self.other(true).filter(|&other| self.paths[other] != Path::Id)?;
                self.properties.push(self.paths[other].clone());
                (format!("sh:property :S{other}"), Phi::HasShape(other))
            }
            10 => {
                let mut allowed = generate::PREDICATES.to_vec();
                allowed.retain(|_| self.rng.u32(..4) > 0);
                let statement =
                    format!("sh:closed true ; sh:ignoredProperties ( {} )", allowed.join(" "));
                allowed.extend(
                    generate::PREDICATES
                        .iter()
                        .filter(|p| self.properties.contains(&Path::Step(p))),
                );
                (statement, Phi::Closed(allowed))
            }
            _ => self.draft_on_each_value(kind)?,
        };
        self.statements.push(statement);
        Some(phi)
    }

    fn draft_on_each_value(&mut self, kind: u32) -> Option<(String, Phi)> {
        if !matches!(kind, 19..=26 | 31) {
            return None;
        }
        let (n, [a, b]) = (self.rng.usize(..4), [(); 2].map(|()| generate::iri(self.rng)));
        let of_list = |more| Phi::And(vec![draft::list(), more]);
        let test = |passing| Phi::Test(String::new(), passing);
        Some(match kind {
            19 => {
                ("sh:singleLine true".to_owned(), Phi::Not(test(vec![generate::TWO_LINES]).into()))
            }
            20 => {
                let above = Path::Star(Path::Step("rdfs:subClassOf").into());
                let is_below = Phi::AtLeast(1, above, test(vec![a, b]).into());
                (
                    format!("sh:rootClass ( {a} {b} )"),
                    Phi::And(vec![test(generate::iris()), is_below]),
                )
            }
            21 => (format!("sh:class ( {a} {b} )"), Phi::Or(vec![Phi::class(a), Phi::class(b)])),
            22 => (
                format!("sh:minListLength {n}"),
                of_list(Phi::AtLeast(n + 1, draft::cells(), TOP.into())),
            ),
            23 => (
                format!("sh:maxListLength {n}"),
                of_list(Phi::AtMost(n + 1, draft::cells(), TOP.into())),
            ),
            24 => {
                let (other, members) = (
                    self.other(true)?,
                    Path::Then(draft::cells().into(), Path::Step("rdf:first").into()),
                );
                (
                    format!("sh:memberShape :S{other}"),
                    of_list(Phi::ForAll(members, Phi::HasShape(other).into())),
                )
            }
            25 => ("sh:uniqueMembers true".to_owned(), Phi::Draft(Atom::UniqueMembers)),
            26 if self.statements.iter().any(|own| own.contains("sh:closed")) => return None,
            26 => {
                let ignored = vec![":r", "rdfs:subClassOf", "rdf:first", "rdf:rest", "rdf:reifies"];
                let statement = format!(
                    "sh:closed sh:ByTypes ; sh:ignoredProperties ( {} )",
                    ignored.join(" ")
                );
                (statement, Phi::Draft(Atom::ClosedByTypes(ignored)))
            }
            _ => {
                let predicates =
                    pick(self.rng, &[&["rdf:first"][..], &[":q"], &["rdf:rest", ":r"]]).to_vec();
                let statement = format!("sh:uniqueValuesFor ( {} )", predicates.join(" "));
                (statement, Phi::Draft(Atom::UniqueValues(predicates, self.shape)))
            }
        })
    }

    fn draft_on_value_set(&mut self, kind: u32, path: Path) -> Option<(String, Phi)> {
        let other = generate::path(self.rng, 1, false);
        let text = rdf_path(&other);
        Some(match (kind, path.clone()) {
            (27, _) => (
                format!("sh:subsetOf {text}"),
                Phi::Eq(Path::Either(path.into(), other.clone().into()), other),
            ),
            (28, _) if self.rng.bool() => (format!("sh:equals {text}"), Phi::Eq(path, other)),
            (28, _) => (format!("sh:disjoint {text}"), Phi::Disj(path, other)),
            (29, _) => (format!("sh:lessThan {text}"), Phi::Compare("lessThan", path, other)),
            (30, _) => {
                let shape = self.other(true)?;
                (
                    format!("sh:someValue :S{shape}"),
                    Phi::AtLeast(1, path, Phi::HasShape(shape).into()),
                )
            }
            (32 | 33, Path::Step(p)) => {
                let shape = self.other(true)?;
                (
                    format!("sh:reifierShape :S{shape}"),
                    Phi::ForAll(Path::Reifiers(p), Phi::HasShape(shape).into()),
                )
            }
            (34, Path::Step(p)) => {
                ("sh:reificationRequired true".to_owned(), Phi::Draft(Atom::Reified(p)))
            }
            _ => return None,
        })
    }

    fn on_value_set(&mut self, kind: u32, path: &Path) -> Option<Phi> {
        let (n, p, path) = (self.rng.usize(..3), generate::predicate(self.rng), path.clone());
        let step = Path::Step(p);
        let (statement, phi) = match kind {
            27.. => self.draft_on_value_set(kind, path)?,
            11 if self.rng.bool() => (format!("sh:equals {p}"), Phi::Eq(path, step)),
            11 => (format!("sh:disjoint {p}"), Phi::Disj(path, step)),
            12 => {
                let value = generate::constant(self.rng);
                (
                    format!("sh:hasValue {value}"),
                    Phi::AtLeast(1, path, Phi::has_value(value).into()),
                )
            }
            _ if path == Path::Id => return None,
            13 => (format!("sh:minCount {n}"), Phi::AtLeast(n, path, TOP.into())),
            14 => (format!("sh:maxCount {n}"), Phi::AtMost(n, path, TOP.into())),
            15 if n == 0 => (format!("sh:lessThan {p}"), Phi::Compare("lessThan", path, step)),
            15 => (format!("sh:lessThanOrEquals {p}"), Phi::Compare("lessThanEq", path, step)),
            16 => ("sh:uniqueLang true".to_owned(), Phi::UniqueLang(path)),
            17 | 18 if !self.statements.iter().any(|statement| statement.contains("qualified")) => {
                let other = self.other(kind == 17)?;
                let (bound, quantifier): (_, fn(_, _, _) -> _) =
                    if kind == 17 { ("Min", Phi::AtLeast) } else { ("Max", Phi::AtMost) };
                let statement =
                    format!("sh:qualifiedValueShape :S{other} ; sh:qualified{bound}Count {n}");
                (statement, quantifier(n, path, Phi::HasShape(other).into()))
            }
            _ => return None,
        };
        self.statements.push(statement);
        Some(phi)
    }
}
