//! One test binary, which links once.

mod cases;
mod random;
mod recursion;
mod reference;
mod support;
