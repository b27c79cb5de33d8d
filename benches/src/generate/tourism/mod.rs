//! Generated schema.org data in the image of the Tyrolean Knowledge Graph: mostly blank nodes,
//! mostly images, places, addresses and coordinates, and a few percent of the values wrong.

mod printer;

use super::words::Words;
use printer::Printer;
use shapefrag_fragments::Syntax;
use std::io::{self, Write};

const SCHEMA: &str = "http://schema.org/";
const WRONG_SHARE: f64 = 0.02;

/// With those made below, every class that the published shapes target.
pub(super) const BUSINESSES: &str = "Airport AmusementPark AutomotiveBusiness Bakery BankOrCreditUnion BarOrPub Beach BodyOfWater \
    BusStation BusStop CafeOrCoffeeShop Campground ChildCare Church CityHall CivicStructure DryCleaningOrLaundry \
    EducationalOrganization EmergencyService EntertainmentBusiness FinancialService FoodEstablishment GolfCourse \
    GovernmentBuilding HealthAndBeautyBusiness Hotel IceCreamShop LakeBodyOfWater LandmarksOrHistoricalBuildings \
    Library LocalBusiness LodgingBusiness MovieTheater Organization Park Restaurant SkiResort SportsActivityLocation \
    StoreShape TouristAttraction TouristInformationCenter Winery bowlingAlley";

struct Thing {
    /// A blank node has none.
    iri: Option<String>,
    /// Empty for a node that the last triple leads to.
    class: &'static str,
    properties: Vec<(&'static str, Value)>,
}

enum Value {
    Text(String),
    Typed(String, &'static str),
    Thing(Thing),
}

/// The syntaxes that it is written in, with their extensions.
pub const SYNTAXES: [(&str, Syntax); 4] = [
    ("nt", Syntax::NTriples),
    ("ttl", Syntax::Turtle),
    ("rdf", Syntax::RdfXml),
    ("jsonld", Syntax::JsonLd),
];

/// Writes exactly `triples` triples. A smaller graph of the same seed is the start of a larger one.
pub fn write(writer: impl Write, triples: usize, syntax: Syntax, seed: u64) -> io::Result<()> {
    write_in_files([Ok(writer)], triples, syntax, seed)
}

/// Writes the same graph to several documents, which each get whole records.
pub fn write_in_files<W: Write>(
    writers: impl IntoIterator<Item = io::Result<W>, IntoIter: ExactSizeIterator>,
    mut triples: usize,
    syntax: Syntax,
    seed: u64,
) -> io::Result<()> {
    let mut maker =
        Maker { words: Words::new(seed), businesses: BUSINESSES.split(' ').collect(), count: 0 };
    let writers = writers.into_iter();
    for (files_left, writer) in (1..=writers.len()).rev().zip(writers) {
        let (mut printer, rest) =
            (Printer::start(writer?, syntax)?, triples - triples / files_left);
        while triples > rest {
            let mut record = maker.record();
            record.trim(&mut triples);
            printer.record(&record)?;
        }
        printer.finish()?;
    }
    Ok(())
}

impl Thing {
    /// Keeps as many triples as are `wanted`, which must be one or more, and takes them off that.
    fn trim(&mut self, wanted: &mut usize) {
        *wanted -= 1;
        self.properties.retain_mut(|(_, value)| {
            let is_kept = *wanted > 0;
            *wanted -= usize::from(is_kept);
            match value {
                Value::Thing(inner) if *wanted > 0 => inner.trim(wanted),
                Value::Thing(inner) => (inner.class, inner.properties) = ("", Vec::new()),
                _ => {}
            }
            is_kept
        });
    }
}

struct Maker {
    words: Words,
    businesses: Vec<&'static str>,
    count: usize,
}

impl Maker {
    fn record(&mut self) -> Thing {
        self.count += 1;
        match self.count % 50 {
            0 | 25 => self.business(),
            10 if self.count % 200 == 10 => self.event(),
            count if count % 3 == 0 => self.place(),
            _ => self.thing("ImageObject", "url contentUrl caption? uploadDate?"),
        }
    }

    fn place(&mut self) -> Thing {
        self.thing("Place", "name url address geo telephone? hasMap? image")
    }

    fn business(&mut self) -> Thing {
        let class = self.businesses[self.count / 25 % self.businesses.len()];
        let properties = "name description url address geo telephone email priceRange identifier image \
            openingHoursSpecification amenityFeature amenityFeature? makesOffer aggregateRating contactPoint? employee? starRating?";
        self.named(class, properties)
    }

    fn event(&mut self) -> Thing {
        self.named("Event", "name description url startDate endDate location offers image potentialAction areaServed")
    }

    fn named(&mut self, class: &'static str, properties: &'static str) -> Thing {
        let iri = format!(
            "https://example.org/tyrol/{}/{:x}",
            class.to_lowercase(),
            self.words.rng.u64(..)
        );
        Thing { iri: Some(iri), ..self.thing(class, properties) }
    }

    /// A property that ends in `?` is there half the time.
    fn thing(&mut self, class: &'static str, properties: &'static str) -> Thing {
        let mut thing = Thing { iri: None, class, properties: Vec::new() };
        for property in properties.split(' ') {
            let name = property.trim_end_matches('?');
            if name != property && self.words.rng.bool() {
                continue;
            }
            match (self.words.rng.f64() < WRONG_SHARE).then(|| self.words.rng.u32(..4)) {
                None => thing.properties.push((name, self.value(name))),
                Some(0) => {}
                Some(1) => {
                    thing.properties.extend([(name, self.value(name)), (name, self.value(name))])
                }
                Some(2) => thing.properties.push((name, Value::Text("unknown".to_owned()))),
                Some(_) => thing
                    .properties
                    .push((name, Value::Typed(self.words.rng.u32(..1000).to_string(), "integer"))),
            }
        }
        thing
    }

    fn value(&mut self, property: &str) -> Value {
        Value::Thing(match property {
            "address" => self.thing(
                "PostalAddress",
                "streetAddress addressLocality postalCode addressCountry addressRegion?",
            ),
            "geo" => self.thing("GeoCoordinates", "latitude longitude elevation?"),
            "image" => self.thing("ImageObject", "url contentUrl caption?"),
            "location" | "fromLocation" | "toLocation" => self.place(),
            "openingHoursSpecification" => self.thing(
                "OpeningHoursSpecification",
                "dayOfWeek opens closes validFrom? validThrough?",
            ),
            "amenityFeature" => self.thing("LocationFeatureSpecification", "name description?"),
            "makesOffer" | "offers" => self
                .thing("Offer", "name url price priceCurrency availability itemOffered validFrom?"),
            "itemOffered" => self.thing("Service", "name description url serviceType provider"),
            "aggregateRating" => {
                self.thing("AggregateRating", "bestRating ratingValue ratingCount")
            }
            "starRating" => self.thing("Rating", "bestRating ratingValue"),
            "contactPoint" => self.thing("ContactPoint", "name contactType email telephone url"),
            "employee" | "provider" => self.thing("Person", "givenName email? telephone?"),
            "areaServed" => self.thing("GeoShape", "name elevation?"),
            "potentialAction" => self.thing(
                "TravelAction",
                "description fromLocation toLocation startTime endTime distance",
            ),
            _ => return self.literal(property),
        })
    }

    fn literal(&mut self, property: &str) -> Value {
        let words = &mut self.words;
        let integer = |number: u32| Value::Typed(number.to_string(), "integer");
        Value::Text(match property {
            "latitude" => {
                return Value::Typed(format!("{:.6}", 46.7 + 0.8 * words.rng.f64()), "double");
            }
            "longitude" => {
                return Value::Typed(format!("{:.6}", 10.1 + 2.5 * words.rng.f64()), "double");
            }
            "elevation" => return integer(words.rng.u32(465..3798)),
            "price" | "ratingCount" => return integer(words.rng.u32(1..400)),
            "bestRating" | "ratingValue" => return integer(words.rng.u32(1..=5)),
            "url" | "hasMap" => words.url(""),
            "contentUrl" => words.url(".jpg"),
            "description" => words.sentence(),
            "name" | "caption" => words.name(),
            "streetAddress" => format!("{}straße {}", words.place(), words.rng.u32(1..200)),
            "postalCode" => words.rng.u32(6020..6800).to_string(),
            "addressCountry" => "AT".to_owned(),
            "addressRegion" => "Tirol".to_owned(),
            "telephone" => {
                format!("+43 {} {}", words.rng.u32(512..5680), words.rng.u32(1000..99_999))
            }
            "email" => format!("info@{}", words.host()),
            "identifier" => words.rng.u32(..).to_string(),
            "priceRange" => format!("{}€ - {}€", words.rng.u32(5..50), words.rng.u32(50..400)),
            "priceCurrency" => "EUR".to_owned(),
            "availability" => {
                format!("{SCHEMA}{}", words.pick(&["InStock", "SoldOut", "PreOrder"]))
            }
            "dayOfWeek" => {
                format!("{SCHEMA}{}", words.pick(&["Monday", "Wednesday", "Friday", "Sunday"]))
            }
            "opens" | "closes" => {
                format!("{:02}:{}", words.rng.u32(6..24), words.pick(&["00", "30"]))
            }
            "distance" => format!("{} km", words.rng.u32(1..90)),
            _ if property.starts_with("valid")
                || property.ends_with("Date")
                || property.ends_with("Time") =>
            {
                words.instant()
            }
            _ => words.place(),
        })
    }
}
