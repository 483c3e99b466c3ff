"""A real muscle's EMG from another host, over a link that loses datagrams both ways."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from programs import BUILD, syrinx

DAEMON, RIG = "10.67.13.1", "10.67.13.2"  # Only the two namespaces below have these.
FIRST_INDEX = 2**24 - 30000
NOT_FITTED_S = 0.264
LOSS = """table inet lossy { chain in { type filter hook input priority 0;
    udp length > 200 numgen inc mod 20 == 19 counter drop; }; }"""
CONFIG = """[voice.bird]
voice_file = "bird.toml"
stream_delay_ms = 200
[voice.bird.experiment]
duration_ms = 5
refractory_ms = 50
alteration.shift_cents = 10
trigger = {level_db = -40, gap_ms = 15}
"""


@pytest.fixture
def hosts():
    """The words that run a program on the daemon's host, and on the rig's."""
    names = [f"syrinx-{role}-{os.getpid()}" for role in ("daemon", "rig")]
    if subprocess.run(["ip", "netns", "add", names[0]]).returncode != 0:
        pytest.skip("network namespaces cannot be made here")
    try:
        commands = [f"netns add {names[1]}",
                    f"-n {names[0]} link add name eth0 type veth peer name eth0 netns {names[1]}"]
        for name, address in zip(names, (DAEMON, RIG)):
            commands += [f"-n {name} address add {address}/30 dev eth0",
                         f"-n {name} link set eth0 up"]
        for command in commands:
            subprocess.run(["ip", *command.split()], check=True)
        on = [["ip", "netns", "exec", name] for name in names]
        for words in on:
            subprocess.run([*words, "nft", "-f", "-"], input=LOSS.encode(), check=True)
        yield on
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name])


def envelope(samples, positions, rate, count):
    """The RMS in each 5 ms of the rig's samples."""
    parts = (positions // (rate // 200)).astype(int)
    return np.sqrt(np.bincount(parts, samples**2, count) / np.bincount(parts, None, count).clip(1))


@pytest.mark.skipif("SYRINX_EMG" not in os.environ, reason="SYRINX_EMG names no folder")
def test_song_comes_back_at_the_rigs_own_samples(start, hosts, tmp_path):
    files = [Path(os.environ["SYRINX_EMG"], f"syllable_{part}.wav") for part in ("sound", "emg")]
    start("syrinx", "calibrate", *files, "--layout", "sound:emg_left", "-o",
          tmp_path / "bird.toml").output()
    (sound, rate), (emg, _) = (soundfile.read(file, dtype="float32") for file in files)
    sent = np.tile(emg, 3)
    soundfile.write(tmp_path / "sent.wav", sent, rate, "FLOAT")
    (tmp_path / "rig.toml").write_text(CONFIG)

    daemon = start(*hosts[0], BUILD / "bin/syrinxd", "--audio", "none", "--web", "off", "--listen",
                   DAEMON, "--allow", RIG, "--config", tmp_path / "rig.toml", "--record",
                   tmp_path / "records")
    daemon.says("listening on")
    start(*hosts[1], sys.executable, "-B", Path(__file__).with_name("emg_rig.py"), DAEMON,
          tmp_path / "sent.wav", FIRST_INDEX, tmp_path / "returned.npz").output()
    daemon.terminate()
    daemon.output()
    for words in hosts:
        rules = subprocess.check_output([*words, "nft", "list", "ruleset"], text=True)
        assert int(re.search(r"packets (\d+)", rules)[1]) > 10

    (run,) = syrinx.load_record(tmp_path / "records").runs
    returned = np.load(tmp_path / "returned.npz")
    assert returned["lost"] == 0
    at = run.positions(returned["first"] + np.arange(len(returned["samples"]))) - FIRST_INDEX
    first_pass = (at >= 0) & (at < len(emg))
    count = len(emg) // (rate // 200) + 1
    copy = envelope(returned["samples"][first_pass], at[first_pass], rate, count)
    song = envelope(sound - sound.mean(), np.arange(len(sound)), rate, count)
    unseen = slice(round(200 * NOT_FITTED_S), -1)
    assert np.corrcoef(copy[unseen], song[unseen])[0, 1] > 0.9

    rehearsed = json.loads(
        start("syrinx", "rehearse", tmp_path / "sent.wav", "--layout", "emg_left", "--config",
              tmp_path / "rig.toml", "--json").output())["events"]
    due = [event["seconds"] * rate for event in rehearsed if event["event"] == "trial"]
    found = np.array([trial["position"] for trial in run.trials])
    assert len(due) >= 9
    # A trigger is checked three times a millisecond, on the card's grid and not the rig's. A
    # gesture begins on a whole frame of either, and a trial's position is rounded down.
    tick, frame = rate / 3000, rate / 48000
    late = found - FIRST_INDEX - due
    assert np.all((late < tick + frame) & (late > -tick - frame - 1)), late
    assert found == pytest.approx(run.positions([each["frame"] for each in run.trials]), abs=1.5)
    for position in found:
        kept = run.inputs[0].read(position, 50)[:, 0]
        assert np.array_equal(kept, sent[position - FIRST_INDEX:][:50])
