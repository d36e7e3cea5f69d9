use std::f32::consts::PI;

use crate::prelude::*;

fn gargle(rate_hz: f32, shape: f32) -> Settings {
    settings("ds-gargle", &[("rate", rate_hz), ("wave_shape", shape)])
}

#[test]
fn the_level_swings_between_0_and_1_at_the_rate() {
    for (rate_hz, shape) in
        [1.0, 20.0, 333.0, 1000.0].into_iter().flat_map(|hz| [(hz, 0.0), (hz, 1.0)])
    {
        let gains = render_left(&gargle(rate_hz, shape), &vec![1.0; frames(2.0)]);
        assert!(gains.iter().all(|gain| (0.0..=1.0).contains(gain)));
        assert!(gains.iter().any(|gain| *gain < 1e-3) && peak(&gains) > 0.999);
        let rises = gains.windows(2).filter(|pair| pair[0] < 0.5 && pair[1] >= 0.5).count();
        assert_eq!(rises as f32, 2.0 * rate_hz);
    }
}

#[test]
fn the_shapes_are_a_triangle_and_a_square() {
    for (shape, first, third) in [(0.0, 4.0 / (PI * PI), 1.0 / 9.0), (1.0, 2.0 / PI, 1.0 / 3.0)] {
        let spectrum = Spectrum::of(&render_left(&gargle(20.0, shape), &vec![1.0; frames(1.0)]));
        assert_within!(spectrum.tone_db(20.0), db(first), 0.1);
        assert_within!(spectrum.tone_db(60.0), db(first * third), 0.1);
    }
}

#[test]
fn a_high_tone_does_not_alias() {
    for (rate_hz, shape) in [(997.0, 0.0), (997.0, 1.0), (313.0, 1.0)] {
        let spectrum = Spectrum::of(&render_left(&gargle(rate_hz, shape), &sine(19e3, 1.0, 0.5)));
        let level_db =
            spectrum.others_db((-60..20).map(|n| 19e3 + n as f32 * rate_hz).filter(|hz| *hz > 0.0));
        assert!(level_db < -70.0, "{level_db} dB at {rate_hz} Hz");
    }
}
