"""The real daemon on real sound servers: sound reaches the named channel of the named device, or
nothing. No physical card is involved."""

import json
import shutil
import time

import numpy as np
import pytest
import soundfile

from programs import Daemon, cents, pitch_hz, wait_until
from sound_checks import (ROOMY, RTAUDIO, audio_of, await_alarm, check_song, check_trials,
                          daemon_on, experiment_in, loop_frames, native_only, notes, refusal,
                          rtaudio_only, stall, whistle)
from sound_servers import RATE, output_of
from web import ask


@pytest.mark.parametrize("kind, audio, library", [
    ("pulse", "pulse", "libpulse"), ("pipewire", "pulse", "libpulse"),
    ("pipewire", "jack", "libjack"), ("jack", "jack", "libjack"), ("pulse", "alsa", "libpulse")])
def test_a_fitted_song_is_heard_in_its_cage_alone(start, serve, alsa, copy, kind, audio, library):
    server = serve(kind)
    other, cages = server.add("other", 8), server.add("cages", 8)
    if audio == "alsa":
        alsa.configure("pcm.cages { type plug slave.pcm { type pulse device cages } }")
    flags = ["--device", "cages", "--channels", 8, *ROOMY]
    if RTAUDIO and library == "libpulse":
        assert "at most 6 channels" in refusal(start, "--audio", audio, *flags)
        return
    daemon = daemon_on(start, audio, *flags, launcher=launcher_for(kind, audio))
    assert audio_of(daemon)["library"] == ("RtAudio" if RTAUDIO else library)
    check_song(start, daemon, copy, cages, other)


def launcher_for(kind, audio):
    return ["pw-jack"] if (kind, audio) == ("pipewire", "jack") else []


def test_jack_carries_an_experiment(start, serve, tmp_path):
    cage = serve("jack").add("cage")
    soundfile.write(tmp_path / "bird.wav", np.tile(notes(), 30), RATE)
    daemon = daemon_on(start, "jack", "--device", "cage", "--input-device", "system",
                       config=experiment_in(tmp_path))
    start("sndfile-jackplay", "--autoconnect=syrinxd:inport 0", tmp_path / "bird.wav")
    check_trials(daemon, cage, tmp_path)


@rtaudio_only
@pytest.mark.parametrize("channels, reason", [(2, "move its sound"), (4, "mix this device's")])
def test_an_experiment_is_refused_where_sound_could_stray(start, serve, tmp_path, channels, reason):
    serve("pulse").add("cage", channels)
    flags = ["--device", "cage", "--input-device", "cage.monitor"]
    said = refusal(start, "--audio", "pulse", *flags, "--config", experiment_in(tmp_path))
    assert "an experiment must keep to its cage" in said and reason in said
    assert reason in daemon_on(start, "pulse", *flags).program.said()


@rtaudio_only
def test_a_stream_that_is_moved_falls_silent_there(start, serve):
    server = serve("pulse")
    cage, other = server.add("cage"), server.add("other")
    daemon = daemon_on(start, "pulse", "--device", "cage")
    whistle(daemon)
    cage.await_sound()
    stream = output_of("pactl", "list", "short", "sink-inputs").split()[0]
    output_of("pactl", "move-sink-input", stream, "other")
    daemon.program.says("moved its stream")
    other.next(0.5)
    assert not other.next(0.5).any()


@native_only
@pytest.mark.parametrize("kind", ["pulse", "pipewire"])
@pytest.mark.parametrize("positions", [None, ",".join(f"aux{i}" for i in range(8))])
def test_no_server_remixes_a_stereo_daemon(start, serve, kind, positions):
    cages = serve(kind).add("cages", 8, positions)
    whistle(daemon_on(start, "pulse", "--device", "cages"))
    cages.await_sound()
    assert cages.sounding() == [1]


@native_only
def test_nor_through_alsas_default(start, serve, alsa):
    cages = serve("pulse").add("cages", 8)
    alsa.configure("pcm.default { type pulse }\n"
                   "pcm.swapped { type route slave.pcm default ttable.0.1 1 }")
    whistle(daemon_on(start, "alsa"))
    cages.await_sound()
    assert cages.sounding() == [1]
    assert "could remix or move it" in refusal(start, "--audio", "alsa", "--device", "swapped")


@pytest.mark.parametrize("kind, audio", [
    ("pulse", "pulse"), ("pipewire", "pulse"), ("pipewire", "jack"), ("jack", "jack")])
def test_a_device_that_goes_is_never_replaced_by_another(start, serve, kind, audio):
    server = serve(kind)
    other, cage = server.add("cage10"), server.add("cage1")
    daemon = daemon_on(start, audio, "--device", "cage1", launcher=launcher_for(kind, audio))
    whistle(daemon)
    cage.await_sound()
    server.remove(cage)
    await_alarm(daemon)
    other.next(0.5)
    # What RtAudio had queued in PulseAudio is moved, which is why it refuses an experiment.
    strayed = other.frames() if RTAUDIO and audio == "pulse" else 0
    other.next(1)  # Through a search for it.
    assert "no output device is called" in refusal(start, "--device", "cage1")

    cage = server.add("cage1")
    cage.await_sound()
    assert cage.sounding() == [1] and not other.sound(strayed).any()
    wait_until(lambda: ask(daemon, "/healthz")[0] == 200, "health")


def test_a_part_of_a_card_is_not_followed_to_another_card(start, serve):
    server = serve("pulse")
    other, card = server.add("other"), server.add("card")
    assert output_of("pactl", "load-module", "module-remap-sink", "sink_name=cage", "master=card",
                     "channels=1", "channel_map=mono", "master_channel_map=front-right", "remix=no")
    daemon = daemon_on(start, "pulse", "--device", "cage")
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
    daemon = daemon_on(start, "jack", "--device", "Card (USB)")
    whistle(daemon, 2)
    card.await_sound()
    assert (card.sounding(), other.sounding()) == ([2], [])
    assert "changed the daemon's connections" not in daemon.program.said()
    start("jack_connect", "syrinxd:outport 1", "Card USB:in_1").output()
    daemon.program.says("changed the daemon's connections")


def test_two_daemons_in_jack_keep_to_their_cages(start, serve):
    server = serve("jack")
    cages = [server.add(name) for name in ["left", "right"]]
    daemons = [daemon_on(start, "jack", "--device", cage.name) for cage in cages]
    for output, (daemon, cage) in enumerate(zip(daemons, cages), 1):
        whistle(daemon, output)
        cage.await_sound()
    assert [cage.sounding() for cage in cages] == [[1], [2]]


@pytest.mark.parametrize("kind, audio", [("pipewire", "jack"), ("pulse", "pulse")])
def test_a_monitor_is_no_microphone_unless_it_is_named(start, serve, kind, audio):
    serve(kind).add("cage")
    launcher = launcher_for(kind, audio)
    for flags in [[], ["--device", "cage"], ["--device", "cage", "--input-device", "cage"]]:
        assert "input" in refusal(start, "--audio", audio, "--inputs", 1, *flags, launcher=launcher)
    daemon = daemon_on(start, audio, "--device", "cage", "--inputs", 1, "--input-device",
                       "cage.monitor", *ROOMY, launcher=launcher)
    assert loop_frames(start, daemon) > 0


def test_a_change_of_pipewires_rate_changes_no_pitch(start, serve):
    cage = serve("pipewire").add("cage")
    assert output_of("pw-metadata", "-n", "settings", 0, "clock.force-quantum", 1024)
    daemon = daemon_on(start, "jack", "--device", "cage", *ROOMY, launcher=["pw-jack"])
    assert output_of("pw-metadata", "-n", "settings", 0, "clock.force-rate", 44100)
    daemon.program.says("JACK has changed its rate")
    daemon.program.says("listening on", times=2)
    assert (audio_of(daemon)["rate"], audio_of(daemon)["block"]) == (44100, 1024)
    whistle(daemon)
    cage.await_sound()
    assert np.median([cents(pitch_hz(cage.next(0.1)[:, 0], RATE), 2000) for _ in range(5)]) < 1


@pytest.mark.parametrize("audio", ["pulse", "jack"])
def test_a_loop_is_measured_through_each_servers_inputs(start, serve, audio):
    if audio == "pulse":
        serve("pulse").add("cage")
        flags = ["--device", "cage", "--input-device", "cage.monitor"]
    else:
        serve("jack")
        start(shutil.which("jack_thru_client") or "jack_thru", "jack_thru")
        wait_until(lambda: "jack_thru:output_2" in output_of("jack_lsp"), "jack_thru")
        flags = ["--device", "jack_thru"]
    daemon = daemon_on(start, audio, *flags, "--inputs", 1, "--block", 1024, "--periods", 4)
    loop = loop_frames(start, daemon)
    if audio == "jack":
        assert loop == (2048 if RTAUDIO else 1024)
    else:  # No more than the output's buffer, and a period each way through the server.
        assert 0 < loop <= (audio_of(daemon)["device_latency_frames"] if RTAUDIO else 6 * 1024)


def test_another_cards_microphone_is_followed_under_pulseaudio(start, serve):
    serve("pulse").add("cage", properties="device.bus_path=usb-1")
    assert output_of("pactl", "load-module", "module-remap-source", "source_name=microphone",
                     "master=cage.monitor", "source_properties=device.bus_path=usb-2")
    daemon = daemon_on(start, "pulse", "--device", "cage", "--input-device", "microphone",
                       "--inputs", 1, "--block", 1024, "--periods", 4)
    assert 12 * 1024 < loop_frames(start, daemon) <= audio_of(daemon)["device_latency_frames"]


def test_short_notes_stay_apart_under_pulseaudio(start, serve):
    cage = serve("pulse").add("cage")
    daemon = daemon_on(start, "pulse")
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
    ("jack", "daemon", "JACK's server")])
def test_a_dropout_is_counted_with_advice_that_works(start, serve, audio, stalled, advice):
    server = serve(audio)
    server.add("cage")
    daemon = daemon_on(start, audio, "--device", "cage", "--block", 1024, "--periods", 4)
    stall(daemon, daemon.program if stalled == "daemon" else server.program)
    assert advice in daemon.program.says("dropped out.*")


@pytest.mark.parametrize("audio", ["pulse", "jack"])
def test_a_killed_server_does_not_run_the_engine_ahead(start, serve, audio):
    server = serve(audio)
    if audio == "pulse":
        server.add("cage")
    daemon = daemon_on(start, audio)
    server.program.kill()
    server.program.wait()
    await_alarm(daemon)
    status = daemon.client.status()
    assert status["audio"]["frames"] / RATE < status["uptime_s"] + 0.2
    server = serve(audio)
    if audio == "pulse":
        server.add("cage")
    daemon.program.says("device is back")
    server.program.terminate()  # Both end at once, as at a logout.
    daemon.stop()


@native_only
@pytest.mark.parametrize("audio, inputs, library", [
    ("jack", 0, "RtAudio"), ("jack", 1, "libjack"), ("pulse", 0, "libpulse")])
def test_auto_takes_rtaudio_where_it_costs_nothing(start, serve, audio, inputs, library):
    serve(audio).add("cage")
    status = audio_of(Daemon(start, "--inputs", inputs, audio=audio))
    assert status["library"] == library
    assert (status["rtaudio_cost"] == "nothing") == (library == "RtAudio")


@pytest.mark.parametrize("period, quickest", [(128, "jack"), (2048, "pulse")])
def test_auto_takes_the_least_delay_and_says_so(start, serve, period, quickest):
    serve("jack", RATE, period)
    serve("pulse").add("cage")
    daemon = daemon_on(start, "auto")
    assert audio_of(daemon)["driver"] == quickest
    assert f"auto takes {quickest}" in daemon.program.said()
    assert float(daemon.program.says(r"expect a delay of up to ([\d.]+) ms")) < 20


def test_identify_beeps_each_outputs_number_quietly_and_in_turn(start, serve, tmp_path):
    cages = serve("jack").add("cages", 3)
    (tmp_path / "rig.toml").write_text(
        "[defaults]\ngain_db = 30\n[voice.bird]\noutput = 2\nmask_db = -119")
    daemon = daemon_on(start, "jack", "--device", "cages", "--channels", 3,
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
