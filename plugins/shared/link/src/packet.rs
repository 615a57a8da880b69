use shared_dsp::features::{Feature, Frame};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Room for features to come.
pub const WIDTH: usize = 44;
const _: () = assert!(Feature::ALL.len() < WIDTH);

/// One moment's features, as they travel. Each is at its index, scaled from 0 to 1. A trigger is the
/// count of its firings, so that none is lost or doubled. The last word is the pitch in hertz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Packet(pub [f32; WIDTH]);

/// Where a feature lies in a packet; `in_hz` asks for the pitch itself.
pub fn word_of(feature: Feature, in_hz: bool) -> usize {
    if in_hz { WIDTH - 1 } else { feature as usize }
}

/// A count wraps while a float still holds it exactly.
const COUNTS: f32 = 65_536.0;

pub(crate) fn counted(count: f32) -> f32 {
    (count + 1.0) % COUNTS
}

/// Whether a trigger's count has gone up. One that starts again, as its sender is reactivated, has not.
#[inline]
pub fn has_fired(before: f32, now: f32) -> bool {
    now != before && (now - before).rem_euclid(COUNTS) < 1000.0
}

impl Packet {
    pub const EMPTY: Self = Self([0.0; WIDTH]);

    /// Moves on to the next frame, for one feature. `scaled` gives its value, unless it is a trigger.
    pub fn take(&mut self, frame: &Frame, feature: Feature, scaled: impl FnOnce(f32) -> f32) {
        let (word, value) = (&mut self.0[feature as usize], frame[feature]);
        if !feature.is_trigger() {
            *word = scaled(value);
        } else if value > 0.0 {
            *word = counted(*word);
        }
        self.0[WIDTH - 1] = frame[Feature::PitchHz];
    }
}

/// A float that threads and processes share.
#[derive(Debug, Default)]
#[repr(transparent)]
pub struct SharedFloat(AtomicU32);

impl SharedFloat {
    #[inline]
    pub fn get(&self) -> f32 {
        f32::from_bits(self.0.load(Relaxed))
    }

    #[inline]
    pub fn set(&self, value: f32) {
        self.0.store(value.to_bits(), Relaxed);
    }
}

#[test]
fn a_count_fires_as_it_wraps_and_not_as_it_starts_again() {
    let fired = [(7.0, 7.0), (7.0, 9.0), (65_535.0, counted(65_535.0)), (7.0, 0.0)];
    assert_eq!(fired.map(|(before, now)| has_fired(before, now)), [false, true, true, false]);
}
