"""The same voice written in Faust, beside the engine in the same run."""

import ctypes
import re
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from programs import BUILD, ROOT, cents, pitch_hz, reference_hz


def compiled(folder, *options):
    source, library = folder / "voice.c", folder / f"voice{len(options)}.so"
    subprocess.run(["faust", "-lang", "c", *options, ROOT / "tests/bench/voice.dsp", "-o", source],
                   check=True)
    subprocess.run(["gcc", "-O3", "-march=native", "-ffast-math", "-shared", "-fPIC", "-w",
                    "-include", "faust/gui/CInterface.h", source, "-o", library, "-lm"], check=True)
    return ctypes.CDLL(str(library))


def ns_a_sample(faust):
    faust.newmydsp.restype = ctypes.c_void_p
    voice = ctypes.c_void_p(faust.newmydsp())
    faust.initmydsp(voice, 48000)
    signals = np.repeat(np.float32([[-0.15], [-0.5], [1], [-0.15], [-1], [1], [0]]), 24000, axis=1)
    rows = [row.ctypes.data for row in signals]
    inputs, outputs = (ctypes.c_void_p * 6)(*rows[:6]), (ctypes.c_void_p * 1)(rows[6])
    times = []
    for _ in range(41):
        began = time.thread_time_ns()
        faust.computemydsp(voice, 24000, inputs, outputs)
        times.append((time.thread_time_ns() - began) / 24000)
    assert cents(pitch_hz(signals[6], 48000), reference_hz(-0.5)) < 1, "it is not the same voice"
    return np.median(times)


def our_ns_a_sample():
    """Of the first case, which has the kernels that the daemon would choose."""
    table = subprocess.check_output([BUILD / "bin/engine_bench", "--benchmark_filter=, 1 voice$",
                                     "--benchmark_repetitions=15"], text=True)
    return float(re.search(r", 1 voice +\S+ +(\S+)", table)[1])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        peers = [compiled(Path(scratch)), compiled(Path(scratch), "-vec")]
        rounds = np.array([[our_ns_a_sample(), *map(ns_a_sample, peers)] for _ in range(15)])
    # A busy neighbour slows either program by half for seconds on end, so the best round is given.
    best = rounds.min(axis=0)
    print(f"\none voice, best of {len(rounds)} rounds     ns a sample   Syrinx over it")
    for name, ns in zip(["Syrinx", "Faust, scalar", "Faust, -vec"], best):
        print(f"{name:<32}{ns:>11.1f}{best[0] / ns:>17.2f}")
