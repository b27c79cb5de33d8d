//! The prefixes that rdflib knows in every query.

use shapefrag_validator::Prefixes;

const W3C: &str = "csvw ns/csvw# dcat ns/dcat# odrl ns/odrl/2/ org ns/org# prof ns/dx/prof/ \
    prov ns/prov# skos 2004/02/skos/core# sosa ns/sosa/ ssn ns/ssn/ time 2006/time# \
    xml XML/1998/namespace";
const PURL: &str = "dc dc/elements/1.1/ dcam dc/dcam/ dcmitype dc/dcmitype/ dcterms dc/terms/ \
    qb linked-data/cube# vann vocab/vann/";
const OTHERS: &str = "brick https://brickschema.org/schema/Brick# doap http://usefulinc.com/ns/doap# \
    foaf http://xmlns.com/foaf/0.1/ geo http://www.opengis.net/ont/geosparql# \
    schema https://schema.org/ void http://rdfs.org/ns/void# \
    wgs https://www.w3.org/2003/01/geo/wgs84_pos#";

/// `prefixes`, and rdflib's under the names that are still free.
pub fn and_rdflibs(mut prefixes: Prefixes) -> Prefixes {
    for (start, table) in [("http://www.w3.org/", W3C), ("http://purl.org/", PURL), ("", OTHERS)] {
        let mut words = table.split(' ');
        while let (Some(name), Some(end)) = (words.next(), words.next()) {
            prefixes.declare(name, &[start, end].concat());
        }
    }
    prefixes
}
