//! A room's stages, and which figures each depends on. A stage fades only when its own change.

use super::acoustics::Acoustics;
use super::cluster::{Cluster, ClusterSpec};
use super::decay::Decay;
use super::diffuser::{Diffuser, DiffuserSpec};
use super::echo::{Echo, EchoSpec};
use super::morph::{Design, Morph};
use super::network::{Network, NetworkSpec};
use super::panner::{Panner, PannerSpec};
use super::room_filter::{RoomFilter, RoomFilterSpec};
use super::vibrato::{Vibrato, VibratoSpec};
use crate::effect::Field;

/// The reflections end when the late reverberation starts, but need this long to be a cluster at all.
const SHORTEST_REFLECTIONS_S: f32 = 0.0009;

macro_rules! stages {
    (|$room:ident, $mean_line_s:ident, $field:ident| $($name:ident: $design:ty = $spec:expr,)+) => {
        pub(super) struct Stages {
            $(pub $name: Morph<$design>,)+
        }

        impl Stages {
            pub(super) fn new($room: &Acoustics, $mean_line_s: f32, $field: &Field, rate_hz: f32) -> Self {
                Self { $($name: Morph::new($spec, rate_hz),)+ }
            }

            /// Returns whether every stage is now heading for these figures.
            pub(super) fn steer(&mut self, $room: &Acoustics, $mean_line_s: f32, $field: &Field) -> bool {
                $(self.$name.steer($spec))&+
            }

            #[inline(always)]
            pub(super) fn advance(&mut self) {
                $(self.$name.design.advance();)+
            }

            /// Returns whether every stage is now steady.
            #[inline(always)]
            pub(super) fn advance_fades(&mut self) -> bool {
                $(self.$name.advance_fade())&+
            }
        }
    };
}

stages! {
    |room, mean_line_s, field|
    filter: RoomFilter = RoomFilterSpec {
        low_hz: room.low_hz,
        high_hz: room.high_hz,
        low_db: room.room_lf_db,
        high_db: room.room_hf_db,
    },
    reflections: Cluster = ClusterSpec {
        channels: field.channels,
        delay_s: room.reflections_delay_s,
        window_s: room.reverb_delay_s.max(SHORTEST_REFLECTIONS_S),
    },
    early_panner: Panner = PannerSpec::new(field, room.reflections_gain, room.reflections_pan),
    echo: Echo = (room.echo_depth > 0.0).then(|| EchoSpec {
        channels: field.channels,
        delay_s: room.late_delay_s(),
        period_s: room.echo_time_s,
        depth: room.echo_depth,
        diffusion: room.diffusion,
        decay: Decay::of(room),
    }),
    diffuser: Diffuser = DiffuserSpec { delay_s: room.late_delay_s(), mean_line_s, diffusion: room.diffusion },
    network: Network = NetworkSpec {
        channels: field.channels,
        mean_line_s,
        diffusion: room.diffusion,
        decay: Decay::of(room),
    },
    vibrato: Vibrato = VibratoSpec {
        period_s: room.modulation_time_s,
        depth: room.modulation_depth,
    },
    late_panner: Panner = PannerSpec::new(field, room.reverb_gain, room.reverb_pan),
}
