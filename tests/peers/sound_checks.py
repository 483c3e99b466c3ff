"""What the tests of cards and of sound servers share. SYRINX_DRIVER says which driver they test."""

import json
import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

from programs import Daemon, syrinx, wait_until
from sound_servers import RATE, output_of
from web import ask

DRIVER = os.environ.get("SYRINX_DRIVER", "native")
RTAUDIO = DRIVER == "rtaudio"
native_only = pytest.mark.skipif(RTAUDIO, reason="it needs the daemon's own drivers")
rtaudio_only = pytest.mark.skipif(not RTAUDIO, reason="it is about RtAudio")
# These machines stall, and only the benchmark is about delay.
ROOMY = ["--block", 1024, "--periods", 8]

EXPERIMENT = """
[voice.bird]
input_sound = 1
mute = "both"
output = 2
[voice.bird.experiment]
duration_ms = 40
alteration.mask_db = -30
"""


def daemon_on(start, audio, *flags, **options):
    return Daemon(start, "--driver", DRIVER, *flags, audio=audio, **options)


def whistle(daemon, output=1):
    daemon.client.set("a", hold_s=0, output=output)
    daemon.client.hold("a", pitch=2000)


def audio_of(daemon):
    return daemon.client.status()["audio"]


def refusal(start, *flags, launcher=()):
    program = start(*launcher, Daemon.PROGRAMS / "syrinxd", "--port", 0, "--driver", DRIVER, *flags)
    assert program.wait(30) == 1
    return program.said()


def await_alarm(daemon):
    daemon.program.says("DEVICE HAS GONE")
    wait_until(lambda: ask(daemon, "/healthz")[0] == 503, "ill health")
    assert not audio_of(daemon)["running"]


def sonogram(samples, hop):
    frames = np.lib.stride_tricks.sliding_window_view(samples, 512)[::hop]
    return np.abs(np.fft.rfft(frames * np.hanning(512)))


def likeness(heard, wanted):
    """Each sounding 100 ms of the song is looked for by itself, since a dropout shifts the rest."""
    heard, wanted, scores = sonogram(heard, 32), sonogram(wanted, 256), []
    places = np.lib.stride_tricks.sliding_window_view(heard, 8 * 20, axis=0)[:, :, ::8]
    norms = np.sqrt(np.einsum("ijk,ijk->i", places, places)) + 1e-9
    for first in range(0, len(wanted) - 20, 20):
        piece = wanted[first:first + 20].T
        if piece.max() > wanted.max() / 10:
            scores.append((np.einsum("ijk,jk", places, piece) / norms).max()
                          / np.linalg.norm(piece))
    return np.median(scores)


@pytest.fixture(scope="module", params=["recorded", "built in"])
def copy(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    syrinx, song = Daemon.PROGRAMS / "syrinx", folder / "song.wav"
    if request.param == "built in":
        assert output_of(syrinx, "sing", "zebra-finch", "-o", song)
    elif "SYRINX_SONGS" in os.environ:
        song = min(Path(os.environ["SYRINX_SONGS"]).rglob("*.wav"), key=os.path.getsize)
    else:
        pytest.skip("SYRINX_SONGS names no folder of recorded songs")
    assert output_of(syrinx, "fit", song, "-o", folder / "copy.csv")
    # A stream that is eased by one frame draws other noise, so only the rest can be compared.
    table = np.genfromtxt(folder / "copy.csv", delimiter=",", names=True)
    table["noise"] = table["breath"] = 0
    np.savetxt(folder / "copy.csv", table, "%.7g", ",", header=",".join(table.dtype.names),
               comments="")
    words = [folder / "copy.csv", "--voice", folder / "copy.toml"]
    assert output_of(syrinx, "render", *words, "-o", folder / "copy.wav")
    return words, soundfile.read(folder / "copy.wav")[0]


def check_song(start, daemon, copy, cages, other):
    """A fitted song must be heard at output 3 alone."""
    words, wanted = copy
    start("syrinx", "play", *words, "--set", "output=3", "--set", "stream_delay_ms=500",
          "--server", daemon.address).output()
    cages.next(0.6)
    assert (cages.sounding(), other.sounding()) == ([3], [])
    heard = cages.sound()[:, 2]
    assert likeness(heard, wanted) > 0.97
    assert abs(10 * np.log10((heard**2).sum() / (wanted**2).sum())) < 1


def loop_frames(start, daemon):
    return json.loads(start("syrinx", "latency", "--loopback", "--measurements", 9, "--json",
                            "--server", daemon.address).output())["round_trip_frames"]


def stall(daemon, victim):
    before = audio_of(daemon)["xruns"]
    victim.send_signal(signal.SIGSTOP)
    time.sleep(0.26)
    victim.send_signal(signal.SIGCONT)
    wait_until(lambda: audio_of(daemon)["xruns"] > before, "the dropout to be counted")


def experiment_in(folder):
    (folder / "rig.toml").write_text(EXPERIMENT)
    return folder / "rig.toml"


def notes():
    """A second, with one note in it."""
    time = np.arange(RATE) / RATE
    sound = 0.1 * np.sin(2 * np.pi * 2000 * time) * (time > 0.9)
    return sound + np.random.default_rng(1).normal(0, 1e-4, RATE)


def check_trials(daemon, speakers, folder):
    """Notes must earn noise at output 2 alone, and the record must have them."""
    def bursts():
        loud = np.flatnonzero(np.abs(speakers.sound()[:, 1]) > 0.001)
        return [each for each in np.split(loud, 1 + np.flatnonzero(np.diff(loud) > 0.3 * RATE))
                if len(each)]
    wait_until(lambda: len(bursts()) > 3, "four bursts of noise")
    daemon.stop()
    assert speakers.sounding() == [2]
    assert 0.035 < np.median([each[-1] - each[0] for each in bursts()]) / RATE < 0.05
    trials = syrinx.load_records(folder / "records").trials
    assert abs(len(trials) - len(bursts())) <= 1
