//! The audio thread's side of a scene plug-in.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use millibel_dsp::{Error, Insert, SILENT_MB};
use millibel_scenes::Stage;
use nice_plug::prelude::*;

use super::shared::Copies;
use super::{MAX_SOURCES, Product, Shared};
use crate::editor::Design;
use crate::host::{Device, Parameter, Session};

const MAX_STEP_FRAMES: usize = 256;
const MAX_CHANNELS: usize = 8;

pub(crate) struct SceneDevice<P> {
    shared: Arc<Shared>,
    session: Arc<Session>,
    /// Only an active plug-in holds an engine.
    runner: Option<Box<Runner>>,
    product: PhantomData<P>,
}

impl<P: Product> SceneDevice<P> {
    pub(crate) fn new() -> Self {
        let (shared, session) = Shared::create(P::PROFILE);
        Self { shared, session, runner: None, product: PhantomData }
    }
}

impl<P: Product> Device for SceneDevice<P> {
    const LAYOUTS: &'static [AudioIOLayout] = P::LAYOUTS;

    fn session(&self) -> &Arc<Session> {
        &self.session
    }

    fn design(&self) -> Design {
        (P::PROFILE.design)(self.shared.clone())
    }

    fn activate(&mut self, layout: &AudioIOLayout, config: &BufferConfig) -> Result<usize, Error> {
        self.runner = Some(Box::new(Runner::new(self.shared.clone(), layout, config.sample_rate)?));
        Ok(0)
    }

    fn deactivate(&mut self) {
        self.shared.deactivate();
        self.runner = None;
    }

    fn reset(&mut self) {
        self.runner.iter_mut().for_each(|runner| runner.is_fresh = true);
    }

    fn process(&mut self, main: &mut [&mut [f32]], aux: &mut AuxiliaryBuffers, time: &Transport) {
        let Some(runner) = &mut self.runner else { return };
        let time_s = runner.process(main, aux.inputs, time);
        let has_moved = self.shared.time_s.swap(time_s, Relaxed) != time_s;
        let is_shown = runner.copies.is_animated || time.pos_samples().is_some();
        self.session.monitor.repaint.request_repaint_with(has_moved && is_shown);
    }

    fn tail_frames(&self) -> Option<usize> {
        let Some(runner) = &self.runner else { return Some(0) };
        let frames = f64::from(runner.stage.engine().tail_seconds()) * runner.rate_hz;
        frames.is_finite().then_some(frames as usize)
    }
}

struct Runner {
    shared: Arc<Shared>,
    stage: Box<Stage>,
    copies: Box<Copies>,
    insert: Insert,
    rate_hz: f64,
    /// Moving things are placed this often, as they are in a render.
    step_frames: usize,
    elapsed_frames: u64,
    /// The parameters' values, as they were last laid over the plan.
    values: Vec<f32>,
    /// The scene's time, as it was last applied.
    time_s: f64,
    /// Nothing has been played since a reset, so changes need not glide.
    is_fresh: bool,
    /// Another stage is waiting, and the sound of this one fades out.
    is_leaving: bool,
    sources: [[f32; MAX_STEP_FRAMES]; MAX_SOURCES],
    rendered: [[f32; MAX_STEP_FRAMES]; MAX_CHANNELS],
}

impl Runner {
    fn new(shared: Arc<Shared>, layout: &AudioIOLayout, rate_hz: f32) -> Result<Self, Error> {
        let channels = layout.main_output_channels.map_or(2, |count| count.get() as usize);
        let (stage, copies) = shared.activate(rate_hz, channels)?;
        let mut runner = Self {
            stage: Box::new(stage),
            copies: Box::new(copies),
            insert: Insert::new(rate_hz),
            rate_hz: f64::from(rate_hz),
            step_frames: ((rate_hz / 750.0) as usize).next_power_of_two().min(MAX_STEP_FRAMES),
            elapsed_frames: 0,
            values: shared.controls.of_plan().iter().map(Parameter::value).collect(),
            time_s: 0.0,
            is_fresh: true,
            is_leaving: false,
            sources: [[0.0; MAX_STEP_FRAMES]; MAX_SOURCES],
            rendered: [[0.0; MAX_STEP_FRAMES]; MAX_CHANNELS],
            shared,
        };
        // The host asks for the tail before the first block.
        runner.take_changes();
        Ok(runner)
    }

    /// Returns the scene's time: the host's, or else that since the last reset.
    fn process(&mut self, main: &mut [&mut [f32]], sides: &mut [Buffer], time: &Transport) -> f64 {
        if self.is_fresh {
            self.elapsed_frames = 0;
        }
        let first_frame = time.pos_samples().map_or(self.elapsed_frames, |at| at.max(0) as u64);
        let pace = u64::from(time.playing || time.pos_samples().is_none());
        let rate_hz = self.rate_hz;
        let time_at = |frame: usize| (first_frame + pace * frame as u64) as f64 / rate_hz;
        if self.is_fresh || !self.copies.is_animated {
            self.time_s = time_at(0);
        }
        self.take_changes();
        self.is_fresh = false;

        let (mut start, frames) = (0, main[0].len());
        while start < frames {
            // The grid ignores the host's blocks, so the output does too.
            let phase = (self.elapsed_frames % self.step_frames as u64) as usize;
            let mut room = MAX_STEP_FRAMES;
            if self.copies.is_animated {
                room = self.step_frames - phase;
                if phase == 0 && self.time_s != time_at(start) {
                    self.time_s = time_at(start);
                    self.apply();
                }
            }
            let end = frames.min(start + room);
            self.render(main, sides, start..end);
            self.elapsed_frames += (end - start) as u64;
            start = end;
        }
        time_at(0)
    }

    /// Takes up a new plan, a new stage and the parameters.
    fn take_changes(&mut self) {
        let (mut has_changed, mut starts_afresh) = (self.is_fresh, self.is_fresh);
        if let Ok(mut post) = self.shared.post.try_lock() {
            has_changed |= post.copies.swap(&mut self.copies);
            let is_unheard = self.is_fresh || self.is_leaving && self.insert.is_settled();
            starts_afresh |= is_unheard && post.stage.swap(&mut self.stage);
            self.is_leaving = post.stage.is_new;
        }
        let controls = &self.shared.controls;
        for (seen, parameter) in self.values.iter_mut().zip(controls.of_plan()) {
            let value = parameter.value();
            has_changed |= std::mem::replace(seen, value) != value;
        }
        let mut mix = controls.mix();
        if self.is_leaving {
            mix.wet_mb = SILENT_MB;
        }
        self.insert.set(mix, controls.bypass.value() != 0.0);
        if has_changed || starts_afresh {
            let Copies { base, heard, .. } = &mut *self.copies;
            heard.revert_to(base);
            controls.lay_over(heard, Parameter::value);
            (self.shared.profile.constrain)(&mut heard.scene);
            self.apply();
        }
        if starts_afresh {
            self.stage.engine_mut().reset();
        }
        if self.is_fresh {
            self.insert.settle();
        }
    }

    fn apply(&mut self) {
        // Every plan has been through the scene reader, which refuses all that the stage would.
        _ = self.stage.apply(&self.copies.heard.scene, self.time_s);
    }

    fn render(&mut self, main: &mut [&mut [f32]], sides: &mut [Buffer], span: Range<usize>) {
        let frames = span.len();
        let sides = sides.iter_mut().map(|port| &*port.as_slice()).map(|port| pair_of(port, &span));
        let ports = [pair_of(main, &span)].into_iter().chain(sides).chain(std::iter::repeat(None));
        for ((mono, peak), port) in self.sources.iter_mut().zip(&self.shared.peaks).zip(ports) {
            match port {
                Some([left, right]) => _ = peak.fetch_max(Insert::fold(left, right, mono), Relaxed),
                None => mono[..frames].fill(0.0),
            }
        }
        let sources = self.sources.each_ref().map(|source| &source[..frames]);
        let mut rendered = self.rendered.each_mut().map(|channel| &mut channel[..frames]);
        self.stage.engine_mut().process(&sources, &mut rendered[..main.len()]);
        let track = main.iter_mut().map(|channel| &mut channel[span.clone()]);
        self.insert.blend(track.zip(rendered.iter().map(|channel| &**channel)));
    }
}

/// A port's first two channels. A host may leave a side-chain without any.
fn pair_of<'a>(port: &'a [&mut [f32]], span: &Range<usize>) -> Option<[&'a [f32]; 2]> {
    let left = port.first()?;
    Some([left.get(span.clone())?, port.get(1).unwrap_or(left).get(span.clone())?])
}
