"""Folders, labels and configurations as labs really have them."""

import csv
import json
import subprocess
from collections import Counter

import numpy as np
import pytest
import scipy.io
import soundfile

from programs import BUILD

RATE = 32000
NOTES = {"x": (1500, 1500), "y": (5000, 3000), "z": (2500, 6500)}
EXPERIMENT = "[voice.bird.experiment]\nduration_ms = 20\n"


def write_song(path, names, seed=0, gain=0.1):
    """Returns its labels."""
    random = np.random.default_rng(seed)
    sound, labels = np.zeros(RATE // 4), []
    for name in names:
        hz = np.linspace(*NOTES[name], RATE * 7 // 100) * random.uniform(0.99, 1.01)
        note = gain * np.sin(2 * np.pi * np.cumsum(hz) / RATE) * np.hanning(len(hz))**0.2
        labels.append((len(sound) / RATE, (len(sound) + len(note)) / RATE, name))
        sound = np.r_[sound, note, np.zeros(RATE // 20)]
    sound = np.pad(sound, (0, RATE // 4))
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, np.clip(sound + random.normal(0, 3e-4, len(sound)), -1, 1), RATE)
    return labels


def write_labels(path, labels):
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(f"{onset}\t{offset}\t{name}\n" for onset, offset, name in labels))


def names_in(path):
    return "".join(row["label"] for row in csv.DictReader(path.read_text().splitlines()))


@pytest.fixture
def syrinx(tmp_path):
    def run(*words, code=0):
        done = subprocess.run([BUILD / "bin/syrinx", *words], cwd=tmp_path, capture_output=True,
                              text=True, timeout=120)
        assert done.returncode == code, done.stderr
        return done
    return run


def test_a_second_day_keeps_the_letters_and_the_files_of_the_first(syrinx, tmp_path):
    for number in range(3):
        write_song(tmp_path / f"songs/day1/s{number}.wav", "xxyxxy", number)
        write_song(tmp_path / f"songs/day2/s{number}.wav", "zzzyyx", 9 + number)
    syrinx("label", "songs/day1", "-o", "labels", "--rename", "b=Y")
    early = syrinx("rehearse", *rig(tmp_path, "songs/day2"), "--labels", "labels")
    assert "another song" in early.stderr and " of " not in early.stdout.partition("labels")[2]
    syrinx("label", "songs/day2", "-o", "labels")
    assert names_in(tmp_path / "labels/s0.wav.csv") == "aaYaaY"
    assert names_in(tmp_path / "labels/day2/s0.wav.csv") == "cccYYa"
    write_song(tmp_path / "songs/tutor.wav", "x")
    whole = syrinx("rehearse", *rig(tmp_path, "songs"), "--labels", "labels")
    assert "15 of 15 a" in whole.stdout and "day1, day2" in whole.stderr


def rig(folder, songs, text=EXPERIMENT + "alteration.mask_db = -30"):
    (folder / "rig").mkdir(exist_ok=True)
    (folder / "rig/rig.toml").write_text(text)
    return songs, "--config", "rig/rig.toml"


def test_one_file_of_labels_is_not_laid_on_two_days(syrinx, tmp_path):
    write_labels(tmp_path / "labels/s.txt", write_song(tmp_path / "day1/s.wav", "xy"))
    write_song(tmp_path / "day2/s.wav", "yx")
    refusal = syrinx("learn", "day1", "day2", "--labels", "labels", "-o", "b.detector", code=2)
    assert "day1/s.wav or of day2/s.wav" in refusal.stderr


@pytest.mark.parametrize("rest_is_cut", [True, False])
def test_syllables_that_were_not_named_are_not_learned_as_none(syrinx, tmp_path, rest_is_cut):
    for number in range(10):
        labels = write_song(tmp_path / f"songs/{number}.wav", "xy" * 6, number)
        named = [(onset, offset, {"x": "01", "y": "1"}[name]) for onset, offset, name in labels[:2]]
        rest = [(onset, offset, "") for onset, offset, _ in labels[2:] if rest_is_cut]
        write_labels(tmp_path / f"songs/{number}.txt", named + rest)
    said = syrinx("learn", "songs", "-o", "b.detector", "--effort", "0.3").stderr
    assert "100 syllables have no label" in said
    write_song(tmp_path / "new.wav", "xxy" * 6, 99)
    words = rig(tmp_path, "new.wav") + ("--set", "trigger.detector=b.detector", "--json")
    events = json.loads(syrinx("rehearse", *words, "--set", "trigger.label=01").stdout)["events"]
    assert Counter(each["label"] for each in events if each["event"] == "trial") == {"01": 12}


@pytest.mark.parametrize("compressed", [False, True])
def test_an_object_beside_the_labels_does_no_harm(syrinx, tmp_path, compressed):
    write_song(tmp_path / "s.wav", "x")
    fields = np.array([[(np.ones((1, 1)),)]], [("x", object)])
    scipy.io.savemat(tmp_path / "s.wav.not.mat", {
        "setup": {"filter": scipy.io.matlab.MatlabObject(fields, "filter")}, "onsets": 250.0,
        "offsets": 320.0, "labels": "x"}, do_compression=compressed)
    assert "1 of 1 x" in syrinx("rehearse", *rig(tmp_path, "s.wav")).stdout


def test_a_repeated_warning_is_given_once(syrinx, tmp_path):
    for number in range(20):
        write_song(tmp_path / f"songs/{number}.wav", "xy", number, gain=2 + number / 9)
    (warning,) = syrinx("label", "songs", "-o", "labels").stderr.splitlines()
    assert "it is clipped" in warning and "19 more" in warning


@pytest.mark.parametrize("line, advice", [
    ("alteration.mute = both", 'alteration.mute = "both"'),
    (r'alteration.stimulus = "C:\Users\lab\a.wav"', "not a Windows path"),
    (r'alteration.stimulus = "C:\temp\new.wav"', "not a Windows path"),
    ("alteration.gain_db = 1\n[voice.Bird]\nmute = 'both'", "[voice.Bird] would not reach"),
    ("alteration.gain_db = 1\n[voice.birds]\nmute = 'both'", "[voice.birds] would not reach")])
def test_a_slip_in_the_configuration_is_named(syrinx, tmp_path, line, advice):
    write_song(tmp_path / "s.wav", "x")
    assert advice in syrinx("rehearse", *rig(tmp_path, "s.wav", EXPERIMENT + line), code=1).stderr


def test_a_stimulus_on_the_second_channel_is_played(syrinx, tmp_path):
    write_song(tmp_path / "s.wav", "x")
    soundfile.write(tmp_path / "call.wav", np.outer(np.sin(np.arange(999)), [1e-4, 0.5]), 48000)
    syrinx("rehearse", *rig(tmp_path, "s.wav"), "--set", "alteration.stimulus=call.wav", "--set",
           "mute=both", "--set", "alteration.mask_db=none", "-o", "heard.wav")
    assert abs(soundfile.read(tmp_path / "heard.wav")[0]).max() == pytest.approx(0.5, abs=0.01)
