fn main() -> std::process::ExitCode {
    hph::cli::main()
}
