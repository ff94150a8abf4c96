//! The runtime alone.

fn main() -> std::process::ExitCode {
    fossick::cli::main()
}
