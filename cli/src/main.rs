//! The `gyre` command.

fn main() -> std::process::ExitCode {
    gyre_cli::App::new().run()
}
