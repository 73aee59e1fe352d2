//! Prints a generated instance in the shape of one of the paper's horizons.
//!
//! `cargo run -p gyre-lines --example generate_lines -- FEV-2 7 > fev-2.json`

use std::io::Write;
use std::process::ExitCode;

use gyre_lines::generate;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let instance = match &arguments[..] {
        [horizon] => generate::instance(horizon, 1),
        [horizon, seed] => seed.parse().ok().and_then(|seed| generate::instance(horizon, seed)),
        _ => None,
    };
    let Some(text) = instance else {
        let horizons: Vec<_> = generate::horizons().collect();
        eprintln!("usage: generate_lines HORIZON [SEED]\nhorizons: {}", horizons.join(" "));
        return ExitCode::from(2);
    };
    match std::io::stdout().write_all(text.as_bytes()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(_) => ExitCode::FAILURE,
    }
}
