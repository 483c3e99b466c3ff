"""Detectors on labelled birds, in a quiet cage and in worse ones.

    detector_bench.py [--detectors FOLDER] BIRD_FOLDER ...

A bird's folder has songs with .not.mat labels. Each detector learns the first half of them, and is
scored on the second, for the kinds with 30 examples or more. Pitches are held against Praat's.
"""

import argparse
import csv
import json
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import scipy.io
import scipy.signal
import soundfile

from programs import BUILD

SYRINX = BUILD / "bin/syrinx"
CONDITIONS = ["as recorded", "10 dB louder", "10 dB softer", "100 cents up", "100 cents down",
              "cage noise", "after a burst"]
PRAAT = """
Read from file: "song.wav"
Filter (stop Hann band): 0, 250, 50
To Pitch (ac): 0.002, 350, 15, "no", 0.003, 0.45, 0.03, 0.35, 0.14, 10000
frames = Get number of frames
for frame to frames
  time = Get time from frame number: frame
  hz = Get value in frame: frame, "Hertz"
  appendInfoLine: time, " ", if hz = undefined then 0 else hz fi
endfor
"""


def run(*words):
    return subprocess.run(list(map(str, words)), check=True, capture_output=True, text=True).stdout


class Song:
    def __init__(self, path):
        self.path = path
        if path.suffix == ".cbin":
            text = path.with_suffix(".rec").read_text()
            header = dict(re.findall(r"(ADFREQ|Chans)\s*=\s*(\S+)", text))
            self.rate = round(float(header["ADFREQ"]))
            self.sound = np.fromfile(path, ">i2")[::int(header["Chans"])] / 32768
        else:
            self.sound, self.rate = soundfile.read(path)
        notes = scipy.io.loadmat(f"{path}.not.mat")
        self.labels = list(zip(notes["onsets"].ravel() / 1000, notes["offsets"].ravel() / 1000,
                               "".join(notes["labels"].ravel())))
        self.level = np.median([self.part(self.sound, *each[:2]).std() for each in self.labels])

    def part(self, sound, from_s, to_s):
        return sound[max(round(from_s * self.rate), 0):max(round(to_s * self.rate), 0)]

    def write(self, condition, path, random):
        """Returns the labels that count, and the stretches in which triggers do."""
        sound, labels, stretches = self.sound.copy(), self.labels, [(0, np.inf)]
        if "dB" in condition:
            sound *= 10**(0.5 if "louder" in condition else -0.5)
        if condition == "cage noise":  # A hiss 20 dB under the song, and a knock each second.
            noise = scipy.signal.lfilter([0.7], [1, -0.7], random.normal(size=len(sound)))
            sound += self.level / 10 * noise
            for time in random.uniform(0, len(sound) / self.rate, len(sound) // self.rate):
                knock = self.part(sound, time, time + 0.03)
                knock += 2 * self.level * random.normal(size=len(knock)) * np.exp(
                    -np.arange(len(knock)) / self.rate / 0.005)
        if condition == "after a burst":  # 50 ms, 10 dB over the song, until 10 ms before it.
            labels = labels[2::4]
            stretches = [(onset - 0.01, offset + 0.015) for onset, offset, _ in labels]
            for onset, _, _ in labels:
                burst = self.part(sound, onset - 0.06, onset - 0.01)
                burst += 10**0.5 * self.level * random.normal(size=len(burst))
        soundfile.write(path, sound, self.rate, "FLOAT")
        if "cents" in condition:
            run(SYRINX, "render", path, "--layout", "sound", "--set", "path=direct", "--set",
                f"shift_cents={100 if 'up' in condition else -100}", "-o", f"{path}.wav")
            Path(f"{path}.wav").replace(path)
        return labels, stretches


def score(songs, kinds, detector, condition, folder):
    """Hits and false triggers for each rendition; the kinds' median delay and jitter, in ms."""
    random = np.random.default_rng(1)
    paths = [folder / f"{number}.wav" for number in range(len(songs))]
    wanted = [song.write(condition, path, random) for song, path in zip(songs, paths)]
    run(SYRINX, "detect", *paths, "--detector", detector, "-o", folder / "triggers.csv")
    delays, hit, false = {kind: [] for kind in kinds}, set(), 0
    for row in csv.DictReader((folder / "triggers.csv").read_text().splitlines()):
        labels, stretches = wanted[int(Path(row["file"]).stem)]
        time, kind = float(row["time_s"]), row["label"]
        if kind not in kinds or not any(first <= time <= last for first, last in stretches):
            continue
        sung = {name: onset for onset, offset, name in labels if onset <= time <= offset + 0.015}
        if kind in sung and (row["file"], sung[kind]) not in hit:
            hit.add((row["file"], sung[kind]))
            delays[kind].append(1000 * (time - sung[kind]))
        elif "-" not in sung:
            false += 1
    count = sum(label[2] in kinds for labels, _ in wanted for label in labels)
    timing = np.median([(np.median(each), np.std(each)) for each in delays.values() if each], 0)
    return len(hit) / count, false / count, *timing


def pitch_errors(song, detector, kinds, folder):
    """In cents, where Praat's pitch stays within 50 cents throughout the window."""
    soundfile.write(folder / "song.wav", song.sound, song.rate, "FLOAT")
    (folder / "pitch.praat").write_text(PRAAT)
    times, hz = np.array(run("praat", "--run", folder / "pitch.praat").split(),
                         float).reshape(-1, 2).T
    for from_ms in [20, 36, 52]:
        (folder / "rig.toml").write_text(
            "[voice.a.experiment]\nduration_ms = 1\nalteration.gain_db = 0\n" + "".join(
                f"[[voice.a.experiment.trigger]]\ndetector = '{detector}'\nlabel = '{kind}'\n"
                f"pitch_from_ms = {from_ms}\npitch_to_ms = {from_ms + 12}\n" for kind in kinds))
        events = json.loads(run(SYRINX, "rehearse", folder / "song.wav", "--config",
                                folder / "rig.toml", "--json"))["events"]
        for event in (each for each in events if "trigger" in each):
            theirs = hz[(times > event["seconds"] - 0.012) & (times < event["seconds"])]
            if len(theirs) > 0 and theirs.min() > theirs.max() * 2**(-50 / 1200):
                yield abs(1200 * np.log2((event["pitch_hz"] + 1e-3) / np.median(theirs)))


def measure(bird, detectors, folder):
    songs = [Song(path) for path in sorted(bird.iterdir()) if path.suffix in [".wav", ".cbin"]]
    learned, tested = songs[:len(songs) // 2], songs[len(songs) // 2:]
    counts = Counter(label[2] for song in learned for label in song.labels)
    kinds = sorted(kind for kind in counts if counts[kind] >= 30 and kind.isalpha())
    detector = detectors / f"{bird.name}.detector"
    if not detector.exists():
        run(SYRINX, "learn", *(song.path for song in learned), "-o", detector)
    print(f"\n{bird.name:<16}{'hits':>8}{'false':>8}{'after ms':>10}{'jitter ms':>11}")
    for condition in CONDITIONS:
        print("{:<16}{:>8.3f}{:>8.3f}{:>10.1f}{:>11.1f}".format(
            condition, *score(tested, kinds, detector, condition, folder)), flush=True)
    errors = [error for song in tested[:4]
              for error in pitch_errors(song, detector, kinds, folder)]
    print(f"pitch: {np.median(errors):.1f} cents from Praat's at the median of {len(errors)}; "
          f"{np.mean(np.array(errors) < 25):.0%} within 25")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("birds", nargs="+", type=Path)
    parser.add_argument("--detectors", type=Path, help="keeps them, and uses any that are there")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for each in arguments.birds:
            measure(each, (arguments.detectors or Path(scratch)).resolve(), Path(scratch))
