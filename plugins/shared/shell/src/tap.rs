//! Sends the audio itself to an editor that analyses it.
//!
//! The audio thread only copies samples into a wait-free queue. It sends two signals: the input, and
//! either the sidechain or the output. Once silence has filled the editor's picture it sends no more,
//! so that the editor can stop drawing.
//!
//! The queue takes 2 MB, so it is made only when an editor first opens. It is `rtrb` and not
//! `crossbeam`, because it takes a whole chunk at a time. `cargo xtask bench primitives`
//! compares the two.

use crossbeam_utils::atomic::AtomicCell;
use crossflux_ui::Sound;
use nice_plug::prelude::AtomicF32;
use nice_plug_egui::RepaintNotifier;
use shared_dsp::primitives::{peak, replace_broken, to_samples};
use shared_dsp::{CHUNK, MAX_CHANNELS};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// 2.7 s at 48 kHz. What an editor has not taken by then is dropped.
const QUEUE_LEN: usize = 1 << 17;
/// A peak below this, which is −120 dBFS, counts as silence.
const SILENCE: f32 = 1e-6;

/// One instant of both signals: the input's channels, then the sidechain's or the output's.
type Sample = [f32; 2 * MAX_CHANNELS];

/// What both ends share.
#[derive(Default)]
struct Shared {
    sample_rate: AtomicF32,
    channels: AtomicUsize,
    /// The audio thread's end of the new queue, until it has taken that.
    new_queue: AtomicCell<Option<Box<rtrb::Producer<Sample>>>>,
}

/// The audio thread's end.
pub(crate) struct TapSender {
    queue: Option<Box<rtrb::Producer<Sample>>>,
    shared: Arc<Shared>,
    repaint: RepaintNotifier,
    /// How much of the past the editor's picture depends on.
    hears_s: f32,
    /// How many more silent samples are sent, until the editor's picture has come to rest.
    silence_to_send: usize,
}

/// The editor's end.
pub(crate) struct TapReceiver {
    queue: Option<rtrb::Consumer<Sample>>,
    shared: Arc<Shared>,
    /// The samples last received, sorted into channels.
    channels: [Vec<f32>; 2 * MAX_CHANNELS],
}

/// Makes both ends of a tap. With a `hears_s` of 0, nothing is ever sent.
pub(crate) fn tap(repaint: RepaintNotifier, hears_s: f32) -> (TapSender, TapReceiver) {
    let shared = Arc::<Shared>::default();
    let receiver =
        TapReceiver { queue: None, shared: shared.clone(), channels: Default::default() };
    (TapSender { queue: None, shared, repaint, hears_s, silence_to_send: 0 }, receiver)
}

impl TapSender {
    pub fn set_format(&self, sample_rate: f32, channels: usize) {
        self.shared.sample_rate.store(sample_rate, Relaxed);
        self.shared.channels.store(channels, Relaxed);
    }

    /// Sends one chunk of two signals. Each function gives one channel, or `None` for silence.
    pub fn send<'a, 'b>(
        &mut self,
        input: impl Fn(usize) -> Option<&'a [f32]>,
        other: impl Fn(usize) -> Option<&'b [f32]>,
    ) {
        if self.hears_s <= 0.0 {
            return;
        }
        if self.queue.is_none() {
            self.queue = self.shared.new_queue.take();
        }
        let Some(queue) = &mut self.queue else { return };
        let Some(first_channel) = input(0) else { return };
        let len = first_channel.len();
        let channels: [&[f32]; 2 * MAX_CHANNELS] = std::array::from_fn(|i| {
            let channel = if i < MAX_CHANNELS { input(i) } else { other(i - MAX_CHANNELS) };
            channel.unwrap_or(&[0.0; CHUNK][..len])
        });
        let is_silent = channels.iter().all(|channel| peak(channel) < SILENCE);
        self.silence_to_send = if is_silent {
            self.silence_to_send.saturating_sub(len)
        } else {
            to_samples(self.hears_s, self.shared.sample_rate.load(Relaxed))
        };
        if self.silence_to_send > 0
            && let Ok(room) = queue.write_chunk_uninit(len)
        {
            room.fill_from_iter((0..len).map(|i| channels.map(|channel| channel[i])));
            self.repaint.request_repaint();
        }
    }
}

impl TapReceiver {
    /// Makes the queue, unless an earlier editor has.
    pub fn open(&mut self) {
        if self.queue.is_some() {
            return;
        }
        let (mut producer, mut consumer) = rtrb::RingBuffer::new(QUEUE_LEN);
        // Touches every page now, so that the audio thread does not fault them in.
        while producer.push(Sample::default()).is_ok() {}
        while consumer.pop().is_ok() {}
        self.queue = Some(consumer);
        self.shared.new_queue.store(Some(Box::new(producer)));
    }

    /// All that has come since the last call, if any has.
    pub fn receive(&mut self) -> Option<Sound<'_>> {
        let queue = self.queue.as_mut()?;
        let waiting = queue.read_chunk(queue.slots()).ok()?;
        if waiting.is_empty() {
            return None;
        }
        // The queue is a ring, so what it holds may lie in two parts.
        let (older, newer) = waiting.as_slices();
        for (i, channel) in self.channels.iter_mut().enumerate() {
            channel.clear();
            channel.extend(older.iter().chain(newer).map(|sample| sample[i]));
            replace_broken(channel);
        }
        waiting.commit_all();
        let (input, other) = self.channels.split_at(MAX_CHANNELS);
        let channels = self.shared.channels.load(Relaxed).min(MAX_CHANNELS);
        let sample_rate = self.shared.sample_rate.load(Relaxed);
        Some(Sound { sample_rate, input: &input[..channels], other: &other[..channels] })
    }
}
