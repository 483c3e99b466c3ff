"""Sixteen birds on one daemon, each with a detector, a direct path and a record, beside the same
daemon with no bird and the paper's loop."""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from programs import BUILD, Daemon, Started

BIRDS, SECONDS, BLOCK = 16, 10, 480
BIRD = """
[voice.bird{0}]
path = "direct"
output = {0}
stream_delay_ms = 100
[voice.bird{0}.experiment]
duration_ms = 50
alteration.shift_cents = 100
trigger = {{ detector = "bird.detector", label = "d" }}
"""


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


def shares_of_a_core(start, song, birds):
    """Of the whole daemon and of its integrator thread; and the trials."""
    with tempfile.TemporaryDirectory() as record:
        config = start.folder / "rig.toml"
        config.write_text(f"channels = {BIRDS}\n"
                          + "".join(BIRD.format(bird + 1) for bird in range(birds)))
        daemon = Daemon(start, "--record", record, config=config)
        sound = np.resize(song, (SECONDS + 1) * 48000)
        before, began = processor_s(daemon.program.pid), time.monotonic()
        for first in range(0, SECONDS * 48000, BLOCK):
            time.sleep(max(began + first / 48000 - time.monotonic(), 0))
            for bird in range(birds):
                daemon.client.send_block(f"bird{bird + 1}", sound[first + 3000 * bird:][:BLOCK],
                                         "sound", 48000, first)
        share = (processor_s(daemon.program.pid) - before) / (time.monotonic() - began)
        status = daemon.client.status()
        daemon.stop()
        for state in start.folder.glob("*.json"):
            state.unlink()
    trials = sum(voice["experiment"]["trials"] for voice in status["voices"])
    assert trials >= birds * SECONDS // 2 and status["record"]["lost_entries"] == 0
    return share, status["audio"]["load"], trials


def papers_loop_share():
    table = subprocess.check_output([BUILD / "bin/engine_bench", "--benchmark_filter=paper",
                                     "--benchmark_repetitions=11"], text=True)
    return float(table.splitlines()[2].split()[-4]) * 48000 / 1e9


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        started = Started(Path(folder))
        try:
            motif = prepare(started)
            rounds = [[*shares_of_a_core(started, motif, BIRDS),
                       shares_of_a_core(started, motif, 0)[0], papers_loop_share()]
                      for _ in range(3)]
        finally:
            started.end_all()
    whole, integrator, count, idle, loop = np.median(rounds, axis=0)
    print(f"\n{BIRDS} birds, {count:.0f} trials in {SECONDS} s: the daemon takes {whole:.1%} of a "
          f"core, and its integrator {integrator:.1%}; with no bird it takes {idle:.1%}")
    print(f"a bird costs {(whole - idle) / BIRDS / loop:.1f} times the paper's loop ({loop:.2%})")
