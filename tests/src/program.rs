//! The `millibel` program, which is the reference for what a plug-in should put out.

use std::process::Command;

use millibel_dsp::{EffectInfo, Kind, Mix, Property};

use crate::audio::{Audio, read_wav, write_wav};
use crate::paths;

/// A property and the text typed for it, which hosts and the command line both read.
pub type Typed = (Property, String);

/// A seeded value for each of an effect's properties and for `dry` and `wet`, away from the
/// default but not so far that the effect falls silent.
pub fn typed_settings(effect: &EffectInfo, seed: u64) -> Vec<Typed> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut typed = |property: &Property| {
        let far = property.min + random.f32() * (property.max - property.min);
        let value = match property.kind {
            Kind::Flag | Kind::Choice => far,
            _ => property.default + 0.15 * (far - property.default),
        };
        (*property, property.format(value))
    };
    let [dry, wet] = Mix::properties(effect);
    let mix = [(dry, "-20 dB".to_owned()), (wet, "-150 mB".to_owned())];
    effect.properties.iter().map(&mut typed).chain(mix).collect()
}

pub fn set_arguments(settings: &[Typed]) -> Vec<String> {
    settings.iter().map(|(property, text)| format!("--set={}={text}", property.id)).collect()
}

/// `millibel render`'s output, cut or padded to the input's length.
pub fn render(effect: &EffectInfo, arguments: &[String], input: &Audio) -> Audio {
    let folder = tempfile::tempdir().unwrap();
    let (source, target) = (folder.path().join("in.wav"), folder.path().join("out.wav"));
    write_wav(&source, input);
    let mut command = Command::new(paths::program());
    command.arg("render").args([&source, &target]).args(["--effect", effect.id, "--tail", "0"]);
    let output = command.args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let mut rendered = read_wav(&target);
    rendered.iter_mut().for_each(|channel| channel.resize(input[0].len(), 0.0));
    rendered
}
