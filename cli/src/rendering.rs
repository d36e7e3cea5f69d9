//! Streams audio through effects, with the latency removed and the tail added.

use anyhow::Result;
use millibel_dsp::Processor;

use crate::audio::Writer;
use crate::settings_args::Stage;

const BLOCK_FRAMES: usize = 4096;
/// -90 dB, relative to the output's peak or to full scale, whichever is lower.
const TAIL_END_GAIN: f32 = 3.162e-5;
const LONGEST_AUTOMATIC_TAIL_S: usize = 60;
pub(crate) const TAIL_WAS_CUT: &str =
    "the tail was cut after 60 s: give it a length to get more of it";
const LONGEST_DURATION_S: f64 = 3600.0;

/// Reads a `--tail` or `--seconds` value.
pub(crate) fn parse_seconds(text: &str) -> Result<f64, String> {
    let (digits, scale) =
        text.strip_suffix("ms").map_or((text.trim_end_matches('s'), 1.0), |ms| (ms, 0.001));
    let seconds = digits.trim().parse::<f64>().map(|number| number * scale).ok();
    seconds
        .filter(|seconds| (0.0..=LONGEST_DURATION_S).contains(seconds))
        .ok_or_else(|| format!("it must be from 0 to {LONGEST_DURATION_S} seconds"))
}

/// Where rendered audio goes.
pub(crate) trait Sink {
    fn take(&mut self, sides: [&[f32]; 2]) -> Result<()>;
}

impl Sink for Writer {
    fn take(&mut self, sides: [&[f32]; 2]) -> Result<()> {
        self.write(&sides)
    }
}

impl Sink for [Vec<f32>; 2] {
    fn take(&mut self, sides: [&[f32]; 2]) -> Result<()> {
        self.iter_mut().zip(sides).for_each(|(all, side)| all.extend_from_slice(side));
        Ok(())
    }
}

pub(crate) struct Rendering<'a> {
    chain: Vec<Processor>,
    sink: &'a mut dyn Sink,
    rate_hz: u32,
    sides: [Vec<f32>; 2],
    latency_frames: usize,
    frames_to_drop: usize,
    peak: f32,
}

impl<'a> Rendering<'a> {
    pub(crate) fn start(stages: &[Stage], rate_hz: u32, sink: &'a mut dyn Sink) -> Result<Self> {
        let mut chain = Vec::new();
        for stage in stages {
            let mut processor = Processor::new(&stage.preset.settings, rate_hz as f32)?;
            processor.set_mix(stage.mix);
            chain.push(processor);
        }
        let latency_frames = chain.iter().map(Processor::latency_frames).sum();
        Ok(Self {
            chain,
            sink,
            rate_hz,
            sides: Default::default(),
            latency_frames,
            frames_to_drop: latency_frames,
            peak: 0.0,
        })
    }

    /// Renders a mono or stereo block.
    pub(crate) fn feed(&mut self, channels: &[impl AsRef<[f32]>]) -> Result<()> {
        for (side, channel) in self.sides.iter_mut().zip(channels.iter().cycle()) {
            channel.as_ref().clone_into(side);
        }
        self.process_from(0);
        self.write()
    }

    /// Adds `tail_frames` after the input, or else the whole tail. Returns a warning if that was cut.
    pub(crate) fn finish(mut self, tail_frames: Option<usize>) -> Result<Option<String>> {
        let mut frames_left = self.latency_frames + tail_frames.unwrap_or(0);
        while frames_left > 0 {
            let frames = frames_left.min(BLOCK_FRAMES);
            self.feed(&[&[0.0; BLOCK_FRAMES][..frames]])?;
            frames_left -= frames;
        }
        if tail_frames.is_none() { self.add_whole_tail() } else { Ok(None) }
    }

    /// Only the finished tail shows where it ends, since an echo can follow a silence. So it is
    /// gathered in memory, and trimmed before it is written.
    fn add_whole_tail(&mut self) -> Result<Option<String>> {
        let limit_frames = LONGEST_AUTOMATIC_TAIL_S * self.rate_hz as usize;
        // The frames past the limit tell whether anything is cut off.
        let gathered_frames = limit_frames + 3 * self.rate_hz as usize;
        self.sides.iter_mut().for_each(Vec::clear);
        while self.sides[0].len() < gathered_frames && !self.chain.iter().all(Processor::is_asleep)
        {
            let start = self.sides[0].len();
            self.sides.iter_mut().for_each(|side| side.resize(start + BLOCK_FRAMES, 0.0));
            self.process_from(start);
        }
        let threshold = self.peak.min(1.0) * TAIL_END_GAIN;
        let last_heard = |side: &Vec<f32>| side.iter().rposition(|sample| sample.abs() > threshold);
        let frames = self.sides.iter().filter_map(last_heard).max().map_or(0, |last| last + 1);
        self.sides.iter_mut().for_each(|side| side.truncate(frames.min(limit_frames)));
        self.write()?;
        Ok((frames > limit_frames).then(|| TAIL_WAS_CUT.to_owned()))
    }

    fn process_from(&mut self, start: usize) {
        let [left, right] = self.sides.each_mut().map(|side| &mut side[start..]);
        self.chain.iter_mut().for_each(|processor| processor.process(left, right));
        self.peak =
            left.iter().chain(&*right).fold(self.peak, |peak, sample| peak.max(sample.abs()));
    }

    fn write(&mut self) -> Result<()> {
        let dropped = self.frames_to_drop.min(self.sides[0].len());
        self.frames_to_drop -= dropped;
        self.sink.take(self.sides.each_ref().map(|side| &side[dropped..]))
    }
}
