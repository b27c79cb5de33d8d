//! `cargo run --release --example bench -- --help`

fn main() -> anyhow::Result<()> {
    shapefrag_benches::run()
}
