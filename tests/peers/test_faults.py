"""The real daemon, when its sound card, its network or its files fail it."""

import json
import os
import random
import resource
import select
import signal
import socket
import threading

import pytest

import syrinx
from programs import Daemon, cents, free_port, wait_until
from syrinx.link import encode
from web import ask


@pytest.fixture
def jack(serve):
    return lambda rate=48000, period=2048: serve("jack", rate, period).program


def kill(server):
    server.kill()
    server.wait()


def test_a_killed_jack_is_reported_outlasted_and_taken_back(start, jack, tmp_path):
    server = jack()
    daemon = Daemon(start, "--record", tmp_path / "record", "--inputs", 1, audio="jack")
    daemon.client.set("a", hold_s=0, shift_cents=100)
    daemon.client.hold("a", pitch=2000)
    kill(server)
    daemon.program.says("DEVICE HAS GONE")
    assert not daemon.client.status()["audio"]["running"]
    wait_until(lambda: ask(daemon, "/healthz")[0] == 503, "ill health")
    assert cents(daemon.pitch_of("a"), 2000) == pytest.approx(100, abs=1)

    server = jack()
    daemon.program.says("device is back")
    assert b"system:playback_1" in start("jack_lsp", "-c", "syrinxd").output()
    assert cents(daemon.pitch_of("a"), 2000) == pytest.approx(100, abs=1)
    (folder,) = (tmp_path / "record").iterdir()

    kill(server)
    daemon.program.says("DEVICE HAS GONE", times=2)
    jack(44100, 1024)
    daemon.program.says("listening on", times=2)
    assert daemon.client.ping() == 44100
    daemon.client.hold("a", pitch=2000)
    assert cents(daemon.pitch_of("a"), 2000) == pytest.approx(100, abs=1)
    daemon.stop()
    assert [event["event"] for event in syrinx.load_record(folder).events
            if event["event"].startswith("device")] == ["device_lost", "device_back", "device_lost"]
    start("syrinx", "replay", tmp_path / "record").output()


def test_it_stops_although_jack_hangs(start, jack):
    server = jack()
    daemon = Daemon(start, audio="jack")
    daemon.client.hold("a", pitch=2000)
    server.send_signal(signal.SIGSTOP)
    daemon.program.terminate()
    assert daemon.program.wait(20) == 0


def test_a_card_that_asks_for_audio_without_pause_counts_as_gone(start, jack):
    """RtAudio spins when an ALSA card is unplugged, as JACK does when it is told to freewheel."""
    jack()
    daemon = Daemon(start, audio="jack")
    start("jack_freewheel", "y")
    daemon.program.says("DEVICE HAS GONE")
    daemon.stop()


class Relay(threading.Thread):
    """Passes datagrams both ways on loopback, and loses a seeded share of the blocks."""

    def __init__(self, port, loss):
        super().__init__(daemon=True)
        self.near, self.far = (socket.socket(type=socket.SOCK_DGRAM) for _ in range(2))
        self.near.bind(("127.0.0.1", 0))
        self.far.connect(("127.0.0.1", port))
        self.address = f"127.0.0.1:{self.near.getsockname()[1]}"
        self.loss, self.lost, self.chance = loss, 0, random.Random(5)
        self.start()

    def run(self):
        while ready := select.select([self.near, self.far], [], [], 5)[0]:
            if self.near in ready:
                packet, self.client = self.near.recvfrom(65536)
                if b"/stream" in packet[:80] and self.chance.random() < self.loss:
                    self.lost += 1
                else:
                    self.far.send(packet)
            if self.far in ready:
                self.near.sendto(self.far.recv(65536), self.client)


@pytest.mark.parametrize("redundancy", [0, 2])
def test_play_through_a_lossy_relay(start, daemon, tmp_path, redundancy):
    (tmp_path / "a.csv").write_text("time,pitch\n0,2000\n2,3000\n")
    relay = Relay(daemon.port, 0.01)
    report = json.loads(start("syrinx", "play", tmp_path / "a.csv", "--server", relay.address,
                              "--json", "--redundancy", redundancy, "--set",
                              "stream_delay_ms=1000").output())
    assert relay.lost > 10
    assert report["lost_frames"] == (0 if redundancy else relay.lost)


def test_python_streams_with_redundancy(daemon):
    relay = Relay(daemon.port, 0.05)
    daemon.client.set("a", stream_delay_ms=1000)
    with syrinx.Client(relay.address) as client:
        client.stream("a", [2000] * 1000, "pitch", 1000, redundancy=3)
    wait_until(lambda: daemon.voice("a")["idle_s"] > 1.1, "the stream to be played")
    assert relay.lost > 3 and daemon.voice("a")["gaps"] == 0


def test_a_host_that_refuses_the_audio_gets_no_more_and_others_lose_none(daemon):
    with daemon.client.subscribe("a") as audio, socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.2", 0))
        for host in [other, socket.socket(type=socket.SOCK_DGRAM)]:
            host.sendto(encode("/voice/a/subscribe", free_port(socket.SOCK_DGRAM)),
                        ("127.0.0.1", daemon.port))
        daemon.program.says("nothing listens at 127.0.0.2")
        assert audio.read(0.5).lost == 0
        assert daemon.voice("a")["subscribers"] == 2


def test_a_flood_is_refused_and_another_sender_is_still_served(daemon):
    heavy = encode("/voice/flood/render", "pitch", 10, -1, 2000)
    bundle = b"#bundle\0" + bytes(8) + (len(heavy).to_bytes(4, "big") + heavy) * 1200
    with socket.socket(type=socket.SOCK_DGRAM) as flooder:
        for _ in range(120):  # A minute of work, or more.
            flooder.sendto(bundle, ("127.0.0.1", daemon.port))
            daemon.client.ping()
    assert daemon.client.status()["network"]["dropped_datagrams"] > 0
    assert daemon.voice("flood")["blocks"] < 60 * 1200
    daemon.client.hold("a", pitch=2000)
    assert cents(daemon.pitch_of("a"), 2000) < 1
    daemon.stop()


def test_a_failed_command_spares_its_input_and_its_output(start, tmp_path):
    song = tmp_path / "song.wav"
    start("syrinx", "sing", "sparrow", "-o", song).output()
    before = song.read_bytes()
    (tmp_path / "a.csv").write_text("time,pitch\n0,2000\n1,3000\n")
    (tmp_path / "a.toml").write_text('sequence = "a"\nsyllable.a.file = "a.csv"')
    for words in [["render", song, "--layout", "sound", "-o", song],
                  ["surrogate", song, "-o", song],
                  ["sing", tmp_path / "a.toml", "--gestures", tmp_path / "a.csv"]]:
        program = start("syrinx", *words)
        assert program.wait(30) == 1 and "is the input" in program.said()
    full = start("syrinx", "sing", "canary", "-o", song,
                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999)))
    assert full.wait(30) == 1 and "cannot write" in full.said()
    assert song.read_bytes() == before
    assert not [name for name in os.listdir(tmp_path) if "part" in name]


def test_a_flac_whose_last_block_finds_no_room_replaces_nothing(start, tmp_path):
    song = tmp_path / "song.flac"
    start("syrinx", "sing", "sparrow", "-o", song).output()
    before = song.read_bytes()
    room = (len(before) - 5,) * 2
    full = start("syrinx", "sing", "sparrow", "-o", song,
                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, room))
    assert full.wait(30) == 1 and "File too large" in full.said()
    assert song.read_bytes() == before


def test_experiments_that_share_a_seed_are_warned_of_and_none_may_share_an_output(start, tmp_path):
    def daemon_with(second_voice, second_experiment):
        (tmp_path / "rig.toml").write_text("".join(
            f"[voice.{name}]\n{voice}\n[voice.{name}.experiment]\n{experiment}\n"
            "duration_ms = 50\nalteration.mask_db = -30\n"
            for name, voice, experiment in [("a", "", ""), ("b", second_voice, second_experiment)]))
        return Daemon(start, config=tmp_path / "rig.toml")

    with pytest.raises(AssertionError, match="a and b would share a loudspeaker"):
        daemon_with("", "")
    careless = daemon_with("output = 2", "")
    assert "a and b share seed 1" in careless.program.said()
    careless.stop()
    careful = daemon_with("output = 2", "seed = 2")
    assert "conflicts" not in careful.client.status()
    with pytest.raises(syrinx.Refused, match="share a loudspeaker"):
        careful.client.set("b", output="all")
