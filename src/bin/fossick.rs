//! The compiler and the runtime.

fn main() -> std::process::ExitCode {
    fossick::cli::full::main()
}
