//! Spreads each input sample over 128 echoes on each line. It has no feedback, so it cannot ring.

use super::super::grid::{STEP, Stereo};
use super::ring::{LINES, Ring, Rows, mix, scattered};
use std::array::from_fn;

/// What each of its two layers spans.
const SPANS_S: [f32; 2] = [0.009, 0.023];
const SHUFFLES: [usize; 2] = [5, 11];
/// As bits, the lines that each layer inverts.
const INVERTED: [u16; 2] = [0b0110_1011_0001_1100, 0b1001_1101_0010_0011];

pub(super) struct Diffuser {
    inputs: [Ring; 2],
    middle: [Ring; LINES],
    lags: [[usize; LINES]; 2],
}

impl Diffuser {
    pub fn new(sample_rate: f32) -> Self {
        let lag = |layer: usize, place: f32| STEP + (place * SPANS_S[layer] * sample_rate) as usize;
        let lags: [[usize; LINES]; 2] =
            from_fn(|layer| from_fn(|line| lag(layer, scattered(line, SHUFFLES[layer]))));
        Self { inputs: from_fn(|_| Ring::new(lag(0, 1.0))), middle: lags[1].map(Ring::new), lags }
    }

    pub fn clear(&mut self) {
        self.inputs.iter_mut().chain(&mut self.middle).for_each(Ring::clear);
    }

    /// Each line gets the power that the channels have on average.
    #[inline(always)]
    pub fn process(&mut self, input: &Stereo) -> Rows {
        let mut rows = [[0.0; STEP]; LINES];
        self.inputs.iter_mut().zip(input).for_each(|(ring, row)| ring.write(row));
        for (layer, inverted) in INVERTED.into_iter().enumerate() {
            for (line, row) in rows.iter_mut().enumerate() {
                if layer == 1 {
                    self.middle[line].write(row);
                }
                let ring = if layer == 0 { &self.inputs[line % 2] } else { &self.middle[line] };
                let gain = if inverted >> line & 1 == 1 { -0.25 } else { 0.25 };
                *row = ring.read(self.lags[layer][line]);
                row.iter_mut().for_each(|x| *x *= gain);
            }
            mix(&mut rows);
        }
        rows
    }
}
