use super::flush;
use fearless_simd::{f32x16, prelude::*};

const BLOCK: usize = 8;
/// The most numbers that a filter's state can have.
pub(crate) const ORDER: usize = 4;

/// Any small linear recursion, run eight samples at a time so that it does not wait on itself.
///
/// A block's outputs and next state are a linear function of its inputs and last state: one matrix.
#[derive(Clone, Default)]
pub(crate) struct BlockFilter {
    /// What each input, then each part of the state, adds to the outputs and the next state.
    columns: [[f32; 16]; BLOCK + ORDER],
}

impl BlockFilter {
    /// `tick` runs the recursion for one sample.
    pub fn new(tick: impl Fn(&mut [f32; ORDER], f32) -> f32) -> Self {
        let columns = std::array::from_fn(|cause| {
            let mut state = std::array::from_fn(|part| f32::from(BLOCK + part == cause));
            let mut column = [0.0; 16];
            (0..BLOCK).for_each(|i| column[i] = tick(&mut state, f32::from(i == cause)));
            column[BLOCK..][..ORDER].copy_from_slice(&state);
            column
        });
        Self { columns }
    }

    /// Filters whole blocks.
    #[inline(always)]
    pub fn process<S: Simd>(
        &self,
        simd: S,
        state: &mut [f32; ORDER],
        input: &[f32],
        output: &mut [f32],
    ) {
        let (mut now, (of_inputs, of_state)) = (*state, self.columns.split_at(BLOCK));
        for (inputs, outputs) in
            input.as_chunks::<BLOCK>().0.iter().zip(output.as_chunks_mut::<BLOCK>().0)
        {
            let [mut sum, mut other] = [f32x16::splat(simd, 0.0); 2];
            for (column, &x) in of_inputs.iter().zip(inputs) {
                (sum, other) = (other, f32x16::load_array_ref(simd, column).mul_add(x, sum));
            }
            for (column, x) in of_state.iter().zip(now) {
                (sum, other) = (other, f32x16::load_array_ref(simd, column).mul_add(x, sum));
            }
            let result = (sum + other).to_array();
            outputs.copy_from_slice(&result[..BLOCK]);
            now.copy_from_slice(&result[BLOCK..][..ORDER]);
        }
        *state = now.map(flush);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};

    #[test]
    fn it_equals_its_recursion() {
        let tick = |s: &mut [f32; ORDER], x: f32| {
            *s = [0.9 * s[0] - 0.3 * s[1] + x, 0.3 * s[0] + 0.9 * s[1], s[1], 0.5 * s[3] + s[2]];
            x - s[3]
        };
        let input: Vec<f32> = (0..256).map(|i| (i * i % 17) as f32 - 8.0).collect();
        let (mut output, [mut state, mut plain]) = ([0.0; 256], [[0.0; ORDER]; 2]);
        dispatch!(Level::new(), simd => BlockFilter::new(tick).process(simd, &mut state, &input, &mut output));
        assert!(input.iter().zip(output).all(|(&x, y)| (tick(&mut plain, x) - y).abs() < 1e-4));
    }
}
