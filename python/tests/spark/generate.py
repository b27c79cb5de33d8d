"""Random data and shapes over a few names, so that they often meet."""

import random

from support import PREFIXES

PREDICATES = [":p", ":q", ":r"]
CLASSES = [":A", ":B", ":C", ":D"]
LITERALS = ["1", "2", '"a"@en', '"b"@en', '"a"']
SHAPES = 4


class Generator:
    def __init__(self, seed, nodes=14):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.nodes = [f":n{number}" for number in range(nodes)]

    def data(self):
        subjects = [*self.nodes, "_:a", "_:b", "_:sf-report"]
        lines = [
            f"{self.pick(subjects)} {self.pick(PREDICATES)} {self.pick(subjects + LITERALS)} ."
            for _ in range(2 * len(subjects))
        ]
        lines += [f"{self.pick(subjects)} a {self.pick(CLASSES)} ." for _ in self.nodes]
        lines += [f"{self.pick(CLASSES)} rdfs:subClassOf {self.pick(CLASSES)} ." for _ in range(2)]
        return PREFIXES + "\n".join(lines)

    def core_shapes(self):
        # A shape may refer to any other, but under a negation only to one of those without references.
        lines = [
            f":S{number} {self.target()} ; {self.constraints(2, True)} ."
            for number in range(SHAPES)
        ]
        return PREFIXES + "\n".join(lines)

    def target(self):
        return self.pick(
            [
                f"sh:targetNode {self.pick(self.nodes)}, {self.pick([*LITERALS, ':absent'])}",
                f"sh:targetClass {self.pick(CLASSES)}",
                f"sh:targetSubjectsOf {self.pick(PREDICATES)}",
                f"sh:targetObjectsOf {self.pick(PREDICATES)}",
                f"sh:targetClass {self.pick(CLASSES)} ; sh:targetObjectsOf {self.pick(PREDICATES)}",
            ]
        )

    def path(self, depth=2):
        if depth == 0 or self.random.random() < 0.4:
            return self.pick([*PREDICATES, *PREDICATES, "rdf:type", "rdfs:subClassOf"])
        one, other = self.path(depth - 1), self.path(depth - 1)
        kinds = ["inversePath", "inversePath", "zeroOrMorePath", "oneOrMorePath", "zeroOrOnePath"]
        return self.pick(
            [f"( {one} {other} )", f"[ sh:alternativePath ( {one} {other} ) ]"]
            + [f"[ sh:{kind} {one} ]" for kind in kinds]
        )

    def constraints(self, depth, may_recurse):
        def shape(may_recurse=may_recurse):
            if may_recurse and self.random.random() < 0.3:
                return f":S{self.random.randrange(SHAPES)}"
            return f"[ {self.constraints(depth - 1, may_recurse)} ]"

        def on_values():
            return self.pick(
                [
                    lambda: f"sh:minCount {self.pick([0, 1, 2])}",
                    lambda: f"sh:maxCount {self.pick([1, 2])}",
                    lambda: "sh:uniqueLang true",
                    lambda: (
                        f"sh:{self.pick(['lessThan', 'equals', 'disjoint'])} {self.pick(PREDICATES)}"
                    ),
                    lambda: f"sh:qualifiedValueShape {shape()} ; sh:qualifiedMinCount 1",
                    lambda: f"sh:qualifiedValueShape {shape(False)} ; sh:qualifiedMaxCount 1",
                    lambda: f"sh:node {shape()}",
                    lambda: self.constraints(depth - 1, may_recurse),
                ]
            )()

        leaves = [
            lambda: f"sh:class {self.pick(CLASSES)}",
            lambda: f"sh:nodeKind sh:{self.pick(['IRI', 'BlankNodeOrIRI', 'IRIOrLiteral'])}",
            lambda: f"sh:hasValue {self.pick(self.nodes)}",
            lambda: f"sh:disjoint {self.pick(PREDICATES)}",
            lambda: f"sh:closed true ; sh:ignoredProperties ( rdf:type {self.pick(PREDICATES)} )",
        ]
        nested = [
            *[lambda: f"sh:property [ sh:path {self.path()} ; {on_values()} ]"] * 6,
            lambda: f"sh:not {shape(False)}",
            lambda: f"sh:{self.pick(['and', 'or'])} ( {shape()} {shape()} )",
            lambda: f"sh:xone ( {shape(False)} {shape(False)} )",
        ]
        return self.pick(leaves if depth <= 0 else nested)()

    def sparql_shapes(self):
        query = f"SELECT $this ?value {{ $this {self.verb()} ?value . {self.group(2)} }}"
        function = (
            ":f a sh:SPARQLFunction ; sh:parameter [ sh:path :x ] ; "
            f'sh:ask "ASK {{ $x {self.verb()} ?y }}" .'
        )
        return f'{PREFIXES}:S {self.target()} ; sh:sparql [ sh:select "{query}" ] . {function}'

    def verb(self):
        one, other = self.pick(PREDICATES), self.pick(PREDICATES)
        return self.pick(
            [one] * 5
            + [
                "a",
                "?verb",
                f"^{one}",
                f"{one}+",
                f"{one}*/{other}",
                f"!{one}",
                f"{one}*",
                f"{one}?/{other}*",
            ]
        )

    def group(self, depth):
        def term():
            return self.pick(["$this", "?value", "?value", "?a", "?a", "?b", self.pick(self.nodes)])

        def inner():
            return f"{{ {self.group(depth - 1)} }}"

        def triple():
            return f"{term()} {self.verb()} {term()} ."

        nested = [
            triple,
            triple,
            lambda: f"OPTIONAL {inner()}",
            lambda: f"FILTER {self.pick(['', 'NOT '])}EXISTS {inner()}",
            lambda: f"{inner()} UNION {inner()}",
            inner,
            lambda: f"FILTER ({self.pick(['', '!'])}BOUND(?{self.pick('ab')}))",
            lambda: f"FILTER (:f({term()}))",
            lambda: f"{{ {triple()} BIND ({term()} AS ?c) }} ?c {self.verb()} {term()} .",
            lambda: (
                f"{{ SELECT $this ?a (COUNT(*) AS ?n) {inner()} GROUP BY $this ?a }} FILTER (?n > 1)"
            ),
            lambda: f"{{ SELECT DISTINCT $this ?value {inner()} }}",
        ]
        return " ".join(
            self.pick(nested if depth else [triple])() for _ in range(self.pick([1, 1, 2]))
        )
