//! One test binary, which links once.

mod differential;
mod library;
mod oracle;
