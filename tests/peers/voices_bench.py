"""512 voices of two sources each in the real daemon, beside the paper's loop. All of the daemon's
threads count."""

import socket
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from programs import BUILD, Daemon, Started
from rig_bench import papers_loop_share, processor_s
from syrinx.link import encode

VOICES, SECONDS, BLOCK_MS = 512, 4, 100
WITHOUT_AVX512 = ("env", f"LD_PRELOAD={BUILD}/bin/libwithout_avx512.so")


def hold(daemon):
    for voice in range(VOICES):
        daemon.client.hold(f"v{voice}", alpha=-0.15, beta=-0.03 - voice / 5000,
                           alpha2=-0.15, beta2=-1.5 - voice / 5000)
    while True:
        yield time.sleep(BLOCK_MS / 1000)


def stream(daemon):
    sway = 0.01 * np.sin(np.arange(BLOCK_MS))
    blob = np.column_stack([0 * sway - 0.15, sway - 0.03, 0 * sway - 0.15, sway - 1.5])
    blob = blob.astype("<f4").tobytes()
    with socket.socket(type=socket.SOCK_DGRAM) as rig:
        began, sent = time.monotonic(), 0
        while True:
            for voice in range(VOICES):
                rig.sendto(encode(f"/voice/v{voice}/stream", "alpha:beta:alpha2:beta2", 1000,
                                  sent * BLOCK_MS, blob), ("127.0.0.1", daemon.port))
                if voice % 32 == 31:
                    due = began + (sent + (voice + 1) / VOICES) * BLOCK_MS / 1000
                    time.sleep(max(due - time.monotonic(), 0))
            sent += 1
            yield


def share_of_a_core(start, drive, launcher):
    config = start.folder / "voices.toml"
    config.write_text("[defaults]\nstream_delay_ms = 200\nhold_s = 0\ngain_db = -40\n")
    daemon = Daemon(start, "--max-voices", VOICES, config=config, launcher=launcher)
    rounds = drive(daemon)
    for _ in range(1000 // BLOCK_MS):
        next(rounds)
    before, began = processor_s(daemon.program.pid), time.monotonic()
    while time.monotonic() < began + SECONDS:
        next(rounds)
    share = (processor_s(daemon.program.pid) - before) / (time.monotonic() - began)
    status = daemon.client.status()
    daemon.stop()
    assert sum(voice["level_db"] > -100 for voice in status["voices"]) == VOICES
    return share


if __name__ == "__main__":
    cases = {f"{drive.__name__}, {name}": (drive, launcher) for drive in (hold, stream)
             for name, launcher in [("the widest vectors", ()), ("no AVX-512", WITHOUT_AVX512)]}
    with tempfile.TemporaryDirectory() as folder:
        started = Started(Path(folder))
        try:
            table = np.array([[papers_loop_share(),
                               *(share_of_a_core(started, *case) for case in cases.values())]
                              for _ in range(int(sys.argv[1]) if sys.argv[1:] else 5)])
        finally:
            started.end_all()
    print(f"\nThe paper's loop takes {np.median(table[:, 0]) / 48000 * 1e9:.1f} ns a sample.")
    for name, shares in zip(cases, table.T[1:]):
        ratios = VOICES * table[:, 0] / shares
        print(f"{name:<30}{np.median(shares):>6.1%} of a core: {np.median(ratios):.1f} times as "
              f"fast ({ratios.min():.1f} to {ratios.max():.1f})")
