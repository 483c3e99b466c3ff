"""The return stream as RTP, received by real ffmpeg."""

import socket

import numpy as np
import pytest

from programs import cents, free_port, pitch_hz, reference_hz, wait_until


@pytest.mark.parametrize("encoding, bits", [("L16", 16), ("L24", 24)])
def test_ffmpeg_gets_the_samples_that_a_subscriber_gets(start, daemon, tmp_path, encoding, bits):
    sdp = tmp_path / "bird.sdp"
    daemon.client.set("bird", hold_s=0)
    daemon.client.gesture("bird", -0.15, -1)
    with daemon.client.subscribe("bird") as audio:
        keeper = start("syrinx", "rtp", "bird", "-o", sdp, "--encoding", encoding, "--json",
                       "--port", free_port(socket.SOCK_DGRAM), "--server", daemon.address)
        wait_until(sdp.exists, "the SDP")
        # Longer than the second after which the lease is renewed.
        player = start("ffmpeg", "-nostdin", "-v", "warning", "-protocol_whitelist", "file,udp,rtp",
                       "-localaddr", "127.0.0.1", "-i", sdp, "-t", 1.5, "-f", "f32le", "-")
        played = np.frombuffer(player.output(), "<f4")
        wanted = audio.read().samples

    assert len(played) == 72000
    assert cents(pitch_hz(played, 48000), reference_hz(-1)) < 1
    step = 2.0**(1 - bits)
    starts = np.flatnonzero(np.abs(wanted[:-len(played)] - played[0]) <= step)
    assert any(np.abs(wanted[at:at + len(played)] - played).max() <= step / 2 for at in starts)
    assert keeper.report()["rate"] == 48000
    wait_until(lambda: daemon.voice("bird")["subscribers"] == 0, "the lease to end")


def test_ffmpeg_goes_on_after_the_voice_is_stopped(start, daemon, tmp_path):
    sdp, heard = tmp_path / "bird.sdp", tmp_path / "heard.raw"
    start("syrinx", "rtp", "bird", "-o", sdp, "--port", free_port(socket.SOCK_DGRAM),
          "--server", daemon.address)
    wait_until(sdp.exists, "the SDP")
    start("ffmpeg", "-nostdin", "-v", "warning", "-protocol_whitelist", "file,udp,rtp",
          "-localaddr", "127.0.0.1", "-i", sdp, "-flush_packets", 1, "-f", "f32le", heard)
    wait_until(lambda: heard.exists() and heard.stat().st_size > 4 * 3 * 48000, "three seconds")
    daemon.client.stop("bird")
    wait_until(lambda: (daemon.voice("bird") or {}).get("subscribers"), "the lease to be renewed")
    daemon.client.set("bird", hold_s=1)
    daemon.client.hold("bird", pitch=2000)
    wait_until(lambda: np.fromfile(heard, "<f4").any(), "ffmpeg to get the note")
