//! The library's entry points. nice-plug's own want a type for each plug-in, known at compile
//! time; these walk a list that is built from the catalogue.

mod clap;
mod vst3;
mod vst3_buses;
mod vst3_instance;

use std::sync::{Arc, LazyLock};

use millibel_dsp::Category;

use crate::host::Device;

const VENDOR: &str = "Millibel";
const VERSION: &str = env!("CARGO_PKG_VERSION");

static LISTINGS: LazyLock<Vec<Listing>> = LazyLock::new(crate::listings);

/// Where each format's hosts file a plug-in.
#[derive(Clone, Copy)]
pub(crate) struct Family {
    pub clap_features: &'static [&'static str],
    pub vst3_subcategories: &'static str,
}

impl Family {
    pub(crate) fn of(category: Category) -> Self {
        let (clap_features, vst3_subcategories): (&[&str], _) = match category {
            Category::Reverb => (&["reverb", "stereo", "mono"], "Fx|Reverb"),
            Category::Delay => (&["delay", "stereo", "mono"], "Fx|Delay"),
            Category::Modulation => (&["stereo", "mono"], "Fx|Modulation"),
            Category::Dynamics => (&["compressor", "stereo", "mono"], "Fx|Dynamics"),
            Category::Distortion => (&["distortion", "stereo", "mono"], "Fx|Distortion"),
            Category::Equalizer => (&["equalizer", "stereo", "mono"], "Fx|EQ"),
            Category::Filter => (&["filter", "stereo", "mono"], "Fx|Filter"),
            Category::Pitch => (&["pitch-shifter", "stereo", "mono"], "Fx|Pitch Shift"),
            _ => (&["stereo", "mono"], "Fx"),
        };
        Self { clap_features, vst3_subcategories }
    }
}

/// One plug-in that the library offers.
pub(crate) struct Listing {
    id: &'static str,
    name: &'static str,
    summary: &'static str,
    family: Family,
    create_clap: Box<dyn Fn(&clap::Host) -> clap::Instance + Send + Sync>,
    create_vst3: Box<dyn Fn() -> vst3_instance::Instance + Send + Sync>,
}

impl Listing {
    /// Both formats' ids derive from `id`, so it never changes.
    pub(crate) fn new<D: Device>(
        id: &'static str,
        name: &'static str,
        summary: &'static str,
        family: Family,
        create: impl Fn() -> D + Send + Sync + 'static,
    ) -> Self {
        let create = Arc::new(create);
        let create_again = create.clone();
        Self {
            id,
            name,
            summary,
            family,
            create_clap: Box::new(move |host| clap::Instance::new(create(), host)),
            create_vst3: Box::new(move || vst3_instance::Instance::new(&*create_again)),
        }
    }
}
