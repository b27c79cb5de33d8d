//! One test binary, which links once.

mod differential;
mod layers;
mod library;
mod oracle;
mod syntaxes;
