//! The rules, under their names in RDF 1.1 Semantics (9.2.1) and OWL 2 Profiles (4.3).
//!
//! A rule's premises come in stages, with `|` between them. Each match of a stage leaves a rule of
//! the later ones, with its variables filled in. So `rdfs9` becomes one small rule for each subclass
//! triple, and a triple of the data meets only the rules that can use it.
//!
//! | Sign | Meaning |
//! | --- | --- |
//! | `=>` | what it concludes is a short cut: rules reach the same by the triples that it came from |
//! | `!` | the stage passes over short cuts, so a chain of *n* classes costs *n*² and not *n*³ |
//! | `?m of ?l` | for each member of the list |
//! | `?m in ?l` | it is a member |
//! | `false` | the premises clash |
//! | `chain`, `key`, `intersection` | a rule is made from the list, in `lists.rs` |

pub const RDFS: &str = "
rdfs2      ?p rdfs:domain ?c | ?x ?p ?y -> ?x a ?c
rdfs3      ?p rdfs:range ?c | ?x ?p ?y, ?y is resource -> ?y a ?c
rdfs5      ?q rdfs:subPropertyOf ?r ! | ?p rdfs:subPropertyOf ?q => ?p rdfs:subPropertyOf ?r
rdfs7      ?p rdfs:subPropertyOf ?q ! | ?x ?p ?y -> ?x ?q ?y
rdfs9      ?c rdfs:subClassOf ?d ! | ?x a ?c -> ?x a ?d
rdfs11     ?d rdfs:subClassOf ?e ! | ?c rdfs:subClassOf ?d => ?c rdfs:subClassOf ?e
";

/// The rules of RDFS that have no twin in OWL 2 RL.
pub const RDFS_ALONE: &str = "
rdfs12     ?p a rdfs:ContainerMembershipProperty -> ?p rdfs:subPropertyOf rdfs:member
rdfs13     ?d a rdfs:Datatype -> ?d rdfs:subClassOf rdfs:Literal
";

/// Its premise is that a literal is a value of a datatype, which `literals.rs` finds.
pub const LITERAL_TYPES: &str = "dt-type2 -> ?literal a ?datatype";

pub const OWL: &str = "
eq-sym     ?x owl:sameAs ?y -> ?y owl:sameAs ?x
eq-trans   ?y owl:sameAs ?z ! | ?x owl:sameAs ?y -> ?x owl:sameAs ?z
eq-rep-s   ?s owl:sameAs ?t ! | ?s ?p ?o -> ?t ?p ?o
eq-rep-p   ?p owl:sameAs ?q ! | ?s ?p ?o -> ?s ?q ?o
eq-rep-o   ?o owl:sameAs ?t ! | ?s ?p ?o -> ?s ?p ?t
eq-diff1   ?x owl:differentFrom ?y, ?x owl:sameAs ?y -> false
eq-diff1   ?x owl:differentFrom ?y, ?x is ?y -> false
eq-diff2   ?a a owl:AllDifferent, ?a owl:members ?l, ?x of ?l | ?x owl:sameAs ?y, ?y in ?l, ?x != ?y -> false
eq-diff3   ?a a owl:AllDifferent, ?a owl:distinctMembers ?l, ?x of ?l | ?x owl:sameAs ?y, ?y in ?l, ?x != ?y -> false

prp-dom    ?p rdfs:domain ?c ! | ?x ?p ?y -> ?x a ?c
prp-rng    ?p rdfs:range ?c ! | ?x ?p ?y -> ?y a ?c
prp-fp     ?p a owl:FunctionalProperty | ?x ?p ?y, ?x ?p ?z, ?y != ?z -> ?y owl:sameAs ?z
prp-ifp    ?p a owl:InverseFunctionalProperty | ?x ?p ?z, ?y ?p ?z, ?x != ?y -> ?x owl:sameAs ?y
prp-irp    ?p a owl:IrreflexiveProperty | ?x ?p ?x -> false
prp-symp   ?p a owl:SymmetricProperty | ?x ?p ?y -> ?y ?p ?x
prp-asyp   ?p a owl:AsymmetricProperty | ?x ?p ?y, ?y ?p ?x -> false
prp-trp    ?p a owl:TransitiveProperty | ?y ?p ?z ! | ?x ?p ?y => ?x ?p ?z
prp-spo1   ?p rdfs:subPropertyOf ?q ! | ?x ?p ?y -> ?x ?q ?y
prp-spo2   ?p owl:propertyChainAxiom ?l, ?l is list -> chain
prp-eqp1   ?p owl:equivalentProperty ?q ! | ?x ?p ?y -> ?x ?q ?y
prp-eqp2   ?p owl:equivalentProperty ?q ! | ?x ?q ?y -> ?x ?p ?y
prp-pdw    ?p owl:propertyDisjointWith ?q | ?x ?p ?y, ?x ?q ?y -> false
prp-adp    ?a a owl:AllDisjointProperties, ?a owl:members ?l, ?p of ?l | ?x ?p ?y, ?x ?q ?y, ?q in ?l, ?p != ?q -> false
prp-inv1   ?p owl:inverseOf ?q | ?x ?p ?y -> ?y ?q ?x
prp-inv2   ?p owl:inverseOf ?q | ?x ?q ?y -> ?y ?p ?x
prp-key    ?c owl:hasKey ?l, ?l is list -> key
prp-npa1   ?a owl:sourceIndividual ?x, ?a owl:assertionProperty ?p, ?a owl:targetIndividual ?y | ?x ?p ?y -> false
prp-npa2   ?a owl:sourceIndividual ?x, ?a owl:assertionProperty ?p, ?a owl:targetValue ?y | ?x ?p ?y -> false

cls-thing  -> owl:Thing a owl:Class
cls-nothing1 -> owl:Nothing a owl:Class
cls-nothing2 ?x a owl:Nothing -> false
cls-int1   ?c owl:intersectionOf ?l, ?l is list -> intersection
cls-int2   ?c owl:intersectionOf ?l, ?d of ?l | ?x a ?c -> ?x a ?d
cls-uni    ?c owl:unionOf ?l, ?d of ?l | ?x a ?d -> ?x a ?c
cls-com    ?c owl:complementOf ?d | ?x a ?c, ?x a ?d -> false
cls-svf1   ?r owl:someValuesFrom ?c, ?r owl:onProperty ?p | ?y a ?c, ?x ?p ?y -> ?x a ?r
cls-svf2   ?r owl:someValuesFrom owl:Thing, ?r owl:onProperty ?p | ?x ?p ?y -> ?x a ?r
cls-avf    ?r owl:allValuesFrom ?c, ?r owl:onProperty ?p | ?x a ?r, ?x ?p ?y -> ?y a ?c
cls-hv1    ?r owl:hasValue ?y, ?r owl:onProperty ?p | ?x a ?r -> ?x ?p ?y
cls-hv2    ?r owl:hasValue ?y, ?r owl:onProperty ?p | ?x ?p ?y -> ?x a ?r
cls-maxc1  ?r owl:maxCardinality ?n, ?n = 0, ?r owl:onProperty ?p | ?x a ?r, ?x ?p ?y -> false
cls-maxc2  ?r owl:maxCardinality ?n, ?n = 1, ?r owl:onProperty ?p | ?x a ?r, ?x ?p ?y, ?x ?p ?z, ?y != ?z -> ?y owl:sameAs ?z
cls-maxqc1 ?r owl:maxQualifiedCardinality ?n, ?n = 0, ?r owl:onProperty ?p, ?r owl:onClass ?c | ?x a ?r, ?x ?p ?y, ?y a ?c -> false
cls-maxqc2 ?r owl:maxQualifiedCardinality ?n, ?n = 0, ?r owl:onProperty ?p, ?r owl:onClass owl:Thing | ?x a ?r, ?x ?p ?y -> false
cls-maxqc3 ?r owl:maxQualifiedCardinality ?n, ?n = 1, ?r owl:onProperty ?p, ?r owl:onClass ?c | ?x a ?r, ?x ?p ?y, ?y a ?c, ?x ?p ?z, ?z a ?c, ?y != ?z -> ?y owl:sameAs ?z
cls-maxqc4 ?r owl:maxQualifiedCardinality ?n, ?n = 1, ?r owl:onProperty ?p, ?r owl:onClass owl:Thing | ?x a ?r, ?x ?p ?y, ?x ?p ?z, ?y != ?z -> ?y owl:sameAs ?z
cls-oo     ?c owl:oneOf ?l, ?x of ?l | -> ?x a ?c

cax-sco    ?c rdfs:subClassOf ?d ! | ?x a ?c -> ?x a ?d
cax-eqc1   ?c owl:equivalentClass ?d ! | ?x a ?c -> ?x a ?d
cax-eqc2   ?c owl:equivalentClass ?d ! | ?x a ?d -> ?x a ?c
cax-dw     ?c owl:disjointWith ?d | ?x a ?c, ?x a ?d -> false
cax-adc    ?a a owl:AllDisjointClasses, ?a owl:members ?l, ?c of ?l | ?x a ?c, ?x a ?d, ?d in ?l, ?c != ?d -> false

dt-diff    ?x owl:sameAs ?y, ?x differs ?y -> false
dt-not-type ?x a ?d, ?x outside ?d -> false

scm-cls    ?c a owl:Class => ?c rdfs:subClassOf ?c
scm-cls    ?c a owl:Class -> ?c rdfs:subClassOf owl:Thing
scm-cls    ?c a owl:Class -> owl:Nothing rdfs:subClassOf ?c
scm-sco    ?d rdfs:subClassOf ?e ! | ?c rdfs:subClassOf ?d => ?c rdfs:subClassOf ?e
scm-eqc1   ?c owl:equivalentClass ?d -> ?c rdfs:subClassOf ?d
scm-eqc1   ?c owl:equivalentClass ?d -> ?d rdfs:subClassOf ?c
scm-eqc2   ?c rdfs:subClassOf ?d, ?d rdfs:subClassOf ?c => ?c owl:equivalentClass ?d
scm-op     ?p a owl:ObjectProperty => ?p rdfs:subPropertyOf ?p
scm-op     ?p a rdf:Property => ?p rdfs:subPropertyOf ?p
scm-dp     ?p a owl:DatatypeProperty => ?p rdfs:subPropertyOf ?p
scm-spo    ?q rdfs:subPropertyOf ?r ! | ?p rdfs:subPropertyOf ?q => ?p rdfs:subPropertyOf ?r
scm-eqp1   ?p owl:equivalentProperty ?q -> ?p rdfs:subPropertyOf ?q
scm-eqp1   ?p owl:equivalentProperty ?q -> ?q rdfs:subPropertyOf ?p
scm-eqp2   ?p rdfs:subPropertyOf ?q, ?q rdfs:subPropertyOf ?p => ?p owl:equivalentProperty ?q
scm-dom1   ?c rdfs:subClassOf ?d ! | ?p rdfs:domain ?c => ?p rdfs:domain ?d
scm-dom2   ?p rdfs:subPropertyOf ?q ! | ?q rdfs:domain ?c => ?p rdfs:domain ?c
scm-rng1   ?c rdfs:subClassOf ?d ! | ?p rdfs:range ?c => ?p rdfs:range ?d
scm-rng2   ?p rdfs:subPropertyOf ?q ! | ?q rdfs:range ?c => ?p rdfs:range ?c
scm-hv     ?r owl:hasValue ?y, ?r owl:onProperty ?p, ?s owl:hasValue ?y, ?s owl:onProperty ?q, ?p rdfs:subPropertyOf ?q -> ?r rdfs:subClassOf ?s
scm-svf1   ?r owl:someValuesFrom ?c, ?r owl:onProperty ?p, ?s owl:someValuesFrom ?d, ?s owl:onProperty ?p, ?c rdfs:subClassOf ?d -> ?r rdfs:subClassOf ?s
scm-svf2   ?r owl:someValuesFrom ?c, ?r owl:onProperty ?p, ?s owl:someValuesFrom ?c, ?s owl:onProperty ?q, ?p rdfs:subPropertyOf ?q -> ?r rdfs:subClassOf ?s
scm-avf1   ?r owl:allValuesFrom ?c, ?r owl:onProperty ?p, ?s owl:allValuesFrom ?d, ?s owl:onProperty ?p, ?c rdfs:subClassOf ?d -> ?r rdfs:subClassOf ?s
scm-avf2   ?r owl:allValuesFrom ?c, ?r owl:onProperty ?p, ?s owl:allValuesFrom ?c, ?s owl:onProperty ?q, ?p rdfs:subPropertyOf ?q -> ?s rdfs:subClassOf ?r
scm-int    ?c owl:intersectionOf ?l, ?d of ?l | -> ?c rdfs:subClassOf ?d
scm-uni    ?c owl:unionOf ?l, ?d of ?l | -> ?d rdfs:subClassOf ?c
";
