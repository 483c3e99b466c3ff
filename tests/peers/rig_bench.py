"""Sixteen cages on one daemon, each with a detector and a record, beside the same daemon with no
bird and the paper's loop. A simulated card gives them their microphone."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

from cards import Alsa, Card
from programs import BUILD, Daemon, Started
from sound_servers import isolate

BIRDS, SECONDS = 16, 8
BIRD = """
[voice.bird{0}]
input_sound = 1
output = {0}
{1}
[voice.bird{0}.experiment]
duration_ms = 50
alteration = {{ {2} }}
trigger = {{ detector = "bird.detector", label = "d" }}
"""
NOISE, SHIFT = ('mute = "both"', "mask_db = -30"), ('path = "direct"', "shift_cents = 100")


def prepare(start):
    songs = start.folder / "songs"
    songs.mkdir()
    for cents in range(-30, 30, 5):
        start("syrinx", "sing", "zebra-finch", "--set", f"shift_cents={cents}", "-o",
              songs / f"{cents}.wav").output()
    start("syrinx", "label", songs, "-o", start.folder / "labels").output()
    start("syrinx", "learn", songs, "--labels", start.folder / "labels", "-o",
          start.folder / "bird.detector").output()
    return soundfile.read(songs / "0.wav", dtype="float32")[0] / 4


def processor_s(pid):
    return sum(int(path.read_text().split()[0])
               for path in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def share_of_a_core(start, alsa, song, design, birds=BIRDS):
    """The room has a faint hiss, and the 24 bits of a real card."""
    room = np.round((song + np.random.default_rng(1).normal(0, 3e-4, len(song))) * 2**23) / 2**23
    alsa.configure(cards=[Card("3", [(48000, BIRDS, 1)], room=room, cable_gain=0)])
    with tempfile.TemporaryDirectory() as record:
        config = start.folder / "rig.toml"
        config.write_text(f"channels = {BIRDS}\ninputs = 1\n"
                          + "".join(BIRD.format(bird + 1, *design) for bird in range(birds)))
        daemon = Daemon(start, "--record", record, "--record-mode", "bouts", "--device", "hw:0",
                        "--block", 256, "--periods", 8, config=config, audio="alsa")
        time.sleep(4)  # Until the record holds its pre-roll, memory still grows.
        before, began = processor_s(daemon.program.pid), time.monotonic()
        time.sleep(SECONDS)
        share = (processor_s(daemon.program.pid) - before) / (time.monotonic() - began)
        status = daemon.client.status()
        daemon.stop()
        for state in start.folder.glob("*.json*"):
            state.unlink()
    trials = sum(voice["experiment"]["trials"] for voice in status["voices"])
    assert trials >= birds * SECONDS // 2 if song.any() else trials == 0
    assert status["record"]["lost_entries"] == 0
    return share


def papers_loop_share():
    table = subprocess.check_output([BUILD / "bin/engine_bench", "--benchmark_filter=paper",
                                     "--benchmark_repetitions=11"], text=True)
    return float(table.splitlines()[2].split()[-4]) * 48000 / 1e9


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as environment:
        started = Started(Path(folder))
        isolate(environment, Path(folder))
        try:
            motif, cards = prepare(started), Alsa(environment)
            cases = {"noise, while the bird sings": (motif, NOISE),
                     "noise, in a quiet cage": (0 * motif, NOISE),
                     "a shift of its own song": (motif, SHIFT)}
            rounds = [[papers_loop_share(), share_of_a_core(started, cards, motif, NOISE, 0),
                       *(share_of_a_core(started, cards, *case) for case in cases.values())]
                      for _ in range(int(sys.argv[1]) if sys.argv[1:] else 3)]
        finally:
            started.end_all()
    loop, idle, *shares = np.median(rounds, axis=0)
    print(f"\nOf a core, the paper's loop takes {loop:.2%}, and a daemon with no bird {idle:.1%}.")
    for name, share in zip(cases, shares):
        each = (share - idle) / BIRDS
        print(f"{name:<30}{each:>7.2%} a cage, {each / loop:.1f} times the loop")
