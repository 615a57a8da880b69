use nice_plug::prelude::Transport;

/// Where the host is, at the start of a chunk.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Moment {
    /// The song position in samples; `None` while stopped, or if the host has none.
    pub position: Option<i64>,
    pub tempo: Option<f64>,
    pub bypassed: bool,
}

impl Moment {
    pub(crate) fn after(self, samples: usize) -> Self {
        Self {
            position: self.position.map(|position| position.saturating_add(samples as i64)),
            ..self
        }
    }
}

/// Makes the host's song position run on evenly between its jumps.
#[derive(Default)]
pub(crate) struct Clock {
    /// What the host said last, and where the block after that one starts.
    last: Option<[i64; 2]>,
}

impl Clock {
    pub fn advance(&mut self, transport: &Transport, samples: usize, bypassed: bool) -> Moment {
        let told = transport.pos_samples().filter(|_| transport.playing);
        // Positions in seconds or beats round, and the parts of a split block may all have the same one.
        let position = told.map(|told| match self.last {
            Some([before, next]) if told == before || told.abs_diff(next) <= 1 => next,
            _ => told,
        });
        self.last = told
            .zip(position)
            .map(|(told, position)| [told, position.saturating_add(samples as i64)]);
        Moment { position, tempo: transport.tempo, bypassed }
    }
}
