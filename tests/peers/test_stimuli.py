"""Graded stimuli from a fit, as a playback experiment needs them."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

from programs import BUILD


@pytest.fixture
def fit(start, tmp_path):
    start("syrinx", "sing", "zebra-finch", "-o", tmp_path / "song.wav").output()
    start("syrinx", "fit", tmp_path / "song.wav", "-o", tmp_path / "fit.csv").output()
    return tmp_path / "fit.csv"


def test_a_series_differs_at_one_level_though_the_table_has_that_column(start, fit, tmp_path):
    start("syrinx", "render", fit, "--voice", fit.with_suffix(".toml"), "-o", tmp_path / "s.wav",
          "--series", "cavity_hz=2000,6000").output()
    low, high = (soundfile.read(tmp_path / f"s-cavity_hz-{hz}.wav")[0] for hz in (2000, 6000))
    assert low.std() == pytest.approx(high.std(), rel=1e-3)
    assert np.diff(high).std() > 1.1 * np.diff(low).std()


def test_a_series_of_a_setting_with_no_effect_is_refused(start, fit, tmp_path):
    refused = subprocess.run([BUILD / "bin/syrinx", "sing", fit, "-o", tmp_path / "s.wav",
                              "--series", "hold_s=1,2"], capture_output=True, text=True, timeout=60)
    assert refused.returncode == 1 and "no effect" in refused.stderr
    assert not list(tmp_path.glob("s-*"))


def test_compare_hears_hiss(start, fit, tmp_path):
    start("syrinx", "sing", fit, "-o", tmp_path / "copy.wav").output()
    copy, rate = soundfile.read(tmp_path / "copy.wav")
    whistle = 0.5 * copy.std() * np.sin(2 * np.pi * 16000 / rate * np.arange(len(copy)))
    soundfile.write(tmp_path / "hiss.wav", copy + whistle, rate, "FLOAT")
    clean, hissing = (
        json.loads(start("syrinx", "compare", tmp_path / "song.wav", tmp_path / name,
                         "--json").output()) for name in ("copy.wav", "hiss.wav"))
    assert clean["high_band_db"] < 6 < hissing["high_band_db"]
    assert "hisses" in hissing["warnings"][-1]


def test_syllables_that_an_echo_joins_are_still_counted_apart(start, tmp_path):
    time = np.arange(48000) / 48000
    sung = (time > 0.2) & (time < 0.7)
    level = np.where((time - 0.2) % 0.125 < 0.1, 0.1, 0.004) * sung
    soundfile.write(tmp_path / "song.wav", level * np.sin(2 * np.pi * 2500 * time), 48000)
    start("syrinx", "fit", tmp_path / "song.wav", "-o", tmp_path / "fit.csv").output()
    start("syrinx", "sing", tmp_path / "fit.csv", "--set", "song_syllable=3",
          "-o", tmp_path / "third.wav").output()
    third = soundfile.read(tmp_path / "third.wav")[0]
    assert np.ptp(np.flatnonzero(np.abs(third) > 0.05)) / 48 == pytest.approx(100, abs=5)


def high_share_db(path):
    sound, rate = soundfile.read(path, always_2d=True)
    power, hz = np.abs(np.fft.rfft(sound[:, 0]))**2, np.fft.rfftfreq(len(sound), 1 / rate)
    return 10 * np.log10(power[hz > 12500].sum() / power[hz > 300].sum())


@pytest.mark.skipif("SYRINX_SONGS" not in os.environ, reason="SYRINX_SONGS names no folder")
def test_no_copy_of_a_recorded_song_hisses(start, tmp_path):
    songs = sorted(Path(os.environ["SYRINX_SONGS"]).glob("*.wav"))
    assert songs
    for song in songs:
        start("syrinx", "fit", song, "-o", tmp_path / "fit.csv").output()
        start("syrinx", "sing", tmp_path / "fit.csv", "-o", tmp_path / "fitted.wav").output()
        start("syrinx", "render", song, "--layout", "sound", "-o", tmp_path / "live.wav").output()
        for copy in ["fitted.wav", "live.wav"]:
            assert high_share_db(tmp_path / copy) < high_share_db(song) + 6, (song, copy)
