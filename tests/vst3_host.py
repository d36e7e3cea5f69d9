"""Renders through the VST3 bundle in pedalboard, a JUCE host, for tests/host/pedalboard.rs.

Usage: vst3_host.py BUNDLE FOLDER

FOLDER holds `jobs.json` and `in.f32`. For each job, NAME.typed.f32 is the input through the plug-in
with the job's values typed in, and NAME.restored.f32 the same through a new instance that is given
the first one's saved state. An .f32 file is the left channel and then the right, at 48 kHz.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from pedalboard import VST3Plugin

RATE_HZ = 48_000


def load(bundle: str, name: str) -> Any:
    return VST3Plugin(bundle, plugin_name=name, initialization_timeout=0.0)


def main(bundle: str, folder: Path) -> None:
    audio = np.fromfile(folder / "in.f32", dtype="<f4").reshape(2, -1)
    for job in json.loads((folder / "jobs.json").read_text()):
        typed = load(bundle, job["name"])
        parameters = {parameter.name: parameter for parameter in typed._parameters}
        for name, text in job["values"].items():
            parameters[name].raw_value = parameters[name].get_raw_value_for_text(text)
        # JUCE only hands changes over with a block of audio.
        typed.process(np.zeros_like(audio), RATE_HZ)
        restored = load(bundle, job["name"])
        restored.raw_state = typed.raw_state
        for label, plugin in [("typed", typed), ("restored", restored)]:
            output = plugin.process(audio, RATE_HZ, buffer_size=480)
            output.astype("<f4").tofile(folder / f"{job['name']}.{label}.f32")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
