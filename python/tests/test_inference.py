import random
import re

import owlrl
import pytest
import rdflib
from rdflib import OWL, RDF, RDFS, BNode, URIRef

import shapefrag
from shapefrag import IRI, Graph, Shapes

PREFIXES = f"@prefix : <urn:x:> . @prefix owl: <{OWL}> . @prefix rdfs: <{RDFS}> .\n"

# P is any property, C any class, N any node, and R a restriction of its own.
RDFS_AXIOMS = ["P rdfs:domain C", "P rdfs:range C", "P rdfs:subPropertyOf P", "C rdfs:subClassOf C"]
RARE_AXIOMS = [
    "P rdfs:subPropertyOf rdfs:subClassOf",
    "P rdfs:subPropertyOf rdfs:subPropertyOf",
    "P a rdfs:ContainerMembershipProperty",
    "C a rdfs:Datatype",
]
# owlrl compares only the first keys of owl:hasKey, so the same one stands twice.
OWL_AXIOMS = [
    *[
        "N owl:sameAs N",
        "P owl:sameAs P",
        "C owl:sameAs C",
        "C a owl:Class",
        "P a owl:ObjectProperty",
    ],
    *[
        f"P a owl:{kind}Property"
        for kind in ("Functional", "InverseFunctional", "Symmetric", "Transitive")
    ],
    *[
        "P owl:inverseOf P",
        "P owl:equivalentProperty P",
        "C owl:equivalentClass C",
        "C owl:hasKey (:p0 :p0)",
    ],
    *["P owl:propertyChainAxiom (P P)", "P owl:propertyChainAxiom (P P P)", "C owl:oneOf (N N)"],
    *["C owl:intersectionOf (C C)", "C owl:unionOf (C C)"],
    *[
        f"{link} . R owl:onProperty P ; {restriction}"
        for link in ("C rdfs:subClassOf R", "C owl:equivalentClass R")
        for restriction in (
            *[
                "owl:someValuesFrom C",
                "owl:someValuesFrom owl:Thing",
                "owl:allValuesFrom C",
                "owl:hasValue N",
            ],
            *["owl:maxCardinality 1", "owl:maxQualifiedCardinality 1 ; owl:onClass C"],
        )
    ],
]


def ontology(seed, axioms):
    chance = random.Random(seed)
    lines = chance.choices(["N P N", "N P N", "N a C", "N P 'v'"], k=10) + chance.choices(
        axioms, k=8
    )
    names = {"P": 5, "C": 6, "N": 9}

    def fill(number, line):
        line = re.sub(r"\bR\b", f":r{number}", line)
        return re.sub(
            r"\b[PCN]\b", lambda m: f":{m[0].lower()}{chance.randrange(names[m[0]])}", line
        )

    return PREFIXES + "".join(f"{fill(*numbered)} .\n" for numbered in enumerate(lines))


def telling(graph, is_owl):
    """The triples about our own names, without those that hold of everything."""
    reflexive = {RDFS.subClassOf, RDFS.subPropertyOf}
    general = {RDFS.Resource, RDF.Property}
    if is_owl:
        reflexive |= {OWL.sameAs, OWL.equivalentClass, OWL.equivalentProperty}
        general = {OWL.Thing}
    return {
        (s, p, o)
        for s, p, o in graph
        if isinstance(s, URIRef) and s.startswith("urn:x:") and isinstance(p, URIRef)
        if not (isinstance(o, BNode) or o in general or (s == o and p in reflexive))
        # owlrl also types a node by the datatype of a literal that it is the same as.
        if not (is_owl and o.startswith(str(rdflib.XSD)))
    }


@pytest.mark.parametrize(
    ("inference", "semantics", "axioms", "seeds"),
    [
        ("rdfs", owlrl.RDFS_Semantics, RDFS_AXIOMS * 4 + RARE_AXIOMS, 100),
        ("owlrl", owlrl.OWLRL_Semantics, RDFS_AXIOMS * 2 + OWL_AXIOMS, 150),
    ],
    ids=["rdfs", "owlrl"],
)
@pytest.mark.filterwarnings("ignore::shapefrag.ShapefragWarning")
def test_entailment_agrees_with_owlrl(inference, semantics, axioms, seeds):
    inferred = 0
    for seed in range(seeds):
        text = ontology(seed, axioms)
        theirs, ours = rdflib.Graph().parse(data=text), Graph(text, inference=inference)
        owlrl.DeductiveClosure(semantics, improved_datatypes=False).expand(theirs)
        is_owl = inference == "owlrl"
        assert telling(ours.to_rdflib(), is_owl) == telling(theirs, is_owl), f"seed {seed}\n{text}"
        inferred += len(ours.inferred)
    assert inferred > 10 * seeds


def test_a_graph_is_inferred_once_and_traced_back(root, tmp_path):
    path = root / "examples/rules.ttl"
    shapes, stated = Shapes(path, rules=True), Graph(path)
    graph = stated.infer(shapes, inference="rdfs", derivations=True)
    assert (len(stated.inferred), len(graph.inferred), len(graph) - len(stated)) == (0, 2, 2)
    graph.write(tmp_path / "all.nt.gz")
    assert len(Graph(tmp_path / "all.nt.gz")) == len(graph)
    assert set(shapes.extract(graph, asserted=True).fragment) < set(stated)

    derivation = shapes.explain(graph, "ex:t1").steps[0].derivations[0]
    assert (derivation.rule, derivation.triple[2]) == ("rdfs2", IRI("http://example.org/Sensor"))
    assert [premise[1] for premise in derivation.premises] == [
        IRI(str(RDFS.domain)),
        IRI("http://example.org/measures"),
    ]
    with pytest.raises(shapefrag.UnsupportedError, match="derivations"):
        shapes.fragment(Graph(path, inference="rdfs"), asserted=True)


def test_rules_are_off_by_default_and_stop_at_their_limits(turtle):
    text = turtle("""
        :S sh:targetNode :a ; sh:path :n ; sh:hasValue 2 ;
          sh:rule [ sh:construct 'CONSTRUCT { $this ?p ?m } { $this ?p ?n BIND (?n + 1 AS ?m) }' ] .""")
    data = Graph(turtle(":a :n 1 ."))
    with pytest.warns(shapefrag.ShapefragWarning, match="rules are not evaluated"):
        assert not Shapes(text).validate(data)
    assert Shapes(text, rules="once").validate(data)
    with pytest.raises(shapefrag.LimitError, match="limit of 5 rounds"):
        data.infer(Shapes(text, rules=True), max_rounds=5)
    with pytest.raises(ValueError, match="once"):
        Shapes(text, rules="twice")


def test_inconsistencies_warn_and_results_have_their_annotations(turtle):
    with pytest.warns(shapefrag.ShapefragWarning, match="cax-dw"):
        Graph(PREFIXES + ":C owl:disjointWith :D . :a a :C, :D .").infer(inference="owlrl")
    shapes = turtle("""
        :S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this ?n { $this ?p ?n }' ;
          sh:resultAnnotation [ sh:annotationProperty :n ] ] .""")
    [result] = Shapes(shapes).validate(turtle(":a :p :b ."))
    assert result.annotations == ((IRI("http://example.org/n"), IRI("http://example.org/b")),)
