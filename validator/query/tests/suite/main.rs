//! One test binary, which links once.

mod evidence;
mod expressions;
mod generate;
mod random;
mod standard;
mod support;
