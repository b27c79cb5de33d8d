//! One test binary, which links once.

mod compact;
mod compact_check;
mod differential;
mod layers;
mod library;
mod oracle;
mod syntaxes;
