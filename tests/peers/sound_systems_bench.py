"""RtAudio beside each sound system's own library: a gesture's delay, and a loop's."""

import os
import random
import re
import select
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

from cards import Alsa, Card
from programs import Daemon, Started, wait_until
from sound_checks import audio_of, loop_frames
from sound_servers import RATE, Jack, PipeWire, Pulse, isolate, output_of

NOTES = 150
DRIVERS = ["native", "rtaudio"]


def time_until_heard(pipe, seconds):
    """Reads the monitor for so long. Returns when it first had sound, or NaN."""
    began, heard = time.monotonic(), np.nan
    while (left := began + seconds - time.monotonic()) > 0:
        if select.select([pipe], [], [], left)[0]:
            samples = np.frombuffer(os.read(pipe.fileno(), 65536), "<f4")
            if np.isnan(heard) and np.abs(samples).max() > 0.001:
                heard = time.monotonic() - began
    return heard


def print_delays(name, daemon, delays):
    audio = audio_of(daemon)
    announced = 1000 * (audio["device_latency_frames"] + audio["block"]) / RATE
    low, median, high = np.nanpercentile(delays, [5, 50, 95])
    print(f"{name:<10}{audio['library']:<10}{low:>7.1f}{median:>7.1f}{high:>7.1f}{announced:>11.1f}"
          f"{median / announced:>7.2f}{np.isnan(delays).sum():>6}{audio['xruns']:>7}")
    daemon.stop()


def card_gestures(start, patch, driver):
    Alsa(patch).configure(cards=[card := Card("3")])
    daemon = Daemon(start, "--driver", driver, "--device", "hw:0", audio="alsa")
    delays = []
    for _ in range(NOTES):
        first, began = card.frames(), time.monotonic()
        daemon.client.hold("a", pitch=2000)
        time.sleep(0.03)
        origin = float(Path(f"{card.file}.origin").read_text())
        onset = first + np.argmax(np.abs(card.sound(first)[:, 0]) > 0.001)
        delays.append(1000 * (origin + onset / RATE - began))
        daemon.client.hold("a", pitch=0)
        time.sleep(random.uniform(0.07, 0.08))
    print_delays("ALSA", daemon, delays)


def server_gestures(start, _, driver, kind):
    server = kind(start)
    server.add("cage").program.kill()
    monitor = start("parec", "-d", "cage.monitor", "--raw", "--format=float32le", "--channels=1",
                    f"--rate={RATE}", "--latency-msec=1").stdout
    daemon = Daemon(start, "--driver", driver, audio="pulse")
    time_until_heard(monitor, 1)
    delays = []
    for _ in range(NOTES):
        daemon.client.hold("a", pitch=2000)
        delays.append(1000 * time_until_heard(monitor, 0.06))
        daemon.client.hold("a", pitch=0)
        time_until_heard(monitor, random.uniform(0.07, 0.08))
    print_delays(kind.__name__, daemon, delays)
    server.stop()


def print_loop(start, name, daemon, reference=None):
    audio, frames = audio_of(daemon), loop_frames(start, daemon)
    reference = reference or audio["device_latency_frames"]
    print(f"{name:<10}{audio['library']:<10}{frames:>7.0f}{reference:>11.0f}"
          f"{frames / reference:>7.2f}{audio_of(daemon)['xruns']:>7}")
    daemon.stop()


def card_loop(start, patch, driver):
    Alsa(patch).configure(cards=[Card("3")])
    print_loop(start, "ALSA", Daemon(start, "--driver", driver, "--device", "hw:0", "--inputs", 1,
                                     audio="alsa"))


def pulse_loop(start, _, driver):
    server = Pulse(start)
    server.add("cage").program.kill()
    print_loop(start, "Pulse", Daemon(start, "--driver", driver, "--inputs", 1, "--input-device",
                                      "cage.monitor", audio="pulse"))
    server.stop()


def jack_loop(start, _, driver):
    server = Jack(start, RATE, 128)
    with open(start.folder / "iodelay", "w") as file:
        iodelay = start("stdbuf", "-oL", "jack_iodelay", stdout=file)
    wait_until(lambda: "jack_delay:in" in output_of("jack_lsp"), "jack_iodelay")
    output_of("jack_connect", "jack_delay:out", "jack_delay:in")
    time.sleep(4)
    iodelay.terminate()
    readings = re.findall(r"([\d.]+) frames .* total", (start.folder / "iodelay").read_text())
    reference = np.median([float(each) for each in readings])
    daemon = Daemon(start, "--driver", driver, "--inputs", 1, audio="jack")
    output_of("jack_connect", "syrinxd:outport 0", "syrinxd:inport 0")
    print_loop(start, "JACK", daemon, reference)
    server.stop()


def privately(measure, *arguments):
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        isolate(patch, Path(folder))
        start = Started(Path(folder))
        try:
            measure(start, patch, *arguments)
        finally:
            start.end_all()


if __name__ == "__main__":
    print("\na gesture to a simulated card or a sink's monitor, with no flag set, in ms")
    print(f"{'':<20}{'p5':>7}{'p50':>7}{'p95':>7}{'announced':>11}{'ratio':>7}{'lost':>6}"
          f"{'xruns':>7}")
    for measure, *more in [(card_gestures,), (server_gestures, Pulse), (server_gestures, PipeWire)]:
        for each in DRIVERS:
            privately(measure, each, *more)
    print("\na loop in frames, beside what is announced, or under JACK beside jack_iodelay")
    print(f"{'':<20}{'loop':>7}{'reference':>11}{'ratio':>7}{'xruns':>7}")
    for measure in [card_loop, pulse_loop, jack_loop]:
        for each in DRIVERS:
            privately(measure, each)
