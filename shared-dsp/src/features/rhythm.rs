use super::FRAME_RATE;

/// The span of the density, and the longest interval that still belongs to a rhythm.
const SPAN_S: f32 = 3.0;
/// More than the shortest limit between onsets lets into the span.
const MAX_ONSETS: usize = 160;
/// The irregularity is the mean over this many pairs of successive intervals.
const PAIRS: usize = 6;

/// The density and irregularity of onsets.
pub(super) struct Rhythm {
    now: u64,
    /// The frames of the latest onsets, newest first.
    onsets: [u64; MAX_ONSETS],
    count: usize,
    irregularity: f32,
}

impl Rhythm {
    pub fn new() -> Self {
        Self { now: 0, onsets: [0; MAX_ONSETS], count: 0, irregularity: 0.0 }
    }

    /// Returns onsets a second, and the irregularity, which holds between onsets.
    pub fn process(&mut self, onset: bool) -> [f32; 2] {
        let share_of_span = |frames: u64| frames as f32 / (FRAME_RATE * SPAN_S);
        self.now += 1;
        if onset {
            self.onsets.rotate_right(1);
            (self.onsets[0], self.count) = (self.now, (self.count + 1).min(MAX_ONSETS));
            let pairs = self.onsets[..self.count].windows(3).take(PAIRS);
            let (sum, count) = pairs
                .map(|at| (share_of_span(at[0] - at[1]), share_of_span(at[1] - at[2])))
                .take_while(|(a, b)| a.max(*b) <= 1.0)
                .fold((0.0, 0.0), |(sum, count), (a, b)| {
                    (sum + (a - b).abs() / (a + b), count + 1.0)
                });
            if count > 0.0 {
                self.irregularity = sum / count;
            }
        }
        // A bell of unit area, so that a steady pulse reads steadily.
        let ages = self.onsets[..self.count].iter().map(|at| share_of_span(self.now - at));
        let bells = ages.take_while(|&age| age < 1.0).map(|age| 30.0 * (age * (1.0 - age)).powi(2));
        [bells.fold(0.0, |sum, bell| sum + bell) / SPAN_S, self.irregularity]
    }
}
