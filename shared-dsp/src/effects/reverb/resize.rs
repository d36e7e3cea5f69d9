//! Resizing: the operation that scales an EAX environment's times and levels with its size.

use super::eax::Controls;
use crate::{Error, SILENT_MB, Settings};

impl Settings {
    /// These EAX reverb settings in a room of another size. Each of the seven scale flags lets a
    /// time or a level follow, and results are clamped to their ranges. A section that is off stays off.
    ///
    /// # Errors
    /// When the effect has no `environment_size`, or the size is out of range.
    pub fn resized(&self, size_m: f32) -> Result<Self, Error> {
        let mut resized = *self;
        resized.set("environment_size", size_m)?;
        let c = Controls::from(self.values());
        let scale = size_m / c.environment_size;
        let fall = |level_mb: f32, mb_per_decade: f32| {
            if level_mb <= SILENT_MB { level_mb } else { level_mb - mb_per_decade * scale.log10() }
        };
        // Reverberant energy goes with decay time over volume.
        let reverb_mb_per_decade = if c.decay_time_scale { 2000.0 } else { 3000.0 };
        for (id, follows, value) in [
            ("decay_time", c.decay_time_scale, c.decay_time * scale),
            ("reflections_delay", c.reflections_delay_scale, c.reflections_delay * scale),
            ("reverb_delay", c.reverb_delay_scale, c.reverb_delay * scale),
            ("echo_time", c.echo_time_scale, c.echo_time * scale),
            ("modulation_time", c.modulation_time_scale, c.modulation_time * scale),
            (
                "reflections",
                c.reflections_scale && c.reflections_delay_scale,
                fall(c.reflections, 2000.0),
            ),
            ("reverb", c.reverb_scale, fall(c.reverb, reverb_mb_per_decade)),
        ] {
            if follows {
                resized.set_clamped(self.effect().index_of(id)?, value);
            }
        }
        Ok(resized)
    }
}
