//! Zone's side-chains and layouts through VST3, against CLAP.

use millibel_tests::audio::{Audio, assert_same, burst};
use millibel_tests::clap;
use millibel_tests::vst3::{Plugin, class};
use vst3::Steinberg::Vst::SpeakerArr::{k40Music, k51, k71Music, kMono, kStereo};

use crate::{FRAMES, ZONE};

fn through_clap(input: &Audio, main_channels: [u32; 2]) -> Audio {
    let mut plugin = clap::Plugin::new(ZONE.id);
    plugin.select_layout(main_channels[0], main_channels[1]);
    plugin.render(input)
}

#[test]
fn every_side_chain_is_heard_in_every_layout() {
    for (input, output) in [
        (kStereo, kStereo),
        (kMono, kStereo),
        (kStereo, k40Music),
        (kStereo, k51),
        (k40Music, k40Music),
        (k51, k51),
        (k71Music, k71Music),
    ] {
        let channels = [input, output].map(u64::count_ones);
        let audio = burst(channels[0] as usize + 6, FRAMES);
        let (main, sides) = audio.split_at(channels[0] as usize);
        let buses: Vec<_> = [main].into_iter().chain(sides.chunks(2)).map(Some).collect();
        let inputs = [input, kStereo, kStereo, kStereo];
        let mut plugin = Plugin::arranged(&class("EAX Zone"), &inputs, output).unwrap();
        assert_eq!(plugin.main_speakers(), [input, output]);
        let heard = plugin.render(&buses);
        assert_same(&heard, &through_clap(&audio, channels), &format!("{channels:?}"));
    }
}

#[test]
fn a_layout_that_is_not_offered_is_refused() {
    for (inputs, output) in [
        ([kMono, kStereo, kStereo, kStereo], k51),
        ([k51, kStereo, kStereo, kStereo], kStereo),
        ([kStereo, kStereo, kStereo, k51], kStereo),
    ] {
        assert!(Plugin::arranged(&class("EAX Zone"), &inputs, output).is_none());
    }
}

#[test]
fn a_bus_that_is_inactive_or_left_out_is_silent() {
    let audio = ZONE.input();
    let [main, second] = [0, 4].map(|first| Some(&audio[first..first + 2]));
    for buses in [&[main][..], &[main, None, second], &[None, None, second, None]] {
        let mut given = vec![vec![0.0; FRAMES]; 8];
        for (pair, bus) in given.chunks_mut(2).zip(buses) {
            bus.inspect(|bus| pair.clone_from_slice(bus));
        }
        let heard = Plugin::new(&class("EAX Zone")).render(buses);
        assert_same(&heard, &through_clap(&given, [2, 2]), &format!("{} buses", buses.len()));
    }
}
