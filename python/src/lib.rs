//! `shapefrag._native`: handles and calls, on which the Python modules build the public interface.

mod cluster;
mod inference;
mod inputs;
mod numbered;
mod outputs;
mod pyshacl;
mod rdflib;
mod terms;
mod text;
mod validator;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::cluster::{Gathering, Job, Judgement};
    #[pymodule_export]
    use crate::inputs::{Graph, Shapes, Source};
    #[pymodule_export]
    use crate::numbered::Numbered;
    #[pymodule_export]
    use crate::outputs::{Explanation, Fragment, Report};
    #[pymodule_export]
    use crate::pyshacl::{Compat, Outcome};
    #[pymodule_export]
    use crate::validator::Validator;
    use pyo3::prelude::*;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const DESCRIBED_DEPTH: usize = shapefrag_compat::DESCRIBED_DEPTH;

    /// Runs the command line, and returns its exit status.
    #[pyfunction]
    fn run(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| shapefrag::run(arguments))
    }
}
