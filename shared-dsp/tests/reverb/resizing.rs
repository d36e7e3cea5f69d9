//! Resizing under the seven flags.

use super::*;

const FLAGS: [&str; 7] = [
    "decay_time_scale",
    "reflections_scale",
    "reflections_delay_scale",
    "reverb_scale",
    "reverb_delay_scale",
    "echo_time_scale",
    "modulation_time_scale",
];

#[test]
fn every_combination_of_flags_scales_what_it_names_and_nothing_else() {
    for bits in 0..1 << FLAGS.len() {
        let on: [bool; 7] = std::array::from_fn(|index| bits >> index & 1 == 1);
        let flags: [_; 7] = std::array::from_fn(|index| (FLAGS[index], f32::from(on[index])));
        let halved = |flag: usize, value: f32| if on[flag] { value / 2.0 } else { value };
        let reverb_rise_mb = f32::from(on[3]) * if on[0] { 602.0 } else { 903.0 };
        let expected: Changes = &[
            ("environment_size", 3.75),
            ("decay_time", halved(0, 1.49)),
            ("reflections", if on[1] && on[2] { -2000.0 } else { -2602.0 }),
            ("reflections_delay", halved(2, 0.007)),
            ("reverb", 200.0 + reverb_rise_mb),
            ("reverb_delay", halved(4, 0.011)),
            ("echo_time", halved(5, 0.25)),
            ("modulation_time", halved(6, 0.25)),
        ];
        assert_eq!(eax(&[&flags]).resized(3.75), Ok(eax(&[&flags, expected])));
    }
}

#[test]
fn results_are_clamped_and_a_section_that_is_off_stays_off() {
    let huge = eax(&[&[("decay_time", 5.0)]]).resized(100.0).unwrap();
    assert_within!(huge.get("decay_time").unwrap(), 20.0, 0.0);
    assert_within!(huge.get("reverb_delay").unwrap(), 0.1, 0.0);
    assert_eq!(eax(&[&[("reflections", OFF)]]).resized(1.0).unwrap().get("reflections"), Ok(OFF));
}

#[test]
fn a_size_out_of_range_and_a_reverb_without_one_are_refused() {
    assert!(eax(&[]).resized(0.5).unwrap_err().to_string().contains("1 to 100 m"));
    assert!(i3dl2(&[]).resized(10.0).is_err());
}
