//! From Linux: checks the workspace for macOS, builds it for Windows, and runs that build under Wine.

use crate::platform::Platform;
use crate::workspace::{Workspace, run};
use crate::{framework, package};
use anyhow::{Context, Result, ensure};
use crossflux_cli::audio_reader::AudioReader;
use crossflux_testkit::audio::{error_db, recording_path};
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

/// The systems' maths libraries round differently, and nothing more.
const LIMIT_DB: f64 = -60.0;
/// The arguments of `crossflux render`, apart from its two files.
const RENDERS: [&str; 8] = [
    "gate",
    "gate;--bus;1=drums.flac;--set;Route 1 Source=Bus 1;--set;Route 1 Feature=Onset;--set;Route 1 Target=Output",
    "analyzer;--set;Monitor=On",
    "shifter;--set;Pitch=7",
    "distortion",
    "synth;--set;Drone=On;--set;A=0",
    "rack;--preset;Dub throws;--sidechain;drums.flac;--set;Reverb On=On;--set;Filter On=On",
    "translator",
];
/// Rust's standard library needs this function, which Wine has only from version 9 on.
const RANDOM_BYTES: &str = "#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE to, SIZE_T len) { return SystemFunction036(to, len); }
";

pub fn run_all(workspace: &Workspace) -> Result<()> {
    let config = framework::patch(workspace)?;
    let mac = Platform::new(workspace, Some("aarch64-apple-darwin"))?;
    run(mac.cargo("check")?.args(["--workspace", "--all-targets", "--config", &config]))?;
    let windows = Platform::new(workspace, Some("x86_64-pc-windows-gnu"))?;
    let archive = package::make(workspace, &windows)?;
    run(windows.cargo("build")?.args(["--workspace", "--release", "--config", &config]))?;
    compare(workspace, &archive).context("under Wine")
}

fn compare(workspace: &Workspace, archive: &Path) -> Result<()> {
    let stage = tempfile::tempdir()?;
    zip::ZipArchive::new(fs::File::open(archive)?)?.extract(&stage)?;
    let folder = &stage.path().join(archive.file_stem().unwrap_or_default());
    for name in ["guitar", "drums"] {
        fs::copy(recording_path(name), folder.join(format!("{name}.flac")))?;
    }
    fs::write(folder.join("random.c"), RANDOM_BYTES)?;
    run(Command::new("x86_64-w64-mingw32-gcc")
        .args(["-shared", "-o", "bcryptprimitives.dll", "random.c"])
        .current_dir(folder))?;
    let wine = |program: &str| {
        let mut command = Command::new("wine");
        command.env("WINEPREFIX", workspace.target.join("cross/wine")).env("WINEDEBUG", "-all");
        command
            .env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=")
            .stdin(Stdio::null())
            .arg(program);
        command
    };
    run(wine("cmd").args(["/c", "install.cmd"]).current_dir(folder))?;
    println!("\n| Windows against Linux | Difference |\n|---|---|");
    for arguments in RENDERS {
        let render = |mut command: Command, file: &str| {
            run(command
                .arg("render")
                .args(arguments.split(';'))
                .args(["guitar.flac", file])
                .current_dir(folder))?;
            anyhow::Ok(AudioReader::open(&folder.join(file))?.read_all()?.concat())
        };
        let linux = render(Command::new(Platform::new(workspace, None)?.program()), "linux.wav")?;
        let difference = error_db(&render(wine("crossflux.exe"), "windows.wav")?, &linux);
        println!("| `{}` | {difference:.0} dB |", arguments.replace(';', " "));
        ensure!(difference < LIMIT_DB, "the two renders differ");
    }
    run(wine("cmd").args(["/c", "install.cmd", "--uninstall"]).current_dir(folder))
}
