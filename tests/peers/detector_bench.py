"""Detectors on labelled birds, in a quiet cage and in worse ones.

    detector_bench.py [--detectors FOLDER] [--calls FOLDER] BIRD_FOLDER ...

A bird's folder has songs with .not.mat labels. Each detector learns the first half of them, and is
scored on the second, for the kinds with 30 examples or more. Pitches are held against Praat's.
The other birds, the calls and espeak-ng's speech are its strangers, each as loud as its own song.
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
DOCS = Path(__file__).parents[2] / "docs"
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


def rehearsed(song, detector, folder):
    """Its renditions, with no setting."""
    soundfile.write(folder / "song.wav", song.sound, song.rate, "FLOAT")
    label = json.loads(detector.read_text())["kinds"][0]["label"]
    (folder / "rig.toml").write_text(
        "[voice.a.experiment]\nduration_ms = 1\nalteration.gain_db = 0\n"
        f"trigger = {{detector = '{detector}', label = '{label}'}}")
    events = json.loads(run(SYRINX, "rehearse", folder / "song.wav", "--config",
                            folder / "rig.toml", "--json"))["events"]
    return [event for event in events if event["event"] == "rendition"]


def print_lengths(songs, kinds, detector, folder):
    """Each kind's own offset from the labels does not matter to an experiment. Its scatter does."""
    errors = {kind: [] for kind in kinds}
    for song in songs:
        for event in rehearsed(song, detector, folder):
            for onset, offset, kind in song.labels:
                if kind == event["label"] and kind in kinds and abs(
                        event["onset_frame"] / 48000 - onset) < 0.015:
                    errors[kind].append(event.get("sung_ms", np.nan) - 1000 * (offset - onset))
    offsets = [np.nanmedian(each) for each in errors.values()]
    rest = np.abs(np.concatenate([each - np.nanmedian(each) for each in errors.values()]))
    print(f"lengths: {np.mean(~np.isnan(rest)):.1%} measured; a kind's offset from the labels is "
          f"{min(offsets):+.1f} to {max(offsets):+.1f} ms; about that, "
          f"{np.nanmedian(rest):.2f} ms at the median, and {np.mean(rest > 5):.1%} over 5 ms")


def rehearsed_pitches(song, detector, folder):
    """Each rendition's label and pitch, and Praat's over the same stretch."""
    renditions = rehearsed(song, detector, folder)
    (folder / "pitch.praat").write_text(PRAAT)
    times, hz = np.array(run("praat", "--run", folder / "pitch.praat").split(),
                         float).reshape(-1, 2).T
    kinds = {kind["label"]: kind for kind in json.loads(detector.read_text())["kinds"]}
    for event in renditions:
        if "pitch_hz" in (kind := kinds[event["label"]]):
            ms = 1000 * times - event["onset_frame"] / 48
            theirs = hz[(ms >= kind["pitch_from_ms"]) & (ms <= kind["pitch_to_ms"])]
            yield event["label"], event["pitch_hz"] + 1e-3, np.median(theirs)


def print_pitches(songs, kinds, detector, folder):
    rows = [row for song in songs for row in rehearsed_pitches(song, detector, folder)
            if row[0] in kinds]
    for kind in sorted({row[0] for row in rows}):
        cents = 1200 * np.log2([hz for label, hz, _ in rows if label == kind])
        print(f"{kind}: {2**(np.median(cents) / 1200):.0f} Hz, "
              f"{np.mean(abs(cents - np.median(cents)) < 150):.0%} within 150 cents")
    errors = [abs(1200 * np.log2(ours / theirs)) for _, ours, theirs in rows if theirs > 0]
    print(f"pitch: {np.median(errors):.1f} cents from Praat's at the median of {len(errors)}")


def loudness(sound, rate):
    """Of the tenth of its 20 ms that are loudest."""
    size = rate // 50
    return np.quantile(sound[:len(sound) // size * size].reshape(-1, size).std(1), 0.9)


def speech(folder):
    for voice, page in zip(["en", "en+f3", "de+m3", "fr+f5"], sorted(DOCS.glob("*.md"))):
        words = re.findall("[a-z]+[,.]?", page.read_text())[:300]
        run("espeak-ng", "-v", voice, "-w", folder / "speech.wav", " ".join(words))
        yield soundfile.read(folder / "speech.wav")


def print_strangers(strangers, level, kinds, detector, folder):
    print(f"{'triggers a minute':<24}{'minutes':>8}{'typical':>9}{'mean':>8}")
    for name, (sounds, db) in strangers.items():
        paths = [folder / f"stranger{number}.wav" for number in range(len(sounds))]
        for path, (sound, rate) in zip(paths, sounds):
            soundfile.write(path, sound * 10**(db / 20) * level / loudness(sound, rate), rate,
                            "FLOAT")
        run(SYRINX, "detect", *paths, "--detector", detector, "-o", folder / "triggers.csv")
        counts = Counter(row["label"] for row in
                         csv.DictReader((folder / "triggers.csv").read_text().splitlines()))
        minutes = sum(len(sound) / rate for sound, rate in sounds) / 60
        rates = [counts[kind] / minutes for kind in kinds]
        print(f"{name:<24}{minutes:>8.1f}{np.median(rates):>9.2f}{np.mean(rates):>8.2f}")


def songs_in(bird):
    return [Song(path) for path in sorted(bird.iterdir()) if path.suffix in [".wav", ".cbin"]]


def measure(bird, strangers, detectors, folder):
    songs = songs_in(bird)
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
    print_pitches(tested, kinds, detector, folder)
    print_lengths(tested, kinds, detector, folder)
    own = [(song.sound, song.rate) for song in tested]
    print_strangers({**strangers, "itself, 15 dB softer": (own, -15),
                     "itself, 20 dB softer": (own, -20)},
                    np.median([loudness(*each) for each in own]), kinds, detector, folder)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("birds", nargs="+", type=Path)
    parser.add_argument("--detectors", type=Path, help="keeps them, and uses any that are there")
    parser.add_argument("--calls", type=Path, help="has WAV files of other birds' calls")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        others = {"speech": (list(speech(Path(scratch))), 0)}
        if arguments.calls:
            calls = sorted(arguments.calls.glob("*.wav"))
            others["calls"] = [soundfile.read(path) for path in calls], 0
        for each in arguments.birds:
            birds = {bird.name: ([(song.sound, song.rate) for song in songs_in(bird)], 0)
                     for bird in arguments.birds if bird != each}
            measure(each, birds | others, (arguments.detectors or Path(scratch)).resolve(),
                    Path(scratch))
