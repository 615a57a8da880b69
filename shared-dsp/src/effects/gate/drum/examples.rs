//! The attacks from which a drum is known, and how their list takes in more.

use super::Fingerprint;
use super::fingerprint::SPANS;
use super::model::{Point, point, squared_distance};

/// The most examples that a drum keeps, which bounds the time that a decision takes. It is about
/// half a minute of playing.
pub const MAX_EXAMPLES: usize = 400;
/// Two hearings of one hit differ by less than this, as a root mean square over the bands.
const SAME_HIT_DB: f32 = 1.5;

/// An attack that is known to be the drum, or to be spill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Example {
    pub fingerprint: Fingerprint,
    pub is_drum: bool,
    /// Whether the user has picked out this one attack. It then counts for more than the others.
    pub is_corrected: bool,
}

/// `known` with `new` added, and thinned to `MAX_EXAMPLES`. A new example replaces one with the same
/// fingerprint, and any other hearing of that hit which has the opposite label.
pub fn with_examples(known: &[Example], new: &[Example]) -> Vec<Example> {
    let point_of = |example: &Example| point(&example.fingerprint, SPANS - 1);
    let new_points: Vec<Point> = new.iter().map(point_of).collect();
    let is_replaced = |old: &Example| {
        let old_point = point_of(old);
        new.iter().zip(&new_points).any(|(new, new_point)| {
            let is_same_hit = squared_distance(&old_point, new_point) < SAME_HIT_DB.powi(2);
            new.fingerprint == old.fingerprint || is_same_hit && new.is_drum != old.is_drum
        })
    };
    let mut all: Vec<Example> = known.iter().filter(|old| !is_replaced(old)).copied().collect();
    all.extend_from_slice(new);
    if all.len() <= MAX_EXAMPLES {
        return all;
    }

    // The newest corrections stay. The drum and the spill share the rest of the room.
    let (mut kept, others): (Vec<Example>, Vec<Example>) =
        all.into_iter().partition(|example| example.is_corrected);
    kept.drain(..kept.len().saturating_sub(MAX_EXAMPLES / 2));
    let (drum, spill): (Vec<Example>, Vec<Example>) =
        others.into_iter().partition(|example| example.is_drum);
    let room = MAX_EXAMPLES - kept.len();
    let drum_room = (room / 2).max(room.saturating_sub(spill.len()));
    let level_db = |example: &Example| example.fingerprint.level_db();
    kept.extend(thinned(drum, drum_room, level_db));
    kept.extend(thinned(spill, MAX_EXAMPLES - kept.len(), level_db));
    kept
}

/// At most `most` of `items`, from all levels. The louder ones are taken more densely, since they
/// hold both a rarely played drum and the spill that is hardest to refuse.
pub(super) fn thinned<T: Copy>(items: Vec<T>, most: usize, level_db: impl Fn(&T) -> f32) -> Vec<T> {
    if items.len() <= most {
        return items;
    }
    let mut ranked: Vec<(f32, T)> = items.into_iter().map(|item| (level_db(&item), item)).collect();
    ranked.sort_by(|(a_db, _), (b_db, _)| b_db.total_cmp(a_db));
    let surplus = (ranked.len() - most) as f64;
    let mut kept = Vec::new();
    for place in 0..most {
        let skipped = surplus * (place as f64 / most as f64).powi(2);
        let (_, item) = ranked[place + skipped as usize];
        kept.push(item);
    }
    kept
}
