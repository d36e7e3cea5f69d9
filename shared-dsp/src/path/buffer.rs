//! One buffer: its chain of effects and sends, and then its output.

use super::wire::{Stereo, Wire};
use crate::Processor;

pub(super) enum Link {
    Effect(Box<Processor>),
    Send { to: usize, wire: Wire },
}

pub(super) struct Buffer {
    pub name: String,
    /// Which of the path's inputs it plays, or `None` for a mix-in buffer.
    pub input: Option<usize>,
    pub chain: Vec<Link>,
    pub output: Wire,
}

impl Buffer {
    pub(super) fn new(name: &str, input: Option<usize>, rate_hz: f32) -> Self {
        Self { name: name.to_owned(), input, chain: Vec::new(), output: Wire::new(rate_hz) }
    }

    pub(super) fn destinations(&self) -> impl Iterator<Item = usize> {
        self.chain
            .iter()
            .filter_map(|link| if let Link::Send { to, .. } = link { Some(*to) } else { None })
    }

    pub(super) fn is_asleep(&self) -> bool {
        let is_empty = |link: &Link| match link {
            Link::Effect(processor) => processor.is_asleep(),
            Link::Send { wire, .. } => wire.is_empty(),
        };
        self.output.is_empty() && self.chain.iter().all(is_empty)
    }

    pub(super) fn reset(&mut self) {
        self.output.reset();
        for link in &mut self.chain {
            match link {
                Link::Effect(processor) => processor.reset(),
                Link::Send { wire, .. } => wire.reset(),
            }
        }
    }

    pub(super) fn process(
        &mut self,
        block: &mut Stereo,
        frames: usize,
        received: &mut [Stereo],
        mix: &mut Stereo,
    ) {
        for link in &mut self.chain {
            match (link, &mut *block) {
                (Link::Effect(processor), [left, right]) => {
                    processor.process(&mut left[..frames], &mut right[..frames])
                }
                (Link::Send { to, wire }, block) => wire.carry(block, frames, &mut received[*to]),
            }
        }
        self.output.carry(block, frames, mix);
    }
}
