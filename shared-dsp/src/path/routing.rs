//! The graph of sends: its loops, its order, its latencies and its tails.

use std::collections::VecDeque;

use super::buffer::{Buffer, Link};
use crate::{Error, Processor};

/// Refuses a send to anything but a mix-in buffer, and one that would close a loop.
pub(super) fn check_send(buffers: &[Buffer], from: usize, to: usize) -> Result<(), Error> {
    let destination = buffers.get(to).ok_or(Error::NoSuchBuffer(to))?;
    if destination.input.is_some() {
        return Err(Error::NotMixIn(destination.name.clone()));
    }
    let mut reached_from = vec![None; buffers.len()];
    reached_from[to] = Some(from);
    let mut waiting = VecDeque::from([to]);
    while let Some(buffer) = waiting.pop_front() {
        if buffer == from {
            let back = std::iter::successors(reached_from[from], |buffer| {
                reached_from[*buffer].filter(|_| *buffer != from)
            });
            let mut names: Vec<String> =
                [from].into_iter().chain(back).map(|buffer| buffers[buffer].name.clone()).collect();
            names.reverse();
            return Err(Error::SendLoop(names));
        }
        for next in buffers[buffer].destinations() {
            if reached_from[next].is_none() {
                reached_from[next] = Some(buffer);
                waiting.push_back(next);
            }
        }
    }
    Ok(())
}

/// The buffers, each after all that send to it.
pub(super) fn order(buffers: &[Buffer]) -> Vec<usize> {
    let mut senders = vec![0; buffers.len()];
    buffers.iter().flat_map(Buffer::destinations).for_each(|to| senders[to] += 1);
    let mut order: Vec<usize> = (0..buffers.len()).filter(|buffer| senders[*buffer] == 0).collect();
    for place in 0..buffers.len() {
        for to in buffers[order[place]].destinations() {
            senders[to] -= 1;
            order.extend((senders[to] == 0).then_some(to));
        }
    }
    order
}

/// Adds up a cost of each effect along the costliest way to each buffer's start, and to the output.
fn costliest(
    buffers: &[Buffer],
    order: &[usize],
    cost: fn(&Processor) -> usize,
) -> (Vec<usize>, usize) {
    let (mut at_start, mut at_output) = (vec![0; buffers.len()], 0);
    for buffer in order {
        let mut so_far: usize = at_start[*buffer];
        for link in &buffers[*buffer].chain {
            match link {
                Link::Effect(processor) => so_far = so_far.saturating_add(cost(processor)),
                Link::Send { to, .. } => at_start[*to] = so_far.max(at_start[*to]),
            }
        }
        at_output = so_far.max(at_output);
    }
    (at_start, at_output)
}

/// Delays each wire so that it arrives with the latest of those that it joins. Returns the whole latency.
pub(super) fn align(buffers: &mut [Buffer], order: &[usize]) -> usize {
    let (at_start, at_output) = costliest(buffers, order, Processor::latency_frames);
    for (buffer, mut so_far) in buffers.iter_mut().zip(at_start.iter().copied()) {
        for link in &mut buffer.chain {
            match link {
                Link::Effect(processor) => so_far += processor.latency_frames(),
                Link::Send { to, wire } => wire.set_delay(at_start[*to] - so_far),
            }
        }
        buffer.output.set_delay(at_output - so_far);
    }
    at_output
}

/// The longest sum of tails along any way, without latencies, or `None` if one is endless.
pub(super) fn longest_tail(buffers: &[Buffer], order: &[usize]) -> Option<usize> {
    let ringing = |effect: &Processor| {
        effect.tail_frames().map_or(usize::MAX, |frames| frames - effect.latency_frames())
    };
    Some(costliest(buffers, order, ringing).1).filter(|frames| *frames != usize::MAX)
}
