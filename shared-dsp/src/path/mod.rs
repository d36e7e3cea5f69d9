//! DirectSound's audio paths: stereo buffers with chains of effects, and sends between them.
//!
//! ```
//! use millibel_dsp::path::{AudioPath, Step};
//!
//! let mut path = AudioPath::new(48_000.0)?;
//! let (dialogue, hall) = (path.add_input("Dialogue"), path.add_mix_in("Hall"));
//! path.set_chain(hall, &[Step::named("eax-reverb")])?;
//! path.set_chain(dialogue, &[Step::named("ds-compressor"), Step::send(hall, -1200.0, 0.0)])?;
//!
//! let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
//! path.process(&[[&[0.5; 512], &[0.5; 512]]], &mut left, &mut right);
//! # Ok::<(), millibel_dsp::Error>(())
//! ```

mod buffer;
mod routing;
mod step;
mod wire;

pub use step::{FADER, Step};

use crate::effect::MAX_BLOCK_FRAMES;
use crate::{Error, Mix, SAMPLE_RATES_HZ, Settings};
use buffer::{Buffer, Link};
use wire::Stereo;

/// Input buffers and mix-in buffers, whose outputs are all added up. Where branches join, the
/// earlier ones are delayed to match.
///
/// Buffers are numbered from 0 as they are added. Adding one and setting a chain allocate;
/// processing and the other changes do not. The output does not depend on how the input is cut into blocks.
pub struct AudioPath {
    rate_hz: f32,
    buffers: Vec<Buffer>,
    /// What has been sent to each buffer in this block.
    received: Vec<Stereo>,
    /// Each buffer comes after all that send to it.
    order: Vec<usize>,
    latency_frames: usize,
}

impl AudioPath {
    /// A path with no buffers.
    ///
    /// # Errors
    /// [`Error::UnsupportedRate`].
    pub fn new(rate_hz: f32) -> Result<Self, Error> {
        // Its first call allocates, so it must not be left to the audio thread.
        crate::simd::level();
        if !SAMPLE_RATES_HZ.contains(&rate_hz) {
            return Err(Error::UnsupportedRate(rate_hz));
        }
        Ok(Self {
            rate_hz,
            buffers: Vec::new(),
            received: Vec::new(),
            order: Vec::new(),
            latency_frames: 0,
        })
    }

    /// Adds a buffer that plays the next input of [`process`](Self::process), and returns its number.
    pub fn add_input(&mut self, name: &str) -> usize {
        let input = self.buffers.iter().filter(|buffer| buffer.input.is_some()).count();
        self.add(name, Some(input))
    }

    /// Adds a buffer that plays what others send to it, and returns its number.
    pub fn add_mix_in(&mut self, name: &str) -> usize {
        self.add(name, None)
    }

    fn add(&mut self, name: &str, input: Option<usize>) -> usize {
        self.buffers.push(Buffer::new(name, input, self.rate_hz));
        self.received.push(wire::SILENT);
        self.align();
        self.buffers.len() - 1
    }

    /// Replaces a buffer's chain, wholly or not at all. The old effects stop at once, so do this
    /// while the buffer is silent.
    ///
    /// # Errors
    /// [`Error::NoSuchBuffer`], or [`Error::ChainRefused`] with a result for each step.
    pub fn set_chain(&mut self, buffer: usize, steps: &[Step]) -> Result<(), Error> {
        let mixes_in = self.buffer_mut(buffer)?.input.is_none();
        let link = |step: &Step| {
            step.destination()
                .map(|to| routing::check_send(&self.buffers, buffer, to))
                .transpose()?;
            step.link(mixes_in, self.rate_hz)
        };
        let links: Vec<Result<Link, Error>> = steps.iter().map(link).collect();
        if links.iter().any(Result::is_err) {
            return Err(Error::ChainRefused(
                links.into_iter().map(|link| link.map(drop)).collect(),
            ));
        }
        self.buffers[buffer].chain = links.into_iter().flatten().collect();
        self.align();
        Ok(())
    }

    fn align(&mut self) {
        self.order = routing::order(&self.buffers);
        self.latency_frames = routing::align(&mut self.buffers, &self.order);
    }

    fn buffer_mut(&mut self, buffer: usize) -> Result<&mut Buffer, Error> {
        self.buffers.get_mut(buffer).ok_or(Error::NoSuchBuffer(buffer))
    }

    /// Glides a buffer's output to a volume and a pan, as in [`FADER`]. Its sends are not affected.
    ///
    /// # Errors
    /// [`Error::NoSuchBuffer`] or [`Error::OutOfRange`].
    pub fn set_output(&mut self, buffer: usize, volume_mb: f32, pan: f32) -> Result<(), Error> {
        self.buffer_mut(buffer)?.output.set(volume_mb, pan)
    }

    /// Glides the send at a step of a chain to a volume and a pan.
    ///
    /// # Errors
    /// [`Error::NoSuchBuffer`], [`Error::WrongStep`] or [`Error::OutOfRange`].
    pub fn set_send(
        &mut self,
        buffer: usize,
        step: usize,
        volume_mb: f32,
        pan: f32,
    ) -> Result<(), Error> {
        match self.buffer_mut(buffer)?.chain.get_mut(step) {
            Some(Link::Send { wire, .. }) => wire.set(volume_mb, pan),
            _ => Err(Error::WrongStep(step)),
        }
    }

    /// Moves the effect at a step of a chain to new settings, and to a new mix if one is given.
    ///
    /// # Errors
    /// [`Error::NoSuchBuffer`] or [`Error::WrongStep`].
    pub fn set_effect(
        &mut self,
        buffer: usize,
        step: usize,
        settings: &Settings,
        mix: Option<Mix>,
    ) -> Result<(), Error> {
        match self.buffer_mut(buffer)?.chain.get_mut(step) {
            Some(Link::Effect(processor)) if processor.settings().effect() == settings.effect() => {
                processor.set(settings);
                mix.into_iter().for_each(|mix| processor.set_mix(mix));
                Ok(())
            }
            _ => Err(Error::WrongStep(step)),
        }
    }

    /// How far the output lags every input.
    pub fn latency_frames(&self) -> usize {
        self.latency_frames
    }

    /// How long the output takes to fall by 90 dB after the inputs stop, with the latency, or `None`
    /// if feedback keeps it going for ever. This allocates.
    pub fn tail_frames(&self) -> Option<usize> {
        routing::longest_tail(&self.buffers, &self.order)
            .map(|frames| frames.saturating_add(self.latency_frames))
    }

    /// Whether it holds no sound.
    pub fn is_asleep(&self) -> bool {
        self.buffers.iter().all(Buffer::is_asleep)
    }

    /// Forgets all sound and ends all glides, so that a render repeats exactly.
    pub fn reset(&mut self) {
        self.buffers.iter_mut().for_each(Buffer::reset);
    }

    /// Writes the mix of a left and a right input for each input buffer.
    ///
    /// It writes as many frames as the shorter output has. An input that is missing or too short
    /// counts as silence, and so does a sample that is not finite.
    pub fn process(&mut self, inputs: &[[&[f32]; 2]], left: &mut [f32], right: &mut [f32]) {
        let blocks = left.chunks_mut(MAX_BLOCK_FRAMES).zip(right.chunks_mut(MAX_BLOCK_FRAMES));
        for (start, (left, right)) in (0..).step_by(MAX_BLOCK_FRAMES).zip(blocks) {
            let (frames, mut mix) = (left.len().min(right.len()), wire::SILENT);
            for index in &self.order {
                let buffer = &mut self.buffers[*index];
                let mut block = std::mem::replace(&mut self.received[*index], wire::SILENT);
                if let Some(input) = buffer.input.and_then(|input| inputs.get(input)) {
                    wire::take_in(
                        input.map(|side| side.get(start..).unwrap_or_default()),
                        frames,
                        &mut block,
                    );
                }
                buffer.process(&mut block, frames, &mut self.received, &mut mix);
            }
            left[..frames].copy_from_slice(&mix[0][..frames]);
            right[..frames].copy_from_slice(&mix[1][..frames]);
        }
    }
}
