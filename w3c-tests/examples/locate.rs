//! Prints the folder of the W3C suite, for the tests of the Python package.

fn main() -> anyhow::Result<()> {
    println!("{}", shapefrag_w3c_tests::suite::locate()?.display());
    Ok(())
}
