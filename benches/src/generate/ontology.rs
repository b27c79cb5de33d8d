//! An RDFS ontology for the generated tourism data.

use super::tourism::BUSINESSES;
use std::io::{self, Write};

/// Each class or property, and what is above it.
const CLASSES: &str = "ImageObject MediaObject, MediaObject CreativeWork, CreativeWork Thing, \
    PostalAddress ContactPoint, ContactPoint StructuredValue, GeoCoordinates StructuredValue, \
    GeoShape StructuredValue, OpeningHoursSpecification StructuredValue, \
    LocationFeatureSpecification PropertyValue, PropertyValue StructuredValue, \
    StructuredValue Intangible, Offer Intangible, Service Intangible, AggregateRating Rating, \
    Rating Intangible, Intangible Thing, Place Thing, Person Thing, Event Thing, TravelAction Thing";
const PROPERTIES: &str = "contentUrl identifier, email identifier, caption description, employee member, makesOffer offers";
const DOMAINS: &str = "contentUrl MediaObject, caption MediaObject, uploadDate MediaObject, name Thing, \
    url Thing, image Thing, geo Place, hasMap Place, streetAddress PostalAddress, \
    postalCode PostalAddress, latitude GeoCoordinates, longitude GeoCoordinates, givenName Person, \
    price Offer, ratingValue Rating";
const RANGES: &str = "image ImageObject, address PostalAddress, geo StructuredValue, member Person, \
    offers Offer, itemOffered Service, aggregateRating AggregateRating, location Place";

/// Subclasses, subproperties, domains and ranges, which about half the triples of the data meet.
pub fn write(mut writer: impl Write) -> io::Result<()> {
    writeln!(
        writer,
        "PREFIX : <http://schema.org/>\nPREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>"
    )?;
    let tables = [
        (CLASSES, "subClassOf"),
        (PROPERTIES, "subPropertyOf"),
        (DOMAINS, "domain"),
        (RANGES, "range"),
    ];
    for (table, link) in tables {
        for (lower, upper) in table.split(", ").filter_map(|pair| pair.split_once(' ')) {
            writeln!(writer, ":{lower} rdfs:{link} :{upper} .")?;
        }
    }
    BUSINESSES
        .split(' ')
        .try_for_each(|class| writeln!(writer, ":{class} rdfs:subClassOf :Place ."))
}

/// A chain of `depth` classes, and as many instances of the lowest.
pub fn write_chain(mut writer: impl Write, depth: usize) -> io::Result<()> {
    writeln!(writer, "PREFIX : <urn:x:>\nPREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>")?;
    (0..depth)
        .try_for_each(|n| writeln!(writer, ":C{n} rdfs:subClassOf :C{} . :x{n} a :C0 .", n + 1))
}
