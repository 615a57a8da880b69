//! Tells the audio thread which groups of parameters have changed.
//!
//! A plugin has many parameters, and most blocks change none of them. So each parameter sets its
//! group's bit when it changes, on whichever thread, and the audio thread reads only those groups.

use std::sync::atomic::{AtomicU8, Ordering};

/// A set of groups of parameters.
#[derive(Clone, Copy)]
pub(crate) struct Changes(u8);

impl Changes {
    /// The product's own parameters, and the common ones.
    pub const OWN: Self = Self(1);
    /// The parameters of the routes.
    pub const ROUTES: Self = Self(2);
    /// Those, in either of the other groups, that may call for a file or a socket.
    pub const LINKS: Self = Self(4);
    /// The learnt drum, which is no parameter.
    pub const DRUM: Self = Self(8);

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl std::ops::BitOr for Changes {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The changes that the audio thread has yet to act on.
#[derive(Default)]
pub(crate) struct PendingChanges(AtomicU8);

impl PendingChanges {
    pub fn add(&self, changes: Changes) {
        self.0.fetch_or(changes.0, Ordering::Release);
    }

    /// Returns the changes, and forgets them.
    #[inline]
    pub fn take(&self) -> Changes {
        // There is usually none, and a load is cheaper than a swap.
        if self.0.load(Ordering::Relaxed) == 0 {
            return Changes(0);
        }
        Changes(self.0.swap(0, Ordering::Acquire))
    }
}
