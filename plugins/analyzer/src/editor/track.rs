use super::recording::Recording;
use super::spectra::Spectra;
use crossflux_params::Source;
use shared_dsp::features::{Analysis, AnalysisSettings, FRAME_RATE, Feature, FeatureSet, Frame};
use shared_dsp::flux::FluxRecord;
use std::collections::VecDeque;

const LONGEST_SPAN_S: f32 = 8.0;

/// The features of a recording, frame by frame.
pub struct History {
    analysis: Analysis,
    settings: AnalysisSettings,
    /// The position in the recording that it has read up to.
    position: u64,
    /// Newest first.
    frames: VecDeque<Frame>,
    /// How many frames there have ever been.
    pub count: usize,
    pub flux: FluxRecord,
}

impl History {
    fn new(recording: &Recording, settings: &AnalysisSettings) -> Self {
        Self {
            analysis: Analysis::new(recording.sample_rate, recording.channels(), FeatureSet::all()),
            settings: *settings,
            position: recording.start(),
            frames: VecDeque::new(),
            count: 0,
            flux: FluxRecord::new(recording.sample_rate, LONGEST_SPAN_S),
        }
    }

    /// The frames of the last seconds, newest first, each with its time from 0 back.
    pub fn timed(&self, span_s: f32) -> impl DoubleEndedIterator<Item = (f32, &Frame)> + Clone {
        let frames = self.frames.iter().take((span_s * FRAME_RATE) as usize + 1);
        frames.enumerate().map(|(age, frame)| (age as f32 / -FRAME_RATE, frame))
    }

    /// The frame at a time from 0 back.
    pub fn at(&self, time_s: f32) -> Option<&Frame> {
        self.frames.get((-time_s * FRAME_RATE).round() as usize)
    }
}

/// All that the editor knows of one source.
pub struct Track {
    pub source: Source,
    pub recording: Recording,
    /// Each is computed only while it is shown.
    pub history: Option<History>,
    pub spectra: Option<Spectra>,
}

impl Track {
    pub fn new(source: Source, sample_rate: f32, channels: usize) -> Self {
        Self {
            source,
            recording: Recording::new(sample_rate, channels),
            history: None,
            spectra: None,
        }
    }

    pub fn name(&self) -> &'static str {
        match self.source {
            Source::Input => "input",
            Source::Sidechain => "sidechain",
        }
    }

    /// Brings the history up to date, and shows `each` the frames that are new. While `paused`, new
    /// settings apply to the whole recording, so that a trigger can be tuned on a still picture.
    pub fn analyse(
        &mut self,
        settings: &AnalysisSettings,
        paused: bool,
        mut each: impl FnMut(&Frame),
    ) {
        let recording = &self.recording;
        self.history
            .take_if(|old| old.position < recording.start() || paused && old.settings != *settings);
        let is_rerun = self.history.is_none();
        let history = self.history.get_or_insert_with(|| History::new(recording, settings));
        let audio = recording.read(history.position, usize::MAX);
        history.analysis.process(
            settings,
            &audio.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            |step| {
                let [first, second] = [Feature::Flux, Feature::Flux2]
                    .map(|f| step.at_audio_rate(f).unwrap_or_default());
                history.flux.push(first, second);
                if let Some(frame) = step.frame {
                    history.frames.truncate((LONGEST_SPAN_S * FRAME_RATE) as usize);
                    history.frames.push_front(*frame);
                    history.count += 1;
                    if !is_rerun {
                        each(frame);
                    }
                }
            },
        );
        (history.position, history.settings) = (recording.end, *settings);
    }
}
