//! What the authors of "Shape Fragments" measured with pySHACL on the real data, on a Xeon E5-2620 v3.
//! The figures are from `overhead-results/results.csv` in their repository.

/// Seconds to validate, and to validate and extract.
pub type Times = (f64, f64);

/// One of the three shapes that the paper plots.
pub struct Plotted {
    pub name: &'static str,
    /// The published file and our stand-in, without their extensions.
    pub files: [&'static str; 2],
    /// For 1 to 5 million triples, each from one of the authors' five runs.
    pub times: [Times; 5],
}

pub const PLOTTED: [Plotted; 3] = [
    Plotted {
        name: "PostalAddress",
        files: ["postaladdressshape", "postal-address"],
        times: [(37.7, 39.4), (481.0, 505.0), (895.0, 921.0), (1276.0, 1346.0), (1657.0, 1722.0)],
    },
    Plotted {
        name: "OpeningHoursSpecification",
        files: ["openinghoursspecificationshape", "opening-hours"],
        times: [(7.25, 7.92), (7.58, 8.02), (8.12, 8.45), (7.97, 8.60), (8.06, 8.59)],
    },
    Plotted {
        name: "Offer",
        files: ["offershape", "offer"],
        times: [(24.0, 25.2), (23.9, 24.7), (23.8, 25.0), (23.9, 24.7), (23.6, 24.9)],
    },
];

impl Plotted {
    pub fn at(&self, triples: usize) -> Option<Times> {
        self.times
            .get((triples / 1_000_000).checked_sub(1)?)
            .copied()
            .filter(|_| triples.is_multiple_of(1_000_000))
    }
}

/// The sum over all files.
pub fn total(triples: usize) -> Option<Times> {
    match triples {
        1_000_000 => Some((361.0, 381.0)),
        5_000_000 => Some((8245.0, 8724.0)),
        _ => None,
    }
}
