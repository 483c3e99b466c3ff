"""Real programs on loopback, and what they sound like."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
BUILD = Path(os.environ.get("SYRINX_BUILD", ROOT / "build"))
sys.path.insert(0, str(ROOT / "clients/python"))
import syrinx  # noqa: E402


def wait_until(condition, what, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return result


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Program(subprocess.Popen):
    def __init__(self, words, log, **options):
        own = BUILD / "bin" / str(words[0])
        self.log = log
        with open(log, "w") as file:
            super().__init__([own if own.exists() else words[0], *map(str, words[1:])],
                             stderr=file, **{"stdout": subprocess.PIPE, **options})

    def said(self):
        return self.log.read_text()

    def says(self, pattern, times=1):
        def found():
            assert self.poll() is None, self.said()
            return re.findall(pattern, self.said())[times - 1:]
        return wait_until(found, f"{pattern!r} in {self.log}")[0]

    def output(self):
        output, _ = self.communicate(timeout=120)
        assert self.returncode == 0, self.said()
        return output

    def report(self):
        """Interrupts it, and reads its JSON."""
        self.send_signal(signal.SIGINT)
        return json.loads(self.output())


class Started:
    def __init__(self, folder):
        self.folder, self.programs = folder, []

    def __call__(self, *words, **options):
        log = self.folder / f"{len(self.programs)}.log"
        self.programs.append(Program(words, log, **options))
        return self.programs[-1]

    def end_all(self):
        for program in self.programs:
            program.kill()
            program.communicate()


class Daemon:
    """Its streams wait long, since these machines stall."""

    PROGRAMS = BUILD / "bin"

    def __init__(self, start, *flags, bird="", port=0, audio="none", config=None, launcher=()):
        if config is None:
            config = start.folder / "daemon.toml"
            config.write_text(f"[defaults]\nstream_delay_ms = 200\n[voice.bird]\n{bird}")
        self.program = start(*launcher, self.PROGRAMS / "syrinxd", "--audio", audio, "--port", port,
                             "--config", config, *flags)
        self.port = int(self.program.says(r"listening on 127.0.0.1:(\d+)\s"))
        self.address = f"127.0.0.1:{self.port}"
        self.client = syrinx.Client(self.address, timeout=20)

    def stop(self):
        self.program.terminate()
        self.program.output()

    def voice(self, name):
        return next((v for v in self.client.status()["voices"] if v["name"] == name), None)

    def await_silence(self, voice):
        wait_until(lambda: self.voice(voice)["level_db"] < -100, f"voice {voice} to fall silent")

    def pitch_of(self, voice):
        """The median over the next seven stretches of song."""
        pitches = []
        with self.client.subscribe(voice) as audio:
            def enough():
                sound = audio.read(0.05)
                if sounds_throughout(sound.samples):
                    pitches.append(pitch_hz(sound.samples, sound.rate))
                return len(pitches) == 7
            wait_until(enough, f"voice {voice} to sing")
        return np.median(pitches)


def sounds_throughout(samples):
    return all(np.abs(part).max() > 0.002 for part in np.array_split(samples, 10))


def pitch_hz(samples, rate):
    """The lowest peak within 30 dB of the highest."""
    size = 16 * len(samples)
    levels = np.log(np.abs(np.fft.rfft(samples * np.blackman(len(samples)), size)) + 1e-12)
    inner = levels[1:-1]
    top = 1 + np.argmax((inner > levels[:-2]) & (inner >= levels[2:])
                        & (inner > levels.max() - np.log(30)))
    below, at, above = levels[top - 1:top + 2]
    return (top + 0.5 * (below - above) / (below - 2 * at + above)) * rate / size


def reference_hz(beta):
    """At alpha = -0.15, from an exact solution."""
    table = np.genfromtxt(ROOT / "tests/reference/normal_form.csv", delimiter=",", names=True)
    (row,) = table[(table["beta"] == beta) & (table["alpha"] == -0.15)]
    return row["f0_hz"]


def cents(hz, reference):
    return abs(1200 * np.log2(hz / reference))
