use crate::{Packet, SharedFloat, WIDTH};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicI64, AtomicU8, AtomicU32, AtomicU64, fence};
use std::time::{SystemTime, UNIX_EPOCH};

/// 5.5 s.
pub(super) const RING: u32 = 2048;
/// A writer that has not renewed its lease for this long is dead.
const LEASE_S: u32 = 3;
const NAME_BYTES: usize = 112;
const NO_STAMP: i64 = i64::MIN;

#[repr(C, align(64))]
struct Cell {
    /// The frame's number plus 1; anything else while it is being written.
    serial: AtomicU32,
    writer: AtomicU32,
    stamp: AtomicI64,
    words: [SharedFloat; WIDTH],
}

/// One writer's frames. Writers go by a random token, which is never 0.
#[repr(C, align(64))]
pub struct Slot {
    /// The writer's token, and below it the second of its last heartbeat.
    lease: AtomicU64,
    count: AtomicU32,
    name: [AtomicU8; NAME_BYTES],
    cells: [Cell; RING as usize],
}

/// A frame that was whole when it was found.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    cell: &'a Cell,
    pub(super) number: u32,
    pub writer: u32,
    /// Of its end; `None` if the writer's transport was stopped.
    pub(super) stamp: Option<i64>,
}

impl Frame<'_> {
    fn is_whole(&self) -> bool {
        fence(Acquire);
        self.cell.serial.load(Relaxed) == self.number.wrapping_add(1)
    }

    /// `None` if it is no number, or has since been overwritten.
    #[inline]
    pub fn word(&self, index: usize) -> Option<f32> {
        Some(self.cell.words.get(index)?.get()).filter(|word| word.is_finite() && self.is_whole())
    }
}

fn now_s() -> u32 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs() as u32)
}

fn is_live(lease: u64) -> bool {
    lease >> 32 != 0 && (lease as u32).abs_diff(now_s()) <= LEASE_S
}

impl Slot {
    /// Faults its pages in, so that the audio thread does not.
    pub(crate) fn touch(&self, to_write: bool) {
        for cell in self.cells.iter().step_by(8) {
            if to_write {
                cell.writer.swap(cell.writer.load(Relaxed), Relaxed);
            } else {
                std::hint::black_box(cell.serial.load(Relaxed));
            }
        }
    }

    /// Takes or renews the slot, unless another live writer has it and `force` is not set.
    pub(crate) fn claim(&self, token: u32, name: &str, force: bool) -> bool {
        let lease = u64::from(token) << 32 | u64::from(now_s());
        let free = |old: u64| force || (old >> 32) as u32 == token || !is_live(old);
        let claimed =
            self.lease.fetch_update(Relaxed, Relaxed, |old| free(old).then_some(lease)).is_ok();
        let bytes =
            name[..name.floor_char_boundary(NAME_BYTES)].bytes().chain(std::iter::repeat(0));
        self.name
            .iter()
            .zip(bytes)
            .filter(|_| claimed)
            .for_each(|(stored, byte)| stored.store(byte, Relaxed));
        claimed
    }

    pub(crate) fn release(&self, token: u32) {
        _ = self
            .lease
            .fetch_update(Relaxed, Relaxed, |old| ((old >> 32) as u32 == token).then_some(0));
    }

    /// The live writer's name, which may be empty.
    pub fn holder(&self) -> Option<String> {
        let bytes: Vec<u8> =
            self.name.iter().map(|byte| byte.load(Relaxed)).take_while(|&byte| byte != 0).collect();
        is_live(self.lease.load(Relaxed))
            .then(|| String::from_utf8_lossy(&bytes).replace(char::is_control, " "))
    }

    /// The token of the writer that last claimed it; 0 once that has let go.
    #[inline]
    pub(super) fn writer(&self) -> u32 {
        (self.lease.load(Relaxed) >> 32) as u32
    }

    /// The number of the next frame.
    #[inline]
    pub(super) fn count(&self) -> u32 {
        self.count.load(Acquire)
    }

    /// Does nothing once another writer has taken over.
    pub(crate) fn write(&self, token: u32, stamp: Option<i64>, packet: &Packet) {
        if self.writer() != token {
            return;
        }
        let number = self.count.load(Relaxed);
        let cell = &self.cells[(number % RING) as usize];
        cell.serial.store(number, Relaxed);
        fence(Release);
        cell.writer.store(token, Relaxed);
        cell.stamp.store(stamp.unwrap_or(NO_STAMP), Relaxed);
        cell.words.iter().zip(packet.0).for_each(|(word, value)| word.set(value));
        cell.serial.store(number.wrapping_add(1), Release);
        self.count.store(number.wrapping_add(1), Release);
    }

    #[inline]
    pub(super) fn frame(&self, number: u32) -> Option<Frame<'_>> {
        let cell = &self.cells[(number % RING) as usize];
        let serial = cell.serial.load(Acquire);
        let (writer, stamp) = (cell.writer.load(Relaxed), cell.stamp.load(Relaxed));
        let frame = Frame { cell, number, writer, stamp: (stamp != NO_STAMP).then_some(stamp) };
        // A cell that was never written looks like the frame before the first.
        (serial == number.wrapping_add(1) && writer != 0 && frame.is_whole()).then_some(frame)
    }
}
