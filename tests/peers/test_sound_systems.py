"""The real daemon on real sound servers: sound reaches the named channel of the named device, or
nothing. No physical card is involved."""

import json
import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

from programs import Daemon, wait_until
from sound_servers import RATE, output_of
from test_web import ask

# These machines stall, and only the benchmark is about delay.
ROOMY = ["--block", 1024, "--periods", 8]


def whistle(daemon, output=1):
    daemon.client.set("a", hold_s=0, output=output)
    daemon.client.hold("a", pitch=2000)


def audio_of(daemon):
    return daemon.client.status()["audio"]


def refusal(start, *flags):
    program = start("syrinxd", "--port", 0, *flags)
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


@pytest.mark.parametrize("kind, audio, library", [
    ("pulse", "pulse", "libpulse"), ("pipewire", "pulse", "libpulse"),
    ("pipewire", "jack", "libjack"), ("jack", "jack", "libjack"),
    ("pulse", "alsa", "libpulse"), ("jack", "alsa", "alsa-lib"), ("jack", "alsa", "RtAudio")])
def test_a_fitted_song_is_heard_in_its_cage_alone(start, serve, alsa, monkeypatch, copy, kind,
                                                  audio, library):
    server = serve(kind)
    other, cages = server.add("other", 8), server.add("cages", 8)
    device, launcher = "cages", []
    if (kind, audio) == ("pipewire", "jack"):
        launcher = ["pw-jack"]
    elif (kind, audio) == ("pulse", "alsa"):
        alsa.configure("pcm.cages { type plug slave.pcm { type pulse device cages } }")
    elif audio == "alsa":
        alsa.configure("pcm.cages { type plug slave.pcm card1 }", [other, cages])
        if library == "RtAudio":
            monkeypatch.setenv("MOCK_DEFAULT_MIXER", "1")
            device = "hw:1"
    daemon = Daemon(start, "--device", device, "--channels", 8, *ROOMY, audio=audio,
                    launcher=launcher)
    assert audio_of(daemon)["library"] == library
    words, wanted = copy
    start("syrinx", "play", *words, "--set", "output=3", "--set", "stream_delay_ms=500",
          "--server", daemon.address).output()
    cages.next(0.6)
    assert (cages.sounding(), other.sounding()) == ([3], [])
    heard = cages.sound()[:, 2]
    assert likeness(heard, wanted) > 0.97
    assert abs(10 * np.log10((heard**2).sum() / (wanted**2).sum())) < 1


@pytest.mark.parametrize("kind", ["pulse", "pipewire"])
@pytest.mark.parametrize("positions", [None, ",".join(f"aux{i}" for i in range(8))])
def test_no_server_remixes_a_stereo_daemon(start, serve, kind, positions):
    cages = serve(kind).add("cages", 8, positions)
    whistle(Daemon(start, "--device", "cages", audio="pulse"))
    cages.await_sound()
    assert cages.sounding() == [1]


def test_nor_through_alsas_default(start, serve, alsa):
    cages = serve("pulse").add("cages", 8)
    alsa.configure("pcm.default { type pulse }\n"
                   "pcm.swapped { type route slave.pcm default ttable.0.1 1 }")
    whistle(Daemon(start, audio="alsa"))
    cages.await_sound()
    assert cages.sounding() == [1]
    assert "could remix or move it" in refusal(start, "--audio", "alsa", "--device", "swapped")


@pytest.mark.parametrize("kind, audio, launcher", [
    ("pulse", "pulse", []), ("pipewire", "pulse", []), ("pipewire", "jack", ["pw-jack"]),
    ("jack", "jack", [])])
def test_a_device_that_goes_is_never_replaced_by_another(start, serve, kind, audio, launcher):
    server = serve(kind)
    other, cage = server.add("cage10"), server.add("cage1")
    daemon = Daemon(start, "--device", "cage1", audio=audio, launcher=launcher)
    whistle(daemon)
    cage.await_sound()
    server.remove(cage)
    await_alarm(daemon)
    other.next(1.5)  # Through a search for it.
    assert "no output device is called" in refusal(start, "--device", "cage1")

    cage = server.add("cage1")
    cage.await_sound()
    assert (cage.sounding(), other.sounding()) == ([1], [])
    wait_until(lambda: ask(daemon, "/healthz")[0] == 200, "health")


def test_a_part_of_a_card_is_not_followed_to_another_card(start, serve):
    server = serve("pulse")
    other, card = server.add("other"), server.add("card")
    assert output_of("pactl", "load-module", "module-remap-sink", "sink_name=cage", "master=card",
                     "channels=1", "channel_map=mono", "master_channel_map=front-right", "remix=no")
    daemon = Daemon(start, "--device", "cage", audio="pulse")
    whistle(daemon)
    card.await_sound()
    assert card.sounding() == [2]
    server.remove(card)
    await_alarm(daemon)
    other.next(0.5)
    assert not other.next(1.5).any()


def test_a_jack_name_is_no_regular_expression_and_rewiring_is_told(start, serve):
    server = serve("jack")
    other, card = server.add("Card USB"), server.add("Card (USB)")
    assert b"'Card (USB)', 2 channels" in start("syrinxd", "--list-devices").output()
    daemon = Daemon(start, "--device", "Card (USB)", audio="jack")
    whistle(daemon, 2)
    card.await_sound()
    assert (card.sounding(), other.sounding()) == ([2], [])
    assert "changed the daemon's connections" not in daemon.program.said()
    start("jack_connect", "syrinxd:outport 1", "Card USB:in_1").output()
    daemon.program.says("changed the daemon's connections")


@pytest.mark.parametrize("has_default", [False, True])
@pytest.mark.parametrize("device", ["hw:1", "hw:usb-0000:00:14.0-4,0", "hw:CARD=Device_1,DEV=0",
                                    "plughw:1", "mine"])
def test_each_name_of_an_alsa_card_reaches_it(start, serve, alsa, monkeypatch, device, has_default):
    server = serve("jack")
    cards = [server.add(socket) for socket in "345"]
    alsa.configure('pcm.mine { type plug slave.pcm "hw:1" }', cards)
    if has_default:
        monkeypatch.setenv("MOCK_DEFAULT_MIXER", "1")
    whistle(Daemon(start, "--device", device, "--channels", 1, *ROOMY, audio="alsa"))
    cards[1].await_sound()
    assert [card.sounding() for card in cards] == [[], [1], []]


def test_twin_cards_are_told_apart_by_their_sockets_across_a_reboot(start, serve, alsa):
    server = serve("jack")
    left, right = server.add("3"), server.add("4")
    alsa.configure(cards=[left, right])
    assert "more than one" in refusal(start, "--audio", "alsa", "--device", "hw:USB Audio,0")
    assert "no default output device" in refusal(start, "--audio", "alsa")
    name = audio_of(first := Daemon(start, "--device", "hw:1", *ROOMY, audio="alsa"))["device"]
    first.stop()
    alsa.configure(cards=[right, left])
    whistle(Daemon(start, "--device", name, *ROOMY, audio="alsa"))
    right.await_sound()
    assert left.sounding() == []


def test_a_default_whose_card_is_missing_means_no_other_card(start, serve, alsa):
    alsa.configure('pcm.default { type plug slave.pcm "hw:1" }', [serve("jack").add("3")])
    assert "cannot open the alsa device 'default'" in refusal(start, "--audio", "alsa")


def test_a_plugin_is_not_believed_about_its_channels(start, serve, alsa):
    card = serve("jack").add("3")
    alsa.configure('pcm.default { type plug slave.pcm "hw:0" }\n'
                   'pcm.right { type plug slave { pcm "hw:0" channels 2 } ttable.0.1 1 }', [card])
    for device, most in [("default", 2), ("plughw:0", 2), ("right", 1)]:
        assert f"at most {most} channels" in refusal(
            start, "--audio", "alsa", "--device", device, "--channels", most + 1)
    whistle(Daemon(start, "--device", "right", *ROOMY, audio="alsa"))
    card.await_sound()
    assert card.sounding() == [2]


@pytest.mark.parametrize("audio", ["pulse", "alsa", "jack"])
def test_a_loop_is_measured_through_each_systems_inputs(start, serve, alsa, audio):
    if audio == "pulse":
        serve("pulse").add("cage")
        flags = ["--device", "cage", "--input-device", "cage.monitor"]
    else:
        serve("jack")
        start("jack_thru")
        wait_until(lambda: "jack_thru:output_2" in output_of("jack_lsp"), "jack_thru")
        alsa.configure("pcm.jack_thru { type jack playback_ports.0 jack_thru:input_1 "
                       "capture_ports.0 jack_thru:output_1 }")
        flags = ["--device", "jack_thru"]
    daemon = Daemon(start, *flags, "--inputs", 1, "--block", 1024, "--periods", 4, audio=audio)
    report = json.loads(start("syrinx", "latency", "--loopback", "--measurements", 9, "--json",
                              "--server", daemon.address).output())
    # No more than the output's buffer, and a period for each server that the sound has to cross.
    assert 0 < report["round_trip_frames"] <= {"jack": 1, "alsa": 5, "pulse": 6}[audio] * 1024


def test_short_notes_stay_apart_under_pulseaudio(start, serve):
    cage = serve("pulse").add("cage")
    daemon = Daemon(start, audio="pulse")
    assert 480 <= audio_of(daemon)["device_latency_frames"] <= 960
    for _ in range(10):
        for pitch in [2000, 0]:
            daemon.client.hold("a", pitch=pitch)
            time.sleep(0.03 if pitch else 0.1)
    cage.next(0.3)
    loud = np.flatnonzero(np.abs(cage.sound()[:, 0]) > 0.001)
    notes = np.split(loud, 1 + np.flatnonzero(np.diff(loud) > 0.04 * RATE))
    assert abs(len(notes) - 10) <= audio_of(daemon)["xruns"]
    assert 0.025 < np.median([note[-1] - note[0] for note in notes]) / RATE < 0.045


@pytest.mark.parametrize("audio, stalled, advice", [
    ("pulse", "daemon", "--periods"), ("pulse", "server", "--periods"),
    ("alsa", "daemon", "--periods"), ("jack", "daemon", "JACK's server")])
def test_a_dropout_is_counted_with_advice_that_works(start, serve, alsa, monkeypatch, audio,
                                                     stalled, advice):
    server = serve("pulse" if audio == "pulse" else "jack")
    card = server.add("3")
    if audio == "alsa":
        alsa.configure(cards=[card])
        monkeypatch.setenv("MOCK_DEFAULT_MIXER", "1")
    daemon = Daemon(start, "--device", "hw:0" if audio == "alsa" else "3", "--block", 1024,
                    "--periods", 4, audio=audio)
    before = audio_of(daemon)["xruns"]
    victim = daemon.program if stalled == "daemon" else server.program
    victim.send_signal(signal.SIGSTOP)
    time.sleep(0.26)
    victim.send_signal(signal.SIGCONT)
    wait_until(lambda: audio_of(daemon)["xruns"] > before, "the dropout to be counted")
    assert advice in daemon.program.says("dropped out.*")


def test_a_killed_server_does_not_run_the_engine_ahead(start, serve):
    server = serve("pulse")
    server.add("cage")
    daemon = Daemon(start, audio="pulse")
    server.program.kill()
    await_alarm(daemon)
    status = daemon.client.status()
    assert status["audio"]["frames"] / RATE < status["uptime_s"] + 0.2
    serve("pulse").add("cage")
    daemon.program.says("device is back")


@pytest.mark.parametrize("period, quickest", [(128, "jack"), (2048, "pulse")])
def test_auto_takes_the_least_delay_and_says_so(start, serve, period, quickest):
    serve("jack", RATE, period)
    serve("pulse").add("cage")
    daemon = Daemon(start, audio="auto")
    assert audio_of(daemon)["driver"] == quickest
    assert f"auto takes {quickest}" in daemon.program.said()
    assert float(daemon.program.says(r"expect a delay of up to ([\d.]+) ms")) < 20


def test_identify_beeps_each_outputs_number_quietly_and_in_turn(start, serve, tmp_path):
    cages = serve("jack").add("cages", 3)
    (tmp_path / "rig.toml").write_text(
        "[defaults]\ngain_db = 30\n[voice.bird]\noutput = 2\nmask_db = -119")
    daemon = Daemon(start, "--device", "cages", "--channels", 3, audio="jack",
                    config=tmp_path / "rig.toml")
    report = json.loads(start("syrinx", "identify", "--json", "--server", daemon.address).output())
    assert [each["voices"] for each in report["outputs"]] == [[], ["bird"], []]
    sound, end = np.abs(cages.sound()), 0
    for channel in range(3):
        loud = np.flatnonzero(sound[:, channel] > 0.001)
        assert 1 + (np.diff(loud) > 0.06 * RATE).sum() == channel + 1
        assert 0.005 < sound[:, channel].max() <= 0.0101 and loud[0] > end
        end = loud[-1]
    assert [voice["name"] for voice in daemon.client.status()["voices"]] == ["bird"]
