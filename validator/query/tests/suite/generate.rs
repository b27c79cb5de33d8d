//! Seeded random graphs and queries, over so few terms that most patterns match.

use fastrand::Rng;

pub const NODES: [&str; 5] = [":a", ":b", ":c", ":d", ":e"];
const VALUES: [&str; 5] = ["1", "2", "3", "'x'", "'xy'"];
const PREDICATES: [&str; 3] = [":p", ":q", ":r"];
const VARIABLES: [&str; 4] = ["?w", "?x", "?y", "?z"];

pub struct Generator {
    pub rng: Rng,
    /// Whether queries use `$this`, within the rules that SHACL has for it.
    pub has_this: bool,
    /// Whether to leave out what `spareval` gets wrong or the standard leaves open.
    pub is_portable: bool,
    /// The `EXISTS` around the pattern at hand.
    nested: usize,
    aliases: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            has_this: false,
            is_portable: false,
            nested: 0,
            aliases: 0,
        }
    }

    fn pick(&mut self, options: &[&str]) -> String {
        options[self.rng.usize(..options.len())].to_owned()
    }

    pub fn graph(&mut self) -> String {
        let triple = |this: &mut Self| {
            let objects = if this.rng.u8(..3) == 0 { VALUES } else { NODES };
            format!("{} {} {} .\n", this.pick(&NODES), this.pick(&PREDICATES), this.pick(&objects))
        };
        (0..self.rng.usize(5..35)).map(|_| triple(self)).collect()
    }

    /// So many triples that the short cuts for large look-ups are taken.
    pub fn hub(&mut self) -> String {
        let triple = |index| {
            let (node, predicate) = (self.pick(&NODES[..2]), self.pick(&PREDICATES));
            format!(":n{index} :p {node} ; {predicate} {} .\n", self.rng.u8(1..150))
        };
        (0..140).map(triple).collect()
    }

    pub fn query(&mut self) -> String {
        format!("SELECT * {{ {} }}", self.group(3))
    }

    fn variable(&mut self) -> String {
        if self.has_this && self.rng.u8(..4) == 0 { "$this".into() } else { self.pick(&VARIABLES) }
    }

    fn node(&mut self) -> String {
        if self.rng.u8(..7) == 0 { self.pick(&NODES) } else { self.variable() }
    }

    fn alias(&mut self) -> String {
        self.aliases += 1;
        format!("?v{}", self.aliases)
    }

    fn group(&mut self, depth: usize) -> String {
        let first = self.triple();
        let rest: String = (0..self.rng.usize(..3)).map(|_| self.element(depth) + " ").collect();
        if self.rng.u8(..6) == 0 { format!("{rest} {first}") } else { format!("{first} {rest}") }
    }

    fn triple(&mut self) -> String {
        let predicate = match self.rng.u8(..12) {
            0 => self.pick(&["?k", "?w"]),
            1 | 2 => self.path(2),
            _ => self.pick(&PREDICATES),
        };
        format!("{} {predicate} {} .", self.node(), self.node())
    }

    fn path(&mut self, depth: usize) -> String {
        // `spareval` gives a pair of ends once for an alternative, and no path of no steps to a
        // constant that the graph lacks.
        let repeats: &[&str] =
            if self.is_portable && self.nested > 0 { &["+"] } else { &["+", "*", "?"] };
        match self.rng.u8(..if depth == 0 { 1 } else { 7 }) {
            0 => self.pick(&PREDICATES),
            1 => format!("(^{})", self.path(depth - 1)),
            2 => format!("({}/{})", self.path(depth - 1), self.path(depth - 1)),
            3 if self.is_portable => {
                format!("(({}|{})+)", self.path(depth - 1), self.path(depth - 1))
            }
            3 => format!("({}|{})", self.path(depth - 1), self.path(depth - 1)),
            4 => self.pick(&["(!(:p|:q))", "(!(^:p|^:r))"]),
            _ => format!("(({}){})", self.path(depth - 1), self.pick(repeats)),
        }
    }

    fn element(&mut self, depth: usize) -> String {
        // What a row means inside these, when they are inside `EXISTS`, is disputed.
        let is_plain = self.is_portable && self.nested > 0;
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 3 } else { 13 }) {
            2 | 3 => format!("FILTER ({})", self.test(inner)),
            4 => format!("FILTER ({})", self.exists(inner)),
            5 => format!("{{ {} }} UNION {{ {} }}", self.group(inner), self.group(inner)),
            _ if is_plain => self.triple(),
            6 | 7 => format!("OPTIONAL {{ {} }}", self.group(inner)),
            8 => format!("{{ {} }}", self.group(inner)),
            9 => {
                let (value, alias) = (self.value(inner), self.alias());
                format!("BIND ({value} AS {alias}) {} :p {alias} .", self.node())
            }
            10 => format!("{{ {} }}", self.subquery(inner)),
            11 if !self.has_this => format!("MINUS {{ {} }}", self.group(inner)),
            12 if !self.has_this => {
                format!("VALUES (?x ?y) {{ (:a UNDEF) (UNDEF {}) (:b :c) }}", self.pick(&NODES))
            }
            _ => self.triple(),
        }
    }

    fn subquery(&mut self, depth: usize) -> String {
        let (this, inner) = (if self.has_this { "$this" } else { "" }, self.group(depth));
        let function = self.pick(&["COUNT(*)", "COUNT(?y)", "COUNT(DISTINCT ?z)"]);
        match self.rng.u8(..7) {
            0 => format!("SELECT {this} ?x ?y {{ {inner} }}"),
            1 => format!("SELECT DISTINCT {this} ?x {{ {inner} }}"),
            2 => format!(
                "SELECT {this} ?x {{ ?x :p ?y . {inner} }} ORDER BY DESC(?x) LIMIT 2 OFFSET {}",
                self.rng.u8(..2)
            ),
            3 => format!(
                "SELECT {this} ?x ({function} AS {}) {{ {inner} }} GROUP BY {this} ?x",
                self.alias()
            ),
            4 => format!(
                "SELECT {this} ?x (MAX(?y) AS {}) {{ ?y :q ?x . {inner} }} GROUP BY {this} ?x",
                self.alias()
            ),
            5 if !self.has_this => format!("SELECT ({function} AS {}) {{ {inner} }}", self.alias()),
            _ => {
                let test = self.pick(&["> 1", ">= 2", "< 2", "= 1"]);
                format!(
                    "SELECT {this} ?x {{ {inner} }} GROUP BY {this} ?x HAVING ({function} {test})"
                )
            }
        }
    }

    fn exists(&mut self, depth: usize) -> String {
        self.nested += 1;
        let inner = self.group(depth);
        self.nested -= 1;
        format!("{} {{ {inner} }}", self.pick(&["EXISTS", "NOT EXISTS", "NOT EXISTS"]))
    }

    fn test(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 5 } else { 10 }) {
            0 => format!("{}BOUND({})", self.pick(&["", "!"]), self.variable()),
            1 => format!("{} {} {}", self.variable(), self.pick(&["=", "!="]), self.node()),
            2 => format!("{} {} 2", self.value(inner), self.pick(&["<", ">", "<="])),
            3 => {
                format!("{}({})", self.pick(&["isIRI", "isLiteral", "!isNumeric"]), self.variable())
            }
            4 => format!("REGEX(STR({}), '[a-c]$|^x')", self.variable()),
            5 => format!("!({})", self.test(inner)),
            6 | 7 => format!(
                "({}) {} ({})",
                self.test(inner),
                self.pick(&["&&", "||"]),
                self.test(inner)
            ),
            8 => format!("{} IN (:a, 1, {})", self.variable(), self.node()),
            _ => self.exists(inner),
        }
    }

    fn value(&mut self, depth: usize) -> String {
        match self.rng.u8(..if depth == 0 { 3 } else { 5 }) {
            0 => self.variable(),
            1 => format!("({} + 1)", self.variable()),
            2 => format!("COALESCE({}, {})", self.variable(), self.pick(&["1", ":a"])),
            3 => format!("STRLEN({})", self.variable()),
            _ => format!("IF({}, {}, 3)", self.test(depth - 1), self.value(depth - 1)),
        }
    }
}
