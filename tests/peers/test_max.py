"""The packets that the Max patches would send, and what they would make of the replies. This is a
model of Max, and not Max."""

import socket

import numpy as np
import pytest

from max_model import BANG, Patch, World
from programs import ROOT, cents, reference_hz
from syrinx.link import decode

DAEMON = ("127.0.0.1", 6713)


@pytest.fixture
def world():
    return World()


@pytest.fixture
def patch(world):
    return Patch(ROOT / "clients/max/syrinx~.maxhelp", world)


def deliver(world, daemon):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for _, packet in world.sent:
            sender.sendto(packet, ("127.0.0.1", daemon.port))
    world.sent.clear()


def test_the_exact_packets(world, patch):
    for box in ["pitch", "set", "other", "stop"]:
        patch[box].take(BANG)
    patch["pad"].take([127, 0])
    patch["syrinx"].take(["trigger"])
    patch["listen"].take([1])
    world.run(1000)
    patch["listen"].take([0])
    world.run(5000)
    subscribe = b"/voice/max/subscribe\0\0\0\0,is\0\0\0\x1a\x40list\0\0\0\0"
    assert world.sent == [(DAEMON, packet) for packet in [
        b"/voice/max/pitch\0\0\0\0,i\0\0\0\0\x07\xd0",
        b"/voice/max/set\0\0,si\0trachea_cm\0\0\0\0\0\x03",
        b"/voice/max/gain\0,f\0\0\x3f\0\0\0",
        b"/voice/max/stop\0,\0\0\0",
        b"/voice/max/gesture\0\0,ff\0\x3d\x4c\xcc\xcd\0\0\0\0",
        b"/voice/max/gesture\0\0,ff\0\x3d\x4c\xcc\xcd\xc0\x8c\xcc\xcd",
        b"/voice/max/trigger\0\0,\0\0\0",
        subscribe, subscribe,
        b"/voice/max/unsubscribe\0\0,i\0\0\0\0\x1a\x40"]]


def test_a_note_goes_out(world, patch, daemon):
    patch["note_on"].take(BANG)
    deliver(world, daemon)
    assert cents(daemon.pitch_of("max"), 1046.5) < 2


def test_a_song_is_started_and_slowed(world, patch):
    patch["sing"].take(BANG)
    patch["slow"].take(BANG)
    messages = [decode(packet) for _, packet in world.sent]
    assert [[each.address, *each.arguments] for each in messages] == [
        ["/voice/max/set", "song_loop", "on"], ["/voice/max/sing", "canary"],
        ["/voice/max/set", "song_tempo", 0.5]]


def test_the_daemon_sings_the_phrase(world, patch, daemon):
    patch["play"].take(BANG)
    world.run(700)
    deliver(world, daemon)
    assert cents(daemon.pitch_of("max"), reference_hz(-1)) < 1
    world.run(200)
    assert decode(world.sent[-1][1]).arguments[0] > 0
    assert daemon.client.status()["network"]["errors"] == 0


def test_the_daemons_replies_fill_the_ring(world, daemon):
    with socket.socket(type=socket.SOCK_DGRAM) as replies:
        replies.bind(("127.0.0.1", 0))
        replies.settimeout(20)
        box = Patch(ROOT / "clients/max/syrinx~.maxpat", world,
                    ["/voice/a", *DAEMON, replies.getsockname()[1]])
        for message in [["set", "gain_db", -6], ["gesture", -0.15, -1.0], ["listen", 1]]:
            box["in"].take(message)
        deliver(world, daemon)
        messages = [decode(replies.recv(2000)) for _ in range(40)]
    for message in messages:
        box["receive"].take([message.address, *message.arguments])

    (ring,) = world.buffers.values()
    for index, _, *samples in (message.arguments for message in messages):
        assert np.take(ring, range(index, index + len(samples)), mode="wrap").tolist() == samples
    assert max(ring) > 0.01
    hz, phase = box["phase"].held[0], box["phase"].held.get(1, 0)
    assert hz * len(ring) == pytest.approx(48000, rel=0.000501)
    assert 480 <= (index - phase * len(ring)) % len(ring) <= 4320
    world.run(200)
    assert not any(*world.buffers.values())


@pytest.mark.parametrize("delay_ms, ppm", [(10, 200), (10, -200), (120, 0)])
def test_the_delay_is_as_set_and_drift_makes_no_jump(world, delay_ms, ppm):
    box = Patch(ROOT / "clients/max/syrinx~.maxpat", world, ["/voice/a", *DAEMON, 6720])
    phasor, lags_ms, jumps = box["phase"], [], 0
    for index in range(0, 60 * 48000, 128):
        box["receive"].take(["/voice/a/audio", index, 48000, 0.5])
        if index == 12800:
            box["in"].take(["delay", delay_ms])
        if 1 in phasor.held:
            phase, jumps = phasor.held.pop(1), jumps + 1
        lags_ms.append((index - 32768 * phase) % 32768 / 48)
        phase = (phase + phasor.held[0] * 128 / 48000 * (1 + ppm / 1e6)) % 1
        box["where"].value = phase
    assert jumps == 2
    assert lags_ms[:100] == pytest.approx([50] * 100, abs=1)
    assert lags_ms[100:] == pytest.approx([delay_ms] * len(lags_ms[100:]), abs=1)
