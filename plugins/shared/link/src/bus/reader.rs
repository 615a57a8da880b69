use super::slot::{Frame, RING, Slot};

/// A frame stands for this long: a hop, and the longest that a sample at a low rate adds to one.
const FRAME_US: i64 = 2800;
/// In frames, of which there are 375 a second: how far a first search looks back, how long it stays at
/// its place through misses, and how long a writer may be still before it counts as gone.
const LOOK_BACK: u32 = 512;
const PATIENCE: u32 = 94;
const SILENCE: u32 = 375;

/// The frame that a reader needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    /// That of this stamp.
    At(i64),
    /// The same, or else the newest: for live playing.
    AtOrNewest(i64),
    /// There is no song position.
    Newest,
    /// The position that the delay asks for lies before the start.
    Nothing,
}

pub enum Found<'a> {
    Frame(Frame<'a>),
    /// There rightly is none, as just after a jump of the song position.
    Between,
    Missed,
    /// The slot has no writer.
    Gone,
}

/// Follows one slot. It goes forward from the last frame that it found, so a loop's earlier passes
/// and its later ones, which have the same stamps, are never taken for the present one.
#[derive(Clone, Copy, Default)]
pub struct Reader {
    place: Option<u32>,
    misses: u32,
    /// The slot's count, and the frames since it changed.
    count: u32,
    still: u32,
}

fn covers(frame: &Frame<'_>, wanted: i64) -> bool {
    frame.stamp.is_some_and(|stamp| (0..FRAME_US).contains(&wanted.saturating_sub(stamp)))
}

impl Reader {
    /// `elapsed` is the reader's time since the last call, in frames: 0 when it tries again after a wait.
    #[inline]
    pub fn read<'a>(&mut self, slot: &'a Slot, wanted: Wanted, elapsed: u32) -> Found<'a> {
        let count = slot.count();
        self.still = if count == self.count { self.still.saturating_add(elapsed) } else { 0 };
        self.count = count;
        let newest =
            || slot.frame(count.wrapping_sub(1)).filter(|frame| frame.writer == slot.writer());
        let found = match wanted {
            Wanted::At(stamp) | Wanted::AtOrNewest(stamp) => {
                self.search(slot, count, elapsed, stamp)
            }
            Wanted::Newest => Found::Missed,
            Wanted::Nothing => Found::Between,
        };
        let Found::Missed = found else {
            self.misses = 0;
            return found;
        };
        self.misses = self.misses.saturating_add(elapsed);
        if self.misses > PATIENCE || wanted == Wanted::Newest {
            self.place = None;
        }
        match (newest(), wanted) {
            _ if slot.writer() == 0 || self.still > SILENCE => Found::Gone,
            (Some(frame), Wanted::At(_)) if frame.stamp.is_some() => Found::Missed,
            (Some(frame), _) => Found::Frame(frame),
            (None, Wanted::At(_)) => Found::Missed,
            (None, _) => Found::Between,
        }
    }

    #[inline]
    fn search<'a>(&mut self, slot: &'a Slot, count: u32, elapsed: u32, wanted: i64) -> Found<'a> {
        let mut between = false;
        let mut test = |number: u32| {
            let frame = slot.frame(number)?;
            between |= frame
                .stamp
                .is_some_and(|stamp| (1..FRAME_US).contains(&stamp.saturating_sub(wanted)));
            covers(&frame, wanted).then_some(frame)
        };
        let first = match self.place.filter(|place| count.wrapping_sub(*place) < RING) {
            Some(place) => (elapsed.saturating_sub(1)..count.wrapping_sub(place))
                .find_map(|i| test(place.wrapping_add(i))),
            // An older pass must not stand in for the start of this one, which has no frame yet.
            None => {
                let mut numbers = (1..=LOOK_BACK).map(|age| count.wrapping_sub(age));
                let later = |frame: &Frame<'_>| {
                    frame.stamp.is_some_and(|stamp| stamp.abs_diff(wanted) < FRAME_US as u64)
                };
                let near = numbers.find(|&number| {
                    slot.frame(number)
                        .is_some_and(|frame| frame.writer == slot.writer() && later(&frame))
                });
                // A frame stands for more than a hop, so this may be two too late.
                near.and_then(|number| (0..3).find_map(|back| test(number.wrapping_sub(back))))
            }
        };
        let Some(mut frame) = first else {
            return if between { Found::Between } else { Found::Missed };
        };
        // Two frames may both cover it.
        let next = slot.frame(frame.number.wrapping_add(1));
        frame =
            next.filter(|next| covers(next, wanted) && next.stamp > frame.stamp).unwrap_or(frame);
        self.place = Some(frame.number);
        Found::Frame(frame)
    }
}
