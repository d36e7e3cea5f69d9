//! Millibel's CLAP and VST3 plug-ins. The library's only interface is the two formats' entry points.
//!
//! - `export` lists the plug-ins and answers the host's factory calls.
//! - `host` is what all plug-ins share: parameters, saved state, meters and the nice-plug shell.
//! - `editor` is the window that they all have, with its theme and widgets.
//! - `effect` runs and shows any effect of the catalogue.
//! - `scene` plays and edits a scene, for `zone` (EAX Zone) and `binaural` (Binaural Room).

mod binaural;
mod editor;
mod effect;
mod export;
mod host;
mod scene;
mod zone;

use export::Listing;

/// Every plug-in, in the order that hosts see.
fn listings() -> Vec<Listing> {
    let effects = millibel_dsp::effects().iter().map(|info| effect::listing(info));
    effects.chain([zone::listing(), binaural::listing()]).collect()
}
