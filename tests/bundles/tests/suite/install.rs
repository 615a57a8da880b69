//! The archive's script and command, for a user with an empty home and no Rust.

#![cfg(target_os = "linux")]

use crossflux_cli::install::{NAMES, files_below};
use crossflux_testkit::audio::recording_path;
use std::path::Path;
use std::process::Command;

#[test]
fn the_script_installs_everything_and_removes_nothing_else() {
    assert!(
        crate::every_bundle()
            .iter()
            .map(|bundle| &bundle.manifest.id)
            .eq(&NAMES.iter().map(|name| name.to_lowercase()).collect::<Vec<_>>())
    );
    let root = tempfile::tempdir().unwrap();
    let (unpacked, home) = (root.path().join("a $folder"), root.path().join("home"));
    let run = |program: &Path, arguments: &[&str]| {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(root.path())
            .env_clear()
            .env("HOME", &home)
            .env("PATH", "/usr/bin:/bin");
        let output = command.output().unwrap();
        (output.status.success(), String::from_utf8_lossy(&output.stderr).into_owned())
    };
    // By another process, since a file that this one has open for writing cannot be run.
    let copy = |from: &Path| {
        assert!(run("cp".as_ref(), &["-r", from.to_str().unwrap(), unpacked.to_str().unwrap()]).0)
    };
    std::fs::create_dir_all(home.join(".clap")).unwrap();
    std::fs::write(home.join(".clap/Crossflux Mine.clap"), "").unwrap();
    std::fs::create_dir(&unpacked).unwrap();
    copy(&crate::program());
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../packaging/install.sh"));
    let script = unpacked.join("install.sh");
    assert!(
        matches!(run(&script, &[]), (false, message) if message.contains("unpack the whole archive"))
    );

    copy(&crate::checked_folder().join("."));
    for _ in 0..2 {
        assert_eq!(run(&script, &[]), (true, String::new()));
        assert_eq!(files_below(&home).unwrap().len(), 2 * NAMES.len() + 2);
    }
    let render =
        ["render", "rack", recording_path("drums").to_str().unwrap(), "out.wav", "--tail", "1"]
            .map(String::from);
    assert_eq!(
        run(&home.join(".local/bin/crossflux"), &render.each_ref().map(String::as_str)),
        (true, String::new())
    );
    let frames =
        |path: &Path| crossflux_cli::audio_reader::AudioReader::open(path).unwrap().frames.unwrap();
    assert_eq!(frames(&root.path().join("out.wav")), frames(&recording_path("drums")) + 44_100);

    assert!(run(&script, &["--uninstall"]).0);
    assert_eq!(files_below(&home).unwrap(), [Path::new(".clap/Crossflux Mine.clap")]);
}
