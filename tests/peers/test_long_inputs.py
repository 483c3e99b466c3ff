"""Inputs of any length are streamed."""

import os
import subprocess

import numpy as np
import pytest
import soundfile

from programs import BUILD, ROOT


def peak_mib(*words):
    process = subprocess.Popen([BUILD / "bin/syrinx", *map(str, words)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_maxrss / 1024


@pytest.mark.parametrize("command", ["render", "rehearse"])
def test_twenty_minutes_take_no_more_memory_than_one(tmp_path, command):
    def peak_for(seconds):
        if command == "render":
            (tmp_path / "in.csv").write_text(f"time,pitch\n0,700\n{seconds},900\n")
            return peak_mib(command, tmp_path / "in.csv", "-o", tmp_path / "out.wav")
        note = np.r_[0.1 * np.sin(np.arange(1000) * 0.55), np.zeros(7000)]
        with soundfile.SoundFile(tmp_path / "in.wav", "w", 8000, 1) as file:
            for _ in range(seconds):
                file.write(note)
        return peak_mib(command, tmp_path / "in.wav", "-o", tmp_path / "out.wav",
                        "--config", ROOT / "examples/delayed_feedback.toml")

    # The longer one's sound is 220 MiB.
    assert peak_for(1200) < peak_for(60) + 10
    assert soundfile.info(tmp_path / "out.wav").duration == 60


def test_calibrate_takes_under_500_mb_an_hour(tmp_path):
    def peak_for(repeats):
        peak_mib("surrogate", tmp_path / "song.wav", "-o", tmp_path / "rig.wav",
                 "--repeat", repeats)
        peak = peak_mib("calibrate", tmp_path / "rig.wav", "-o", tmp_path / "bird.toml",
                        "--layout", "sound:pressure:emg_left:emg_right")
        return peak, soundfile.info(tmp_path / "rig.wav").duration

    peak_mib("sing", "zebra-finch", "-o", tmp_path / "song.wav")
    (short, short_s), (long, long_s) = peak_for(20), peak_for(100)
    assert short + (long - short) * (3600 - short_s) / (long_s - short_s) < 475  # MiB
