use crossflux_cli::audio_reader::AudioReader;
use crossflux_testkit::audio::*;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

/// A folder to work in, with `in.wav`: a second of 0.25.
pub struct Desk(pub tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.wav("in.wav", 44_100, &generate(1, at(1.0), |_| 0.25));
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn wav(&self, name: &str, sample_rate: u32, audio: &Audio) {
        let (channels, sample_format) = (audio.len() as u16, hound::SampleFormat::Float);
        let spec = hound::WavSpec { channels, sample_rate, bits_per_sample: 32, sample_format };
        let mut writer = hound::WavWriter::create(self.path(name), spec).unwrap();
        (0..audio[0].len())
            .for_each(|i| audio.iter().for_each(|c| writer.write_sample(c[i]).unwrap()));
        writer.finalize().unwrap();
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(crate::program());
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env("CROSSFLUX_PRESETS", self.path("presets"));
        command.env_remove("CROSSFLUX_BUNDLES");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().unwrap()
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &[&str], cause: &str) {
        self.refuses_to("render", arguments, cause);
    }

    pub fn render(&self, input: &str, options: &[&str]) -> Audio {
        let output = self.run(&[&["render", "gate", input, "out.wav"], options].concat());
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        AudioReader::open(&self.path("out.wav")).unwrap().read_all().unwrap()
    }

    pub fn files(&self) -> Vec<(PathBuf, Vec<u8>)> {
        let paths = fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().path());
        let mut files: Vec<_> =
            paths.map(|path| (path.clone(), fs::read(path).unwrap_or_default())).collect();
        files.sort();
        files
    }

    /// Asserts an error that names its cause, and that no file was touched.
    #[track_caller]
    pub fn refuses_to(&self, verb: &str, arguments: &[&str], cause: &str) {
        let (before, output) = (self.files(), self.run(&[&[verb], arguments].concat()));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains(cause),
            "{arguments:?}: {message}"
        );
        assert!(self.files() == before);
    }
}
