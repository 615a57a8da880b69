//! `cargo xtask fuzz`: coverage-guided fuzzing of each parser, on the stable compiler.
//!
//! The program in `tests/fuzz` links libFuzzer. This builds it with the coverage counters that
//! libFuzzer reads, and runs it once for each parser, starting from a few good inputs.

use crate::platform::Platform;
use crate::workspace::{Workspace, cargo, run};
use anyhow::{Context, Result};
use crossflux_cli::audio_reader::AudioReader;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// These turn on LLVM's SanitizerCoverage, by which libFuzzer sees what code an input reaches.
const FLAGS: &str = "--cfg fuzzing -Cdebug-assertions -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=4 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares";
const PARSERS: [&str; 7] = ["values", "preset", "automation", "times", "osc", "bus", "audio"];

/// The folder of the tests' small files, from the workspace's root.
const FIXTURES: &str = "tests/bundles/tests/fixtures";
/// An OSC bundle as the suite sends them, with one message that holds the float 0.5.
const OWN_OSC_PACKET: &[u8] =
    b"#bundle\0\0\0\0\0\0\0\0\x01\0\0\0\x1c/crossflux/1/onset\0\0,f\0\0\x3f\0\0\0";

/// Fuzzes each parser for `seconds`.
pub fn run_all(workspace: &Workspace, seconds: u32) -> Result<()> {
    let folder = workspace.target.join("fuzz");
    let fuzzer = build(workspace, &folder)?;
    for parser in PARSERS {
        let corpus = folder.join("corpus").join(parser);
        fs::create_dir_all(&corpus)?;
        for (index, seed) in seeds(workspace, parser)?.iter().enumerate() {
            fs::write(corpus.join(format!("seed-{index}")), seed)?;
        }
        println!("\n{parser}");
        let mut command = Command::new(&fuzzer);
        command.args(["-timeout=2", "-verbosity=0", "-print_final_stats=1"]);
        command.arg(format!("-max_total_time={seconds}")).arg(corpus);
        command.env("PARSER", parser).current_dir(&folder);
        run(&mut command).with_context(|| {
            format!("{parser} failed, and its input is in {}", folder.display())
        })?;
    }
    Ok(())
}

/// Builds the fuzzer below `folder`, and returns its path.
fn build(workspace: &Workspace, folder: &Path) -> Result<PathBuf> {
    let triple = Platform::new(workspace, None)?.triple;
    let mut command = cargo();
    command.args(["build", "--locked", "--release", "--package=crossflux-fuzz"]);
    // With a target named, build scripts get none of the flags.
    command.args(["--target", &triple]);
    command.arg("--target-dir").arg(folder);
    run(command.env("RUSTFLAGS", FLAGS))?;
    Ok(folder.join(triple).join("release/crossflux-fuzz"))
}

/// The inputs that a parser starts from.
fn seeds(workspace: &Workspace, parser: &str) -> Result<Vec<Vec<u8>>> {
    match parser {
        "osc" => osc_seeds(workspace),
        "bus" => Ok(Vec::new()),
        "audio" => audio_seeds(workspace),
        _ => Ok(vec![fs::read(workspace.root.join("tests/fuzz/seeds").join(parser))?]),
    }
}

/// One packet in each dialect of OSC that can be read.
fn osc_seeds(workspace: &Workspace) -> Result<Vec<Vec<u8>>> {
    let mut seeds = Vec::new();
    for dialect in ["paper", "interprocessing", "featexmod"] {
        let path = workspace.root.join(FIXTURES).join(format!("osc-{dialect}.hex"));
        let text = fs::read_to_string(path)?;
        let first_packet = text.lines().next().unwrap_or_default();
        seeds.push(decode_hex(first_packet)?);
    }
    seeds.push(OWN_OSC_PACKET.to_vec());
    Ok(seeds)
}

fn decode_hex(digits: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for pair in digits.as_bytes().chunks(2) {
        bytes.push(u8::from_str_radix(str::from_utf8(pair)?, 16)?);
    }
    Ok(bytes)
}

/// One small file of each format that can be read.
fn audio_seeds(workspace: &Workspace) -> Result<Vec<Vec<u8>>> {
    let mut seeds = Vec::new();
    for entry in fs::read_dir(workspace.root.join(FIXTURES))? {
        let path = entry?.path();
        if AudioReader::open(&path).is_ok() {
            seeds.push(fs::read(path)?);
        }
    }
    Ok(seeds)
}
