/// The lowest A of a piano.
pub const LOWEST_HZ: f32 = 27.5;
/// Bins end here at higher rates too, so that the picture is the same.
const HIGHEST_HZ: f64 = 22_050.0;

/// Where shorter frames lie within the longest (section 3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alignment {
    /// All start together.
    Left,
    /// All have the same middle.
    Middle,
    /// All end with the newest sample.
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Window {
    /// Eq. 1.
    Rectangular,
    Hann,
    Blackman,
}

impl Window {
    /// The weights of the transforms from Q − 2 to Q + 2 (eq. 10).
    pub(super) fn taps(self) -> [f64; 5] {
        match self {
            Self::Rectangular => [0.0, 0.0, 1.0, 0.0, 0.0],
            Self::Hann => [0.0, -0.25, 0.5, -0.25, 0.0],
            Self::Blackman => [0.04, -0.25, 0.42, -0.25, 0.04],
        }
    }
}

/// The choices that make one transform.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Design {
    pub bins_per_octave: usize,
    pub alignment: Alignment,
    pub window: Window,
    /// Bins that would need a longer frame get a lower Q. May be infinite.
    pub longest_frame_s: f32,
}

/// One bin's frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bin {
    /// Q: the cycles in a frame. It is whole, so that eq. 3 needs no turn of the entering sample.
    pub cycles: usize,
    /// N, in samples.
    pub len: usize,
    /// How many samples before the newest it ends.
    pub delay: usize,
}

impl Design {
    /// Lowest first, up to the Nyquist frequency.
    pub(super) fn bins(&self, sample_rate: f32) -> Vec<Bin> {
        let (rate, per_octave) = (f64::from(sample_rate), self.bins_per_octave.max(1) as f64);
        let q = (per_octave.recip().exp2() - 1.0).recip().round();
        let centres = (0..).map(|k| f64::from(LOWEST_HZ) * (f64::from(k) / per_octave).exp2());
        let frames = centres.take_while(|&hz| hz < HIGHEST_HZ.min(rate / 2.0)).map(|hz| {
            let cycles = (hz * f64::from(self.longest_frame_s)).floor().min(q).max(1.0);
            (cycles as usize, (cycles * rate / hz).round() as usize)
        });
        let longest = frames.clone().map(|(_, len)| len).max().unwrap_or(0);
        let delay = |len: usize| match self.alignment {
            Alignment::Left => longest - len,
            Alignment::Middle => (longest - len) / 2,
            Alignment::Right => 0,
        };
        frames.map(|(cycles, len)| Bin { cycles, len, delay: delay(len) }).collect()
    }
}
