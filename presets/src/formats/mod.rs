//! The formats, and how one is recognised by its content.

mod c_header;
mod darkmod;
mod eax;
mod efx;
mod fmod;
mod i3dl2;
mod idtech;
mod toml;
mod unity;
mod unreal;
mod zdoom;

use std::fmt;
use std::str::FromStr;

use millibel_dsp::{EffectInfo, find_by_name};

use crate::draft::Found;
use crate::files::MAX_DEPTH;
use crate::syntax::blocks;
use crate::syntax::lexer::{Kind, Lexer};
use crate::{Error, Preset, reverbs};

/// A way to write presets down. It prints as its [`name`](Self::name), and is parsed from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Millibel's own, which holds every effect exactly.
    Toml,
    /// `EAXREVERBPROPERTIES` macros of the EAX SDK.
    Eax,
    /// `EFXEAXREVERBPROPERTIES` macros, as in OpenAL's `efx-presets.h`.
    Efx,
    /// I3DL2 macros, as in `3dl2.h` and `dsound.h`.
    I3dl2,
    /// `FMOD_REVERB_PROPERTIES` macros, as in `fmod_common.h`.
    Fmod,
    /// The `.efx` files of Doom 3, Quake 4 and Prey.
    IdTech,
    /// The `.efx` files of The Dark Mod.
    DarkMod,
    /// The `REVERBS` lump of ZDoom and GZDoom.
    ZDoom,
    /// Unreal Engine 2 classes that extend `I3DL2Listener`.
    Unreal,
    /// Reverb zones and filters in Unity's scenes and prefabs.
    Unity,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Toml,
        Self::Eax,
        Self::Efx,
        Self::I3dl2,
        Self::Fmod,
        Self::IdTech,
        Self::DarkMod,
        Self::ZDoom,
        Self::Unreal,
        Self::Unity,
    ];

    /// The stable name, such as `darkmod`.
    pub fn name(self) -> &'static str {
        self.words()[0]
    }

    /// The name for a menu, such as `The Dark Mod`.
    pub fn title(self) -> &'static str {
        self.words()[1]
    }

    /// The usual extension of its files, without the dot.
    pub fn extension(self) -> &'static str {
        self.words()[2]
    }

    /// Whether an effect's presets can be exported in it.
    pub fn holds(self, effect: &EffectInfo) -> bool {
        self == Self::Toml || effect == reverbs::eax() || effect == reverbs::i3dl2()
    }

    fn words(self) -> [&'static str; 3] {
        match self {
            Self::Toml => ["toml", "Millibel", "toml"],
            Self::Eax => ["eax", "EAX SDK", "h"],
            Self::Efx => ["efx", "OpenAL EFX", "h"],
            Self::I3dl2 => ["i3dl2", "I3DL2 and DirectSound", "h"],
            Self::Fmod => ["fmod", "FMOD", "h"],
            Self::IdTech => ["idtech", "Doom 3, Quake 4 and Prey", "efx"],
            Self::DarkMod => ["darkmod", "The Dark Mod", "efx"],
            Self::ZDoom => ["zdoom", "ZDoom and GZDoom", "txt"],
            Self::Unreal => ["unreal", "Unreal Engine 2", "uc"],
            Self::Unity => ["unity", "Unity", "prefab"],
        }
    }

    pub(crate) fn names() -> String {
        Self::ALL.iter().map(|format| format.name()).collect::<Vec<_>>().join(", ")
    }

    /// The one effect that it holds without conversion, or `None` if it holds all.
    pub(crate) fn effect(self) -> Option<&'static EffectInfo> {
        match self {
            Self::Toml => None,
            Self::I3dl2 => Some(reverbs::i3dl2()),
            _ => Some(reverbs::eax()),
        }
    }

    /// Writes presets of its [`effect`](Self::effect).
    pub(crate) fn write(self, presets: &[Preset]) -> String {
        match self {
            Self::Toml => toml::write(presets),
            Self::Eax => eax::write(presets),
            Self::Efx => efx::write(presets),
            Self::I3dl2 => i3dl2::write(presets),
            Self::Fmod => fmod::write(presets),
            Self::IdTech => idtech::write(presets),
            Self::DarkMod => darkmod::write(presets),
            Self::ZDoom => zdoom::write(presets),
            Self::Unreal => unreal::write(presets),
            Self::Unity => unity::write(presets),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = millibel_dsp::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        find_by_name("format", name, Self::ALL.iter().map(|format| (format.name(), *format)))
    }
}

/// Reads decoded text, and gives its format if it has one.
pub(crate) fn read(text: &str, found: &mut Found) -> Result<Option<Format>, Error> {
    if toml::recognises(text) {
        return toml::read(text, found).map(|()| Some(Format::Toml));
    }
    if unity::recognises(text) {
        return unity::read(text, found).map(|()| Some(Format::Unity));
    }
    let tokens = Lexer::new(text);
    let format = survey(tokens.clone(), found)?;
    match format {
        Some(Format::IdTech) => blocks::read::<idtech::Reverb>(idtech::versioned(tokens)?, found),
        Some(Format::DarkMod) => blocks::read::<darkmod::Reverb>(idtech::versioned(tokens)?, found),
        Some(Format::ZDoom) => blocks::read::<zdoom::Reverb>(tokens, found),
        Some(Format::Unreal) => unreal::read(tokens, found),
        _ => return Ok(c_header::read(tokens, found)),
    }
    Ok(format)
}

/// Checks the nesting of text with C's tokens, and finds the first heading of a game's format.
fn survey(mut tokens: Lexer, found: &mut Found) -> Result<Option<Format>, Error> {
    type Starts = fn(&Lexer) -> bool;
    let headings: [(Format, Starts); 4] = [
        (Format::IdTech, blocks::starts::<idtech::Reverb>),
        (Format::DarkMod, blocks::starts::<darkmod::Reverb>),
        (Format::ZDoom, blocks::starts::<zdoom::Reverb>),
        (Format::Unreal, unreal::starts),
    ];
    let (mut format, mut depth) = (None, 0usize);
    while let Some(token) = tokens.peek() {
        match token.kind {
            Kind::Mark('{' | '(' | '[') => depth += 1,
            Kind::Mark('}' | ')' | ']') => depth = depth.saturating_sub(1),
            Kind::OpenComment => {
                let message = "this comment is never closed, so the rest of the file is ignored";
                found.warnings.add(token.line, || message.to_owned());
            }
            Kind::Word | Kind::Quoted if format.is_none() => {
                format = headings.iter().find(|(_, starts)| starts(&tokens)).map(|found| found.0);
            }
            _ => {}
        }
        if depth > MAX_DEPTH {
            return Err(Error::TooDeep { line: token.line });
        }
        tokens.next();
    }
    Ok(format)
}
