//! The command `shapefrag`.

fn main() -> std::process::ExitCode {
    shapefrag::run(std::env::args_os()).into()
}
