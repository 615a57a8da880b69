use crate::primitives::gain_to_db;

/// Two seconds, in cells of 40 ms.
const CELL_FRAMES: f32 = 15.0;
const CELLS: usize = 50;

#[derive(Clone, Copy)]
struct Summary {
    least: f32,
    most: f32,
    sum: f32,
    frames: f32,
}

impl Default for Summary {
    fn default() -> Self {
        Self { least: f32::MAX, most: 0.0, sum: 0.0, frames: 0.0 }
    }
}

impl Summary {
    fn join(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            most: self.most.max(other.most),
            sum: self.sum + other.sum,
            frames: self.frames + other.frames,
        }
    }
}

/// The shape of the level over the last two seconds.
pub(super) struct Envelope {
    cells: [Summary; CELLS],
    /// All of `cells`.
    past: Summary,
    current: Summary,
}

impl Envelope {
    pub fn new() -> Self {
        let empty = Summary::default();
        Self { cells: [empty; CELLS], past: empty, current: empty }
    }

    /// Takes an amplitude of at least the floor. Returns the crest factor, and the range in dB.
    pub fn process(&mut self, rms: f32) -> [f32; 2] {
        self.current = self.current.join(Summary { least: rms, most: rms, sum: rms, frames: 1.0 });
        let all = self.past.join(self.current);
        if self.current.frames == CELL_FRAMES {
            self.cells.rotate_right(1);
            self.cells[0] = std::mem::take(&mut self.current);
            self.past = self.cells.iter().copied().fold(Summary::default(), Summary::join);
        }
        [(all.most * all.frames / all.sum).max(1.0), gain_to_db(all.most / all.least)]
    }
}
