/// The system's allocator hands a year's buffers back after each case, and a third of a rule's time
/// then goes on page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    hph::cli::main(std::env::args_os()).into()
}
