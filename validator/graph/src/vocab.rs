//! The W3C names that `oxrdf` does not have.

/// Declares a namespace and names in it, as constants.
#[macro_export]
macro_rules! vocabulary {
    ($namespace:literal: $($name:ident $local:literal)*) => {
        /// The namespace.
        pub const NAMESPACE: &str = $namespace;
        $(#[doc = concat!("`", $namespace, $local, "`")]
        pub const $name: oxrdf::NamedNodeRef<'static> =
            oxrdf::NamedNodeRef::new_unchecked(concat!($namespace, $local));)*
    };
}

/// The names of OWL that imports need.
pub mod owl {
    vocabulary! { "http://www.w3.org/2002/07/owl#":
        CLASS "Class"  IMPORTS "imports"  ONTOLOGY "Ontology"  VERSION_IRI "versionIRI"
    }
}

/// The namespace of RDF.
pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// The namespace of RDFS.
pub const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
/// The namespace of XSD.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
