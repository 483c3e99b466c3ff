"""How well `export` tells songs from a cage's other sounds, and what a noise cage's record takes.

    collecting_bench.py CALLS_FOLDER BIRD_FOLDER ...

For each song there are three other sounds, as loud as it: real calls, or made-up pecks, wings or
speech. Each goes through the daemon on a voice of its own, between seconds of a cage's hiss.
"""

import itertools
import json
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import scipy.signal
import soundfile

from detector_bench import SYRINX, run, songs_in, speech
from programs import Daemon, Started

CONFIG = """[defaults]
mute = "both"
[voice.cage.experiment]
clock = "render"
duration_ms = 50
refractory_ms = 500
alteration.mask_db = -24
"""


def other_sounds(calls, talk, rate, random):
    def resampled(sound, its_rate):
        return scipy.signal.resample_poly(sound, rate, its_rate)

    def burst(decay_s):
        time = np.arange(round(5 * decay_s * rate)) / rate
        ring = np.sin(2 * np.pi * random.uniform(800, 5000) * time) * random.uniform(0, 2)
        return (random.normal(size=len(time)) + ring) * np.exp(-time / decay_s)

    def series(make, most, *pause_s):
        return np.concatenate([np.r_[make(), np.zeros(round(random.uniform(*pause_s) * rate))]
                               for _ in range(random.integers(1, most + 1))])

    while True:
        yield "calls", series(lambda: resampled(*calls[random.integers(len(calls))]), 5, 0.05, 0.6)
        yield "pecks", series(lambda: burst(random.uniform(0.002, 0.01)), 12, 0.05, 0.3)
        yield "wings", series(lambda: np.hanning(rate // 30) * scipy.signal.lfilter(
            [1], [1, -0.9], random.normal(size=rate // 30)), 25, 0.005, 0.02)
        words, its_rate = talk[random.integers(len(talk))]
        yield "speech", resampled(words[random.integers(len(words) // 2):][:2 * its_rate], its_rate)


def measure(bird, calls, talk, start):
    random = np.random.default_rng(1)
    songs, records = songs_in(bird), start.folder / bird.name
    rate = songs[0].rate
    others = other_sounds(calls, talk, rate, random)
    (start.folder / "rig.toml").write_text(CONFIG.partition("[voice")[0])
    daemon = Daemon(start, "--record", records, config=start.folder / "rig.toml")
    sent = Counter()
    for song in songs:
        sounds = [("song", song.sound)] + [
            (kind, sound * song.level / sound[np.abs(sound) > 0.05 * sound.max()].std())
            for kind, sound in itertools.islice(others, 3)]
        for kind, sound in sounds:
            sent[kind] += 1
            sound = np.pad(sound, rate)
            sound += random.normal(0, song.level / 50, len(sound))
            daemon.client.render(f"{kind}{sent[kind]}", sound, "sound", rate)
            daemon.client.stop(f"{kind}{sent[kind]}")
    daemon.stop()
    files = json.loads(run(SYRINX, "export", records, "-o", f"{records}-songs", "--json"))["songs"]
    for kind, count in sent.items():
        own = [files[voice] for voice in files if voice.startswith(kind)]
        print(f"{bird.name:<10}{kind:<8}{len(own):>3} of {count:>2} taken, in {sum(own)} files")

    (start.folder / "rig.toml").write_text(CONFIG + f'state_file = "{bird.name}.json"')
    daemon = Daemon(start, "--record", f"{records}-cage", config=start.folder / "rig.toml")
    sound = np.concatenate([song.sound for song in songs[:8]])
    daemon.client.render("cage", sound, "sound", rate)
    daemon.stop()
    size = sum(path.stat().st_size for path in Path(f"{records}-cage").rglob("*"))
    print(f"{bird.name:<10}a noise cage keeps {size * rate / len(sound) / 1000:.0f} kB a second")


def main(calls_folder, *birds):
    files = [soundfile.read(path, always_2d=True) for path in Path(calls_folder).glob("*.wav")]
    calls = sorted(((sound[:, 0], rate) for sound, rate in files), key=lambda call: len(call[0]))
    with tempfile.TemporaryDirectory() as scratch:
        start = Started(Path(scratch))
        talk = list(speech(start.folder))
        try:
            for bird in birds:
                measure(Path(bird), calls, talk, start)
        finally:
            start.end_all()


if __name__ == "__main__":
    main(*sys.argv[1:])
