"""The real daemon, alsa-lib and RtAudio on simulated cards. No physical card is involved."""

import numpy as np
import pytest

from cards import MIXER, Card
from programs import Daemon, cents, pitch_hz, wait_until
from sound_checks import (ROOMY, RTAUDIO, audio_of, await_alarm, check_song, check_trials,
                          daemon_on, experiment_in, loop_frames, native_only, notes, refusal,
                          stall, whistle)
from sound_servers import RATE

LOOP = ["--inputs", 1, "--block", 1024, "--periods", 4]
# RtAudio renders a period ahead.
LOOP_FRAMES = (5 if RTAUDIO else 4) * 1024


def on_card(start, *flags, device="hw:0", **options):
    return daemon_on(start, "alsa", "--device", device, *flags, **options)


def test_a_fitted_song_is_heard_in_its_cage_alone(start, alsa, copy):
    other, cages = (Card(socket, [(RATE, 8, 0)]) for socket in "34")
    alsa.configure(cards=[other, cages])
    daemon = on_card(start, "--channels", 8, *ROOMY, device="hw:1")
    assert audio_of(daemon)["library"] == ("RtAudio" if RTAUDIO else "alsa-lib")
    check_song(start, daemon, copy, cages, other)


def test_it_carries_an_experiment(start, alsa, tmp_path):
    alsa.configure(cards=[card := Card("3", room=notes())])
    check_trials(on_card(start, *ROOMY, config=experiment_in(tmp_path)), card, tmp_path)


@pytest.mark.parametrize("mixer", ["", MIXER])
@pytest.mark.parametrize("device", ["hw:1", "hw:usb-0000:00:14.0-4,0", "hw:CARD=Device_1,DEV=0",
                                    "plughw:1", "mine"])
def test_each_name_of_a_card_reaches_it(start, alsa, device, mixer):
    cards = [Card(socket) for socket in "345"]
    alsa.configure(mixer + 'pcm.mine { type plug slave.pcm "hw:1" }', cards)
    if RTAUDIO and not device.startswith("hw:"):
        assert "only ALSA's cards and its default" in refusal(start, "--device", device)
        return
    whistle(on_card(start, "--channels", 1, *ROOMY, device=device))
    cards[1].await_sound()
    assert [card.sounding() for card in cards] == [[], [1], []]


def test_twin_cards_are_told_apart_by_their_sockets_across_a_reboot(start, alsa):
    left, right = Card("3"), Card("4")
    alsa.configure(cards=[left, right])
    assert "more than one" in refusal(start, "--audio", "alsa", "--device", "hw:USB Audio,0")
    assert "no default output device" in refusal(start, "--audio", "alsa")
    name = audio_of(first := on_card(start, *ROOMY, device="hw:1"))["device"]
    first.stop()
    alsa.configure(cards=[right, left])
    whistle(on_card(start, *ROOMY, device=name))
    right.await_sound()
    assert left.sounding() == []


@native_only
def test_auto_reaches_a_card_whose_twin_is_busy(start, alsa):
    alsa.configure(cards=[Card("3"), second := Card("4"), third := Card("5")])
    on_card(start, *ROOMY)
    whistle(Daemon(start, "--device", "hw:1", *ROOMY, audio="alsa"))
    second.await_sound()
    assert third.sounding() == []


def test_a_default_whose_card_is_missing_means_no_other_card(start, alsa):
    alsa.configure('pcm.default { type plug slave.pcm "hw:1" }', [Card("3")])
    assert "cannot open the alsa device 'default'" in refusal(start, "--audio", "alsa")


def test_a_plugin_is_not_believed_about_its_channels(start, alsa):
    alsa.configure(MIXER + 'pcm.both { type plug slave.pcm "hw:0" }\n'
                   'pcm.default { type plug slave { pcm "hw:0" channels 2 } ttable.0.1 1 }',
                   [card := Card("3")])
    for device, most in [("both", 2), ("plughw:0", 2), ("default", 1)]:
        assert f"at most {most} channels" in refusal(
            start, "--audio", "alsa", "--device", device, "--channels", most + 1)
    whistle(on_card(start, *ROOMY, device="default"))
    card.await_sound()
    assert card.sounding() == [2]


@pytest.mark.parametrize("channels", [2, 12])
def test_a_large_interface_opens_at_the_rate_that_is_asked_for(start, alsa, channels):
    modes = [(44100, 20, 18), (RATE, 20, 18), (96000, 18, 14), (176400, 10, 10), (192000, 10, 10)]
    alsa.configure(cards=[card := Card("3", modes)])
    daemon = on_card(start, "--channels", channels, *LOOP)
    assert audio_of(daemon)["rate"] == RATE
    whistle(daemon, channels)
    card.await_sound()
    assert card.sounding() == [channels]
    assert cents(pitch_hz(card.next(0.1)[:, channels - 1], RATE), 2000) < 1


def test_a_fixed_buffer_is_filled_only_as_far_as_is_asked_for(start, alsa):
    alsa.configure(cards=[Card("3", [(RATE, 36, 36)], "RayDAT", usb=False, interleaved=False,
                               fixed_buffer=16384)])
    daemon = on_card(start, *LOOP)
    audio = audio_of(daemon)
    assert loop_frames(start, daemon) == (16384 + 1024 if RTAUDIO else LOOP_FRAMES)
    assert "277 ms" in audio["rtaudio_cost"]


def test_samples_of_three_bytes(start, alsa):
    alsa.configure(cards=[Card("3", [(RATE, 12, 10)], sample_bytes=3)])
    if RTAUDIO:
        assert "24-bit samples" in refusal(start, "--device", "hw:0")
    else:
        assert loop_frames(start, on_card(start, *LOOP)) == LOOP_FRAMES


def test_what_is_in_flight_is_counted_and_so_is_its_change_at_a_dropout(start, alsa):
    alsa.configure(cards=[Card("3", in_flight=(200, 296))])
    daemon = on_card(start, *LOOP)

    def loop_as_reported():
        loop = loop_frames(start, daemon)
        assert abs(audio_of(daemon)["device_latency_frames"] - loop) <= 12
        return loop
    first = loop_as_reported()
    assert first - LOOP_FRAMES in (400, 592)
    stall(daemon, daemon.program)
    assert "--periods" in daemon.program.says("dropped out.*")
    if RTAUDIO:  # It never starts a card again.
        assert loop_as_reported() == first
    else:
        daemon.program.says("the device's delay is now")
        assert loop_as_reported() - LOOP_FRAMES in (400, 592)


@pytest.mark.parametrize("rate, ppm", [(RATE, 200), (44100, -200)])
def test_another_cards_microphone_is_followed_until_it_goes(start, alsa, rate, ppm):
    tone = 0.1 * np.sin(2 * np.pi * 2000 * np.arange(rate) / rate)
    microphone = Card("4", [(rate, 0, 1)], "Mic", sample_bytes=2, ppm=ppm, room=tone)
    alsa.configure(cards=[card := Card("3", [(RATE, 2, 0)]), microphone])
    daemon = on_card(start, "--input-device", "hw:1", *ROOMY,
                     bird='input_sound = 1\npath = "direct"\nhowl_guard = "off"')

    def is_a_clean_tone():
        sound = card.next(0.5)[:RATE // 2, 0]
        power = np.abs(np.fft.rfft(sound * np.blackman(len(sound))))**2
        return (power[990:1011].sum() > 1e5 * (power.sum() - power[990:1011].sum()) + 1
                and cents(pitch_hz(sound, RATE), 2000 * (1 + ppm / 1e6)) < 1)
    wait_until(is_a_clean_tone, "the microphone's tone")
    microphone.unplug()
    await_alarm(daemon)
    microphone.plug_in()
    wait_until(is_a_clean_tone, "the tone to come back")


@pytest.mark.parametrize("inputs", [0, 1])
def test_a_card_that_is_unplugged_is_never_replaced_by_another(start, alsa, inputs):
    alsa.configure(cards=[other := Card("3"), card := Card("4")])
    daemon = on_card(start, "--inputs", inputs, *ROOMY, device="hw:1")
    whistle(daemon)
    card.await_sound()
    card.unplug()
    await_alarm(daemon)
    card.plug_in()
    daemon.program.says("device is back")
    assert card.next(0.5).any() and other.sounding() == []


@native_only
@pytest.mark.parametrize("inputs, library, cost", [(0, "RtAudio", "renders ahead"),
                                                   (1, "alsa-lib", "a period more")])
def test_auto_takes_rtaudio_unless_it_lengthens_a_loop(start, alsa, inputs, library, cost):
    alsa.configure(cards=[Card("3")])
    audio = audio_of(Daemon(start, "--device", "hw:0", "--inputs", inputs, *ROOMY, audio="alsa"))
    assert audio["library"] == library and cost in audio["rtaudio_cost"]


def test_an_experiment_needs_its_card_and_its_microphone_named(start, alsa, tmp_path):
    alsa.configure(MIXER + 'pcm.default { type plug slave.pcm "hw:0" }',
                   [Card("3"), Card("4", [(RATE, 2, 0)])])
    config = ["--config", experiment_in(tmp_path)]
    assert "needs its sound card named" in refusal(start, *config, *ROOMY)
    assert "expected --input-device" in refusal(start, *config, "--device", "hw:1")
