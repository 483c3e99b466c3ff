"""A gesture's delay under PulseAudio and PipeWire, and a loop through JACK beside jack_iodelay."""

import json
import os
import random
import re
import select
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

from programs import Daemon, Started, wait_until
from sound_servers import RATE, Jack, PipeWire, Pulse, isolate, output_of

NOTES = 150


def time_until_heard(pipe, seconds):
    """Reads the monitor for so long. Returns when it first had sound, or NaN."""
    began, heard = time.monotonic(), np.nan
    while (left := began + seconds - time.monotonic()) > 0:
        if select.select([pipe], [], [], left)[0]:
            samples = np.frombuffer(os.read(pipe.fileno(), 65536), "<f4")
            if np.isnan(heard) and np.abs(samples).max() > 0.001:
                heard = time.monotonic() - began
    return heard


def gestures(start, kind):
    server = kind(start)
    server.add("cage").program.kill()
    monitor = start("parec", "-d", "cage.monitor", "--raw", "--format=float32le", "--channels=1",
                    f"--rate={RATE}", "--latency-msec=1").stdout
    daemon = Daemon(start, audio="pulse")
    time_until_heard(monitor, 1)
    delays = []
    for _ in range(NOTES):
        daemon.client.hold("a", pitch=2000)
        delays.append(1000 * time_until_heard(monitor, 0.06))
        daemon.client.hold("a", pitch=0)
        time_until_heard(monitor, random.uniform(0.07, 0.08))
    audio = daemon.client.status()["audio"]
    announced = 1000 * (audio["device_latency_frames"] + audio["block"]) / RATE
    low, median, high = np.nanpercentile(delays, [5, 50, 95])
    print(f"{kind.__name__:<10}{low:>7.1f}{median:>7.1f}{high:>7.1f}{announced:>11.1f}"
          f"{median / announced:>7.2f}{np.isnan(delays).sum():>6}{audio['xruns']:>7}")
    daemon.stop()
    server.stop()


def jack_loop(start):
    server = Jack(start, RATE, 128)
    with open(start.folder / "iodelay", "w") as file:
        iodelay = start("stdbuf", "-oL", "jack_iodelay", stdout=file)
    wait_until(lambda: "jack_delay:in" in output_of("jack_lsp"), "jack_iodelay")
    output_of("jack_connect", "jack_delay:out", "jack_delay:in")
    time.sleep(4)
    iodelay.terminate()
    readings = re.findall(r"([\d.]+) frames .* total", (start.folder / "iodelay").read_text())
    reference = np.median([float(each) for each in readings])
    daemon = Daemon(start, "--inputs", 1, audio="jack")
    output_of("jack_connect", "syrinxd:outport 0", "syrinxd:inport 0")
    ours = json.loads(start("syrinx", "latency", "--loopback", "--json", "--server",
                            daemon.address).output())["round_trip_frames"]
    print(f"\na loop through JACK at 128 frames: {ours} frames; jack_iodelay {reference:.1f}; "
          f"ratio {ours / reference:.2f}")
    daemon.stop()
    server.stop()


def privately(measure, *arguments):
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        isolate(patch, Path(folder))
        start = Started(Path(folder))
        try:
            measure(start, *arguments)
        finally:
            start.end_all()


if __name__ == "__main__":
    print("\na gesture to a sink's monitor with no flag set, in ms")
    print(f"{'':<10}{'p5':>7}{'p50':>7}{'p95':>7}{'announced':>11}{'ratio':>7}{'lost':>6}"
          f"{'xruns':>7}")
    for each in [Pulse, PipeWire]:
        privately(gestures, each)
    privately(jack_loop)
