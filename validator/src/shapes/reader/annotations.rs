//! `sh:resultAnnotation`.

use super::Reader;
use crate::shapes::calls::{Annotation, local_name};
use crate::vocab::sh;
use oxrdf::Term;
use shapefrag_query::Invalid;

impl Reader<'_> {
    /// Those of the node that has a query.
    pub(super) fn result_annotations(
        &mut self,
        executable: &Term,
    ) -> Result<Vec<Annotation>, Invalid> {
        let nodes = self.cursor.values(executable, sh::RESULT_ANNOTATION);
        let annotation = |node: &Term| {
            let properties = self.cursor.properties(node);
            let [Term::NamedNode(property)] = properties.get(sh::ANNOTATION_PROPERTY) else {
                return Err(
                    "has a result annotation without exactly one IRI as its sh:annotationProperty"
                        .into(),
                );
            };
            let variable = match properties.get(sh::ANNOTATION_VAR_NAME) {
                [] => local_name(property),
                [Term::Literal(name)] => name.value(),
                _ => {
                    return Err(
                        "has a result annotation whose sh:annotationVarName is not one string"
                            .into(),
                    );
                }
            };
            let defaults = properties.get(sh::ANNOTATION_VALUE).to_vec();
            Ok(Annotation { property: property.clone(), variable: variable.to_owned(), defaults })
        };
        nodes.iter().map(annotation).collect()
    }
}
