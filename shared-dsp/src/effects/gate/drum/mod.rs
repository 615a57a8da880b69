//! Tells one drum's hits from the rest of the kit, which spills into its microphone.
//!
//! Level alone cannot do that, since a ghost note is quieter than a loud hi-hat. So every attack
//! gets a [`Fingerprint`], and is compared with [`Example`]s that are known to be the drum or spill.
//! `docs/drums.md` has the method.
//!
//! On the audio thread:
//!
//! ```text
//! key → finder → fingerprint → model → detector → the gate's decision
//! ```
//!
//! Learning allocates, and belongs on another thread:
//!
//! ```text
//! key → Take → guess, or a list of times → Lesson → examples → Drum
//!                                             └→ decay → hold and release by band
//! ```

mod decay;
mod detector;
mod examples;
mod finder;
mod fingerprint;
mod groups;
mod guess;
mod lesson;
mod lookahead;
mod model;
mod preview;
mod similarity;
mod take;

pub use decay::Decay;
pub(super) use detector::DrumDetector;
pub use detector::JudgedAttack;
pub use examples::{Example, MAX_EXAMPLES, with_examples};
pub use fingerprint::Fingerprint;
pub use groups::groups;
pub use lesson::{LearnError, Lesson};
pub use lookahead::{LEAST_LOOKAHEAD_S, needed_lookahead_s};
pub use model::{Drum, Verdict, least_likeness};
pub use preview::{Level, preview};
pub use take::{Attack, Take};
