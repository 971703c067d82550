//! The command `aipl`.

mod cli;

fn main() -> std::process::ExitCode {
    cli::main()
}
