/// The sum of the last `len` values. It only ever adds, so it cannot drift or go negative.
///
/// Time is cut into blocks of half a window. A window is then the start of the current block, the
/// whole block before it, and the end of the block before that. Each new value turns one more of the
/// middle block into a sum to that block's end, so every value costs the same.
#[derive(Default)]
pub(crate) struct SlidingSum {
    /// The current, middle and oldest block, each followed by a zero: the sum over none of it.
    blocks: [Vec<f32>; 3],
    half: usize,
    odd: bool,
    filled: usize,
    prefix: f32,
    middle: f32,
    suffix: f32,
}

impl SlidingSum {
    pub fn new(max_len: usize) -> Self {
        let mut sum = Self::default();
        sum.restart(max_len);
        sum
    }

    /// Starts from silence with a window of `len`. It allocates only beyond `max_len`.
    pub fn restart(&mut self, len: usize) {
        (self.half, self.odd, self.filled) = (len / 2, len % 2 == 1, 0);
        (self.prefix, self.middle, self.suffix) = (0.0, 0.0, 0.0);
        for block in &mut self.blocks {
            block.clear();
            block.resize(self.half + 1, 0.0);
        }
    }

    /// Replaces each value by the sum of the window that ends with it.
    #[inline(always)]
    pub fn process(&mut self, mut values: &mut [f32]) {
        if self.half == 0 {
            return values.iter_mut().for_each(|x| *x *= f32::from(self.odd));
        }
        while !values.is_empty() {
            let (run, rest) = values.split_at_mut(values.len().min(self.half - self.filled));
            let [current, middle, oldest] = &mut self.blocks;
            let len = run.len();
            let current = &mut current[self.filled..][..len];
            let pending = &mut middle[self.half - self.filled - len..][..len];
            let oldest = &oldest[self.filled + usize::from(!self.odd)..][..len];
            let (mut prefix, whole, mut suffix) = (self.prefix, self.middle, self.suffix);
            for i in 0..len {
                current[i] = run[i];
                prefix += run[i];
                suffix += pending[len - 1 - i];
                pending[len - 1 - i] = suffix;
                run[i] = prefix + (whole + oldest[i]);
            }
            (self.prefix, self.suffix, self.filled) = (prefix, suffix, self.filled + len);
            if self.filled == self.half {
                self.blocks.swap(1, 2);
                self.blocks.swap(0, 1);
                (self.middle, self.prefix, self.suffix, self.filled) = (prefix, 0.0, 0.0, 0);
            }
            values = rest;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_equals_the_direct_sum_for_every_short_window() {
        let values: Vec<f32> = (0..200).map(|i| (i * i % 97) as f32).collect();
        let mut sum = SlidingSum::new(40);
        for len in 0..=40 {
            sum.restart(len);
            let mut sums = values.clone();
            sums.chunks_mut(7).for_each(|block| sum.process(block));
            for (i, &x) in sums.iter().enumerate() {
                let direct: f32 = values[(i + 1).saturating_sub(len)..i + 1].iter().sum();
                assert_eq!(x, direct, "window {len} at {i}");
            }
        }
    }
}
