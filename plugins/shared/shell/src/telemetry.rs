//! Tells an open editor what the audio is doing.
//!
//! The audio thread sums up each half millisecond in a frame, which holds the extremes of the input
//! and output and the product's own reading, of type `R`. Frames go through a lock-free queue. With
//! no editor open, none is made. An editor that analyses the audio itself also gets its samples,
//! through the tap (see `tap.rs`).

use crate::tap::{TapReceiver, TapSender, tap};
use crossbeam_queue::ArrayQueue;
use crossflux_ui::{Extent, Frame};
use nice_plug::prelude::AtomicF32;
use nice_plug_egui::RepaintNotifier;
use shared_dsp::primitives::{peak, to_samples};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

/// Short enough for the Gate to learn its `Threshold` from the frames, to one percentage point.
const FRAME_S: f32 = 0.0005;
/// Two seconds: more than a host's largest block, or an editor's longest stall.
const QUEUE_LEN: usize = 4096;
/// Silent frames are sent for this much longer than the editor's display is wide, so that the last
/// sound has surely scrolled out of it.
const SCROLL_MARGIN_S: f32 = 0.1;

/// The editor's end.
pub(crate) struct Receiver<R> {
    /// It is made when an editor first opens, since most plugins in a project never show theirs.
    frames: OnceLock<ArrayQueue<Frame<R>>>,
    /// Only editors take this lock, so the audio thread never waits for it.
    pub tap: Mutex<TapReceiver>,
    pub open_editors: AtomicUsize,
    pub latency_s: AtomicF32,
    /// Whether a change of latency has long been waiting for the host to restart the plugin.
    pub is_restart_overdue: AtomicBool,
    /// A count of the blocks processed, from which an editor can tell that audio is running.
    pub blocks: AtomicUsize,
}

impl<R> Receiver<R> {
    /// Prepares for an editor that is opening. `hears` says whether it needs the tap.
    pub fn open(&self, hears: bool) {
        // One slot is never filled. A push into the slot that an editor is in the middle of
        // emptying would make the audio thread wait for that editor.
        self.frames.get_or_init(|| ArrayQueue::new(QUEUE_LEN + 1));
        if hears && let Ok(mut tap) = self.tap.lock() {
            tap.open();
        }
        // Frames from the last time it was open are stale.
        self.discard();
        self.open_editors.fetch_add(1, Ordering::Relaxed);
    }

    /// The frames that are waiting now. Those that arrive meanwhile stay, so that this surely ends.
    pub fn take_frames(&self) -> impl Iterator<Item = Frame<R>> {
        (0..self.waiting()).map_while(|_| self.frames.get()?.pop())
    }

    fn waiting(&self) -> usize {
        self.frames.get().map_or(0, ArrayQueue::len)
    }

    /// Whether the editor has left the queue to fill up, as it does while the host hides it.
    pub fn is_stale(&self) -> bool {
        self.waiting() >= QUEUE_LEN
    }

    /// Drops all that is waiting, so that an editor that opens or is shown again starts from now.
    pub fn discard(&self) {
        if let Ok(mut tap) = self.tap.lock() {
            tap.receive();
        }
        for _ in self.take_frames() {}
    }
}

/// The audio thread's end.
pub(crate) struct Sender<R> {
    pub receiver: Arc<Receiver<R>>,
    pub tap: TapSender,
    repaint: RepaintNotifier,
    /// The frame that is being gathered.
    frame: Frame<R>,
    /// The samples in a whole frame.
    frame_len: usize,
    /// The samples in `frame` so far.
    filled: usize,
    /// For how long the frames have been silent.
    silent_s: f32,
    /// How much of the past the editor's display shows.
    history_s: f32,
}

impl<R: Copy + Default> Sender<R> {
    /// The editor's display shows `history_s` of frames, and depends on `hears_s` of the tap.
    pub fn new(repaint: RepaintNotifier, history_s: f32, hears_s: f32) -> Self {
        let (tap, tap_receiver) = tap(repaint.clone(), hears_s);
        let receiver = Arc::new(Receiver {
            frames: OnceLock::new(),
            tap: Mutex::new(tap_receiver),
            open_editors: AtomicUsize::new(0),
            latency_s: AtomicF32::new(0.0),
            is_restart_overdue: AtomicBool::new(false),
            blocks: AtomicUsize::new(0),
        });
        let frame = Frame::default();
        Self {
            receiver,
            tap,
            repaint,
            frame,
            frame_len: 1,
            filled: 0,
            // Nothing is sent until the first sound.
            silent_s: f32::INFINITY,
            history_s,
        }
    }

    pub fn set_format(&mut self, sample_rate: f32, channels: usize) {
        self.tap.set_format(sample_rate, channels);
        self.frame_len = to_samples(FRAME_S, sample_rate).max(1);
        self.filled = 0;
        self.frame = Frame { duration_s: self.frame_len as f32 / sample_rate, ..Frame::default() };
    }

    pub fn set_latency(&self, latency_s: f32) {
        self.receiver.latency_s.store(latency_s, Ordering::Relaxed);
        self.repaint.request_repaint();
    }

    pub fn set_restart_overdue(&self, is_overdue: bool) {
        let flag = &self.receiver.is_restart_overdue;
        if flag.load(Ordering::Relaxed) != is_overdue {
            flag.store(is_overdue, Ordering::Relaxed);
            self.repaint.request_repaint();
        }
    }

    /// Keeps an open editor drawing through silence, because something that it shows has moved.
    pub fn wake(&mut self) {
        self.silent_s = 0.0;
    }

    pub fn count_block(&self) {
        // Only this thread writes the count, so it needs no atomic addition.
        let blocks = &self.receiver.blocks;
        blocks.store(blocks.load(Ordering::Relaxed).wrapping_add(1), Ordering::Relaxed);
    }

    /// The samples left in the current frame; `None` with no editor to send to, or with a hidden one.
    pub fn room(&self) -> Option<usize> {
        if self.receiver.open_editors.load(Ordering::Relaxed) == 0 {
            return None;
        }
        if self.receiver.is_stale() {
            // The editor is hidden. This makes it draw, and empty the queue, once it is shown again.
            self.repaint.request_repaint();
            return None;
        }
        Some(self.frame_len - self.filled)
    }

    /// Adds some samples, and sends the frame if they complete it. The caller must have just asked
    /// [`Self::room`] how many fit, which also keeps the queue's spare slot free.
    ///
    /// `key` is what the plugin listens to: its sidechain or its input. `reading` is called only at
    /// a frame's end.
    pub fn add(
        &mut self,
        key: &[&[f32]],
        input: &[&[f32]],
        output: &[&mut [f32]],
        reading: impl FnOnce() -> R,
    ) {
        let frame = &mut self.frame;
        for side in 0..2 {
            // A mono track is shown on both sides.
            let channel = side.min(output.len() - 1);
            frame.input[side] = frame.input[side].union(Extent::of(input[channel]));
            frame.output[side] = frame.output[side].union(Extent::of(output[channel]));
            frame.key_peak = frame.key_peak.max(peak(key[channel]));
        }
        self.filled += output[0].len();
        if self.filled >= self.frame_len {
            self.send_frame(reading());
        }
    }

    #[inline]
    fn send_frame(&mut self, reading: R) {
        let full = Frame { reading, ..self.frame };
        self.frame = Frame { duration_s: full.duration_s, ..Frame::default() };
        self.filled = 0;
        // Once silence has scrolled across the whole display, the editor can rest.
        self.silent_s = if full.is_silent() { self.silent_s + full.duration_s } else { 0.0 };
        let is_worth_showing = self.silent_s < self.history_s + SCROLL_MARGIN_S;
        if is_worth_showing
            && let Some(frames) = self.receiver.frames.get()
            && frames.push(full).is_ok()
        {
            self.repaint.request_repaint();
        }
    }
}
