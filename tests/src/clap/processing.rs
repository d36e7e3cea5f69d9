//! Activation and audio.

use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::latency::PluginLatency;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::{ParamValueEvent, TransportEvent};
use clack_host::prelude::*;

use super::{Change, Plugin};
use crate::audio::{Audio, RATE_HZ, slice};
use crate::heap;

pub const MAX_BLOCK_FRAMES: usize = 4096;

pub(super) fn events(changes: &[Change], first_frame: usize) -> EventBuffer {
    let mut events = EventBuffer::new();
    for Change { frame, number, value } in changes {
        let time = (frame - first_frame) as u32;
        events.push(&ParamValueEvent::new(time, ClapId::new(*number), Pckn::match_all(), *value));
    }
    events
}

impl Plugin {
    /// Activates, or activates afresh, and starts processing.
    pub fn activate(&mut self, rate_hz: f64) {
        self.deactivate();
        let config = PluginAudioConfiguration {
            sample_rate: rate_hz,
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK_FRAMES as u32,
        };
        let stopped = self.instance.activate(|_, _| (), config).unwrap();
        self.processor = Some(stopped.start_processing().unwrap());
    }

    pub fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn reset(&mut self) {
        let processor = self.processor.as_mut().unwrap();
        self.audio_heap_calls += heap::measure(|| processor.reset()).1.calls;
    }

    pub fn latency_frames(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.instance.plugin_handle()) as usize
    }

    /// `None` is endless.
    pub fn tail_frames(&mut self) -> Option<usize> {
        match self.extension::<PluginTail>().get(&self.processor.as_mut().unwrap().plugin_handle())
        {
            TailLength::Finite(frames) => Some(frames as usize),
            TailLength::Infinite => None,
        }
    }

    /// The channels of each input or output port.
    pub fn port_channels(&mut self, is_input: bool) -> Vec<usize> {
        let ports: PluginAudioPorts = self.extension();
        let (handle, mut buffer) = (self.instance.plugin_handle(), AudioPortInfoBuffer::new());
        let channels = |index| {
            ports.get(&handle, index, is_input, &mut buffer).unwrap().channel_count as usize
        };
        (0..ports.count(&handle, is_input)).map(channels).collect()
    }

    /// Processes one block. `input` has the channels of all input ports in turn, and so has the
    /// result for the outputs. The changes are in order, and count frames from the block's start.
    pub fn process_block(
        &mut self,
        mut input: Audio,
        changes: &[Change],
        transport: Option<&TransportEvent>,
    ) -> Audio {
        let (input_ports, output_ports) = (self.port_channels(true), self.port_channels(false));
        assert_eq!(input.len(), input_ports.iter().sum::<usize>(), "input channels");
        // Not zeros, so that a channel that is left unwritten shows.
        let mut output = vec![vec![f32::NAN; input[0].len()]; output_ports.iter().sum()];
        let mut input_space = AudioPorts::with_capacity(input.len(), input_ports.len());
        let mut output_space = AudioPorts::with_capacity(output.len(), output_ports.len());
        let inputs =
            input_space.with_input_buffers(by_port(&mut input, &input_ports).map(|port| {
                let channels = port.iter_mut().map(InputChannel::variable);
                AudioPortBuffer {
                    latency: 0,
                    channels: AudioPortBufferType::f32_input_only(channels),
                }
            }));
        let outputs = by_port(&mut output, &output_ports).map(|port| {
            let channels = port.iter_mut().map(Vec::as_mut_slice);
            AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_output_only(channels) }
        });
        let mut outputs = output_space.with_output_buffers(outputs);
        let events = events(changes, 0);
        let (events, sent) = (&events.as_input(), &mut self.sent.as_output());
        let processor = self.processor.as_mut().expect("the plug-in is active");
        let (status, usage) = heap::measure(|| {
            processor.process(&inputs, &mut outputs, events, sent, None, transport)
        });
        status.unwrap();
        self.audio_heap_calls += usage.calls;
        output
    }

    /// Processes any length in blocks. The changes count frames from the input's start.
    pub fn process(&mut self, input: &Audio, block_frames: usize, changes: &[Change]) -> Audio {
        let mut output = vec![Vec::new(); self.port_channels(false).iter().sum()];
        for start in (0..input[0].len()).step_by(block_frames) {
            let frames = block_frames.min(input[0].len() - start);
            let due =
                changes.iter().filter(|change| (start..start + frames).contains(&change.frame));
            let due: Vec<_> = due.map(|c| Change { frame: c.frame - start, ..*c }).collect();
            let block = self.process_block(slice(input, start, frames), &due, None);
            output.iter_mut().zip(block).for_each(|(channel, block)| channel.extend(block));
        }
        output
    }

    /// Activates at 48 kHz and processes `input`, with the reported latency removed.
    pub fn render(&mut self, input: &Audio) -> Audio {
        self.activate(RATE_HZ.into());
        let latency_frames = self.latency_frames();
        let padded = input.iter().map(|side| [&side[..], &vec![0.0; latency_frames]].concat());
        slice(&self.process(&padded.collect(), 500, &[]), latency_frames, input[0].len())
    }
}

fn by_port<'a>(
    mut channels: &'a mut [Vec<f32>],
    ports: &'a [usize],
) -> impl ExactSizeIterator<Item = &'a mut [Vec<f32>]> {
    ports.iter().map(move |count| channels.split_off_mut(..*count).unwrap())
}
