"""A rig that streams a muscle's EMG with jitter, and keeps the song that comes back.

    python3 emg_rig.py SERVER EMG.wav FIRST_INDEX RETURNED.npz
"""

import sys
import time

import numpy as np
import soundfile

from programs import syrinx

BLOCK, REDUNDANCY, JITTER_S = 220, 3, 0.015


def main(server, path, first_index, returned):
    emg, rate = soundfile.read(path, dtype="float32")
    ends = np.arange(BLOCK, len(emg), BLOCK)
    jitter = np.random.default_rng(1).uniform(0, JITTER_S, len(ends)) * (ends > BLOCK)
    with syrinx.Client(server, timeout=20) as daemon, daemon.subscribe("bird", REDUNDANCY) as audio:
        began = time.monotonic()
        for due, end in sorted(zip(ends / rate + jitter, ends)):
            time.sleep(max(began + due - time.monotonic(), 0))
            first = max(end - (1 + REDUNDANCY) * BLOCK, 0)
            daemon.send_block("bird", emg[first:end], "emg_left", rate, int(first_index) + first)
        np.savez(returned, **audio.read(len(emg) / rate + 1)._asdict())


if __name__ == "__main__":
    main(*sys.argv[1:])
