//! Deferred changes, locks and the errors of the EAX guide.

use millibel_dsp::engine::{Engine, Feed, Output};
use millibel_dsp::{Error, effect};

use crate::world::*;

#[test]
fn changes_wait_for_the_commit_and_are_then_heard_together() {
    let input = noise(4000);
    let (mut changed, mut unchanged) =
        (engine(Output::Stereo, &["eax-reverb"]), engine(Output::Stereo, &["eax-reverb"]));
    changed.source_mut(0).unwrap().pose.position = [40.0, 0.0, 0.0];
    changed.listener_mut().position = [40.0, 0.0, 0.0];
    changed.slot_mut(0).unwrap().properties.set("volume", -10_000.0).unwrap();
    changed.load_effect(1, Some(&settings("eax-reverb"))).unwrap();
    assert_eq!(hear(&mut changed, &input), hear(&mut unchanged, &input));

    // Either move alone would be heard. Together they cancel.
    changed.commit().unwrap();
    let dry = hear(&mut engine(Output::Stereo, &[]), &input);
    assert_eq!(hear(&mut changed, &input)[0][960..], dry[0][960..]);
}

#[test]
fn a_refused_commit_changes_nothing() {
    let mut engine = engine(Output::Stereo, &[]);
    let before = hear(&mut engine, &noise(500));
    let source = engine.source_mut(0).unwrap();
    source.properties.set("mute", 1.0).unwrap();
    source.pose.position[1] = f32::NAN;
    assert_eq!(in_real_time(|| engine.commit()), Err(Error::NotFinite("a position")));
    engine.source_mut(0).unwrap().pose.position[1] = 0.0;
    engine.source_mut(0).unwrap().feeds[0] = Feed::Slot(4);
    assert_eq!(engine.commit(), Err(Error::NoSuchSlot(4)));
    engine.source_mut(0).unwrap().feeds[0] = Feed::None;
    engine.context_mut().primary_slot = Some(9);
    assert_eq!(engine.commit(), Err(Error::NoSuchSlot(9)));
    assert_eq!(hear(&mut engine, &noise(500)), before);
}

#[test]
fn the_guides_error_cases_are_typed() {
    let (mut engine, reverb) =
        (engine(Output::Stereo, &["eax-reverb", "eax-echo"]), settings("eax-reverb"));
    engine.set_locked(0, true).unwrap();
    assert_eq!(engine.load_effect(0, Some(&settings("eax-echo"))), Err(Error::SlotLocked(0)));
    assert_eq!(engine.set_effect(0, &reverb), Ok(()));
    engine.set_locked(0, false).unwrap();
    assert_eq!(engine.load_effect(0, Some(&settings("eax-echo"))), Ok(()));
    assert_eq!(engine.set_effect(0, &reverb), Err(Error::WrongEffect(0)));
    assert_eq!(engine.set_effect(2, &reverb), Err(Error::NoEffectLoaded(2)));
    assert_eq!(
        engine.load_effect(2, Some(&settings("eax-chorus"))),
        Err(Error::EffectNotPrepared("eax-chorus"))
    );
    assert_eq!(engine.load_effect(4, None), Err(Error::NoSuchSlot(4)));
    assert_eq!(engine.source(1), Err(Error::NoSuchSource(1)));
    assert!(matches!(effect("eax-wobble"), Err(Error::UnknownName { .. })));
    let volume = engine.slot_mut(0).unwrap().properties.set("volume", 1.0);
    assert!(matches!(volume, Err(Error::OutOfRange { id: "volume", .. })));
}

#[test]
fn legacy_locks_keep_a_reverb_and_a_chorus_in_the_first_slots() {
    let mut config = config(Output::Stereo, &[]);
    config.legacy_locks = true;
    let mut engine = Engine::new(&config).unwrap();
    for (slot, id) in ["eax-reverb", "eax-chorus"].into_iter().enumerate() {
        assert_eq!(engine.effect(slot), Ok(&settings(id)));
        assert_eq!(engine.set_locked(slot, false), Err(Error::SlotLocked(slot)));
        assert_eq!(engine.load_effect(slot, None), Err(Error::SlotLocked(slot)));
    }
    assert_eq!(engine.load_effect(2, Some(&settings("eax-reverb"))), Ok(()));
}

#[test]
fn an_impossible_configuration_is_refused() {
    let mut config = config(Output::Binaural, &[]);
    config.hrtf_taps = 0;
    assert!(matches!(Engine::new(&config), Err(Error::UnsupportedConfig(_))));
    (config.hrtf_taps, config.longest_delay_s) = (16, f32::NAN);
    assert!(matches!(Engine::new(&config), Err(Error::UnsupportedConfig(_))));
    config.rate_hz = 100.0;
    assert!(matches!(Engine::new(&config), Err(Error::UnsupportedRate(_))));
}
