//! Keeps a plugin's learnt drum, and hands each new one to the audio thread.
//!
//! Learning takes time and memory, so it is done by the thread that brings the examples: the
//! editor's, or the one on which the host loads a state. The audio thread only swaps pointers. It
//! sends the old drum back, because freeing memory is as unsafe there as allocating it.

use crossbeam_queue::ArrayQueue;
use crossbeam_utils::atomic::AtomicCell;
use shared_dsp::effects::gate::drum::{Drum, Example};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Each `set` empties the queue of old drums. Before the next, at most two can come back: for the
/// drum that was still waiting, and for the new one. The rest is slack, so that a push never meets
/// the slot that is being emptied.
const RETURN_SLOTS: usize = 4;

pub(crate) struct LearntDrum {
    /// For the editor and the host's saving. The audio thread never takes this lock.
    current: Mutex<Drum>,
    /// A drum that the audio thread has yet to take.
    waiting: AtomicCell<Option<Box<Drum>>>,
    returned: ArrayQueue<Box<Drum>>,
}

// With a type that is larger than a pointer, the cell would fall back on a lock.
const _: () = assert!(AtomicCell::<Option<Box<Drum>>>::is_lock_free());

impl Default for LearntDrum {
    fn default() -> Self {
        Self {
            current: Mutex::default(),
            waiting: AtomicCell::new(None),
            returned: ArrayQueue::new(RETURN_SLOTS),
        }
    }
}

impl LearntDrum {
    /// Also frees the drums that the audio thread has sent back.
    fn lock(&self) -> MutexGuard<'_, Drum> {
        let current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        self.free_returned();
        current
    }

    fn free_returned(&self) {
        while self.returned.pop().is_some() {}
    }

    /// Not for the audio thread.
    pub fn get(&self) -> Drum {
        self.lock().clone()
    }

    /// Learns a drum in place of the present one. Not for the audio thread.
    pub fn set(&self, examples: &[Example]) {
        let mut current = self.lock();
        if current.examples() == examples {
            return;
        }
        *current = Drum::new(examples);
        // Learning took a while, in which the drum that was waiting may have been exchanged.
        self.free_returned();
        self.waiting.store(Some(Box::new(current.clone())));
    }

    /// If a new drum is waiting, gives it to `replace`, which returns the old one.
    pub fn deliver(&self, replace: impl FnOnce(Drum) -> Drum) {
        let Some(mut parcel) = self.waiting.take() else { return };
        *parcel = replace(std::mem::take(&mut parcel));
        // There is always room; see `RETURN_SLOTS`.
        _ = self.returned.push(parcel);
    }
}
