"""The page in real Chromium, against the real daemon."""

import time

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys

import syrinx
from programs import Daemon, cents, free_port, pitch_hz, reference_hz, sounds_throughout, wait_until
from web import page_of


def own_voice(browser, daemon):
    browser.get(page_of(daemon))
    browser.find("#hear")
    browser.find("#new-voice").click()
    return browser.find("#plane.playable")


def shown_pose(browser):
    return [float(part) for part in browser.find("#pose").text.replace("−", "-").split(",")]


def pitch_at(daemon, pose):
    return pitch_hz(daemon.client.render("probe", [pose] * 300, "alpha:beta", 1000).samples[4800:],
                    48000)


def brightest_khz(browser):
    """In each column of the sonogram that has sound. It lies above the first change of ground."""
    rows = np.array(browser.execute_script("""
        const canvas = document.getElementById('scope');
        const {data} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        const rows = [];
        for (let y = 18; data[4 * (y * canvas.width + 54) + 3] > 0 && y < canvas.height; ++y) {
          rows.push([]);
          for (let x = 56; x < canvas.width - 44; x += 8) {
            rows[rows.length - 1].push(data[4 * (y * canvas.width + x)] +
                                       data[4 * (y * canvas.width + x) + 1]);
          }
        }
        return rows;"""))
    if len(rows) == 0:
        return rows
    return 12 * (1 - (rows.argmax(axis=0) + 0.5) / len(rows))[rows.max(axis=0) > 250]


def test_a_drag_changes_the_pitch_that_comes_back(browser, daemon):
    plane = own_voice(browser, daemon)
    ActionChains(browser).move_to_element_with_offset(plane, 0, -20).click_and_hold().perform()
    low = daemon.pitch_of("page-1")
    first = shown_pose(browser)
    ActionChains(browser).move_by_offset(0, 70).perform()
    wait_until(lambda: shown_pose(browser) != first, "the gesture to move")
    wait_until(lambda: daemon.pitch_of("page-1") > 1.4 * low, "a higher note")
    high = daemon.pitch_of("page-1")
    assert cents(high, pitch_at(daemon, shown_pose(browser))) < 5
    ActionChains(browser).release().perform()
    wait_until(lambda: daemon.voice("page-1")["level_db"] < -100, "silence")


def test_the_keyboard_plays_and_stops(browser, daemon):
    own_voice(browser, daemon).send_keys(Keys.DOWN)
    ActionChains(browser).key_down(Keys.SPACE).perform()
    low = daemon.pitch_of("page-1")
    ActionChains(browser).send_keys(Keys.DOWN * 10).perform()
    wait_until(lambda: daemon.pitch_of("page-1") > 1.2 * low, "a higher note")
    ActionChains(browser).key_up(Keys.SPACE).perform()
    browser.find("#stop-all").send_keys(Keys.ENTER)
    browser.find("#empty")
    assert daemon.client.status()["voice_count"] == 0


def test_letters_play_notes_and_the_pad_names_their_pitch(browser, daemon):
    own_voice(browser, daemon).send_keys("x")
    ActionChains(browser).key_down("h").perform()
    assert cents(daemon.pitch_of("page-1"), 1760) < 2
    browser.shows("#hertz", "1760 Hz")
    ActionChains(browser).key_up("h").perform()
    daemon.await_silence("page-1")


def test_a_key_plays_for_as_long_as_it_is_held_wherever_the_focus_is(browser, daemon):
    own_voice(browser, daemon)
    daemon.client.set("page-1", hold_s=4)
    ActionChains(browser).key_down("h").perform()
    assert cents(daemon.pitch_of("page-1"), 880) < 2
    time.sleep(5)
    assert cents(daemon.pitch_of("page-1"), 880) < 2
    daemon.client.set("page-1", hold_s=0)
    browser.refresh()
    daemon.await_silence("page-1")
    ActionChains(browser).key_up("h").perform()


def test_a_held_key_does_not_undo_a_stop(browser, daemon):
    own_voice(browser, daemon)
    ActionChains(browser).key_down("h").perform()
    assert cents(daemon.pitch_of("page-1"), 880) < 2
    browser.find("#stop-all").click()
    time.sleep(1.5)
    ActionChains(browser).key_up("h").perform()
    browser.find("#empty")
    assert daemon.client.status()["voice_count"] == 0


def test_a_held_key_does_not_undo_a_stop_by_osc(browser, daemon):
    own_voice(browser, daemon)
    ActionChains(browser).key_down("h").perform()
    assert cents(daemon.pitch_of("page-1"), 880) < 2
    daemon.client.stop("page-1")
    time.sleep(1.5)
    ActionChains(browser).key_up("h").perform()
    assert daemon.client.status()["voice_count"] == 0


@pytest.mark.parametrize("settings", [{"beta_offset": -0.4}, {"model": "physical"}])
def test_the_readout_is_the_pitch_that_is_heard(browser, daemon, settings):
    own_voice(browser, daemon)
    daemon.client.set("page-1", hold_s=0, **settings)
    if "model" in settings:
        daemon.client.hold("page-1", pitch=1500)
    else:
        daemon.client.gesture("page-1", -0.01, -0.1)
    heard = daemon.pitch_of("page-1")
    assert cents(float(browser.find("#hertz", "Hz").text.split()[0]), heard) < 5


def test_a_voice_keeps_its_settings_through_a_song_a_stop_and_a_file(browser, daemon, tmp_path):
    def gamma(name):
        return (daemon.voice(name) or {"settings": {}})["settings"].get("gamma")
    browser.execute_cdp_cmd("Browser.setDownloadBehavior",
                            {"behavior": "allow", "downloadPath": str(tmp_path)})
    own_voice(browser, daemon)
    browser.execute_script("document.querySelector('[name=gamma]').closest('details').open = true")
    browser.enter("gamma", "31000")
    browser.shows(".setting.changed", "gamma")
    browser.press("▶ zebra-finch")
    browser.shows("#refusal", "The song has its own gamma")
    browser.press("Put mine back")
    wait_until(lambda: browser.find("[name=gamma]").get_property("value") == "31000", "my gamma")
    browser.fits("live")
    browser.press("Save")
    wait_until((tmp_path / "page-1.toml").exists, "the voice file")

    browser.press("Stop all")
    browser.find("#empty")
    browser.press("New voice")
    browser.shows("#chosen-name", "page-2")
    assert gamma("page-2") != 31000
    browser.find_element("id", "voice-file").send_keys(str(tmp_path / "page-1.toml"))
    wait_until(lambda: gamma("page-2") == 31000, "the loaded voice")
    browser.press("Resume page-1")
    wait_until(lambda: gamma("page-1") == 31000, "the stopped voice")


def test_what_is_typed_is_what_is_set(browser, daemon):
    own_voice(browser, daemon)
    field = browser.find("[name=shift_cents]")
    field.send_keys(Keys.CONTROL + "a" + Keys.NULL, "10", Keys.ENTER, "2")
    time.sleep(1)
    field.send_keys(",5", Keys.ENTER)
    wait_until(lambda: daemon.voice("page-1")["settings"]["shift_cents"] == 2.5, "the setting")


def test_a_token_in_the_address_may_have_any_sign_but_an_escape(browser, start):
    refused = start("syrinxd", "--audio", "none", "--port", 0, "--web-token", "%41-sixteen-letters")
    assert refused.wait(60) == 2 and "no % is followed" in refused.said()
    token = 'a%xb%"<>`-sixteen-letters'
    browser.get(page_of(Daemon(start, "--web-token", token)) + "#token=" + token)
    browser.shows("#link", "Live")


@pytest.mark.parametrize("verb", ["stream", "render"])
def test_a_song_from_a_rig_shows_in_the_sonogram(browser, daemon, verb):
    browser.get(page_of(daemon))
    daemon.client.set("bird", tract="none")
    browser.shows("#chosen-name", "bird")
    song = np.repeat([2000, 6000], 300)

    def shown():
        getattr(daemon.client, verb)("bird", song, "pitch", 1000)
        khz = brightest_khz(browser)
        near = [np.sum(np.abs(khz - note) < 0.2) for note in (2, 6)]
        return min(near) >= 4 and sum(near) > 0.8 * len(khz)
    wait_until(shown, "both notes in the sonogram")
    browser.shows(".voice", "gaps")
    browser.shows("#quantiles", verb)
    assert not browser.find("#songs button").is_enabled()


def test_a_newcomer_hears_a_bird_with_one_click(browser, daemon):
    browser.get(page_of(daemon))
    browser.execute_script("""
        window.heard = [];
        const {start} = AudioBufferSourceNode.prototype;
        AudioBufferSourceNode.prototype.start = function (when) {
          if (this.context.state === 'running') heard.push(...this.buffer.getChannelData(0));
          start.call(this, when);
        };""")
    browser.find("#hear").click()

    def has_the_stack():
        sound = np.array(browser.execute_script("return heard.slice(-96000)"))
        parts = [sound[i:i + 2400] for i in range(0, len(sound) - 2400, 1200)]
        return any(sounds_throughout(part) and cents(pitch_hz(part, 48000), 665) < 30
                   for part in parts)
    wait_until(has_the_stack, "the zebra finch's stack")
    browser.shows("#delayed", "delayed")


def test_a_setting_reaches_the_sound_and_the_log_and_a_refusal_stays_text(browser, start, tmp_path):
    daemon = Daemon(start, "--record", tmp_path / "record")
    daemon.client.set("a", hold_s=0)
    daemon.client.gesture("a", -0.15, -1)
    browser.get(page_of(daemon))
    field = browser.find("[name=shift_cents]")
    field.send_keys(Keys.CONTROL + "a" + Keys.NULL, "<img src=x>", Keys.ENTER)
    browser.shows("#refusal", "got '<img src=x>'")
    assert not browser.find_elements("css selector", "#refusal *")
    field.send_keys(Keys.CONTROL + "a" + Keys.NULL, "200", Keys.ENTER)
    wait_until(lambda: daemon.voice("a")["settings"]["shift_cents"] == 200, "the setting")
    assert cents(daemon.pitch_of("a"), reference_hz(-1)) == pytest.approx(200, abs=1)
    browser.shows("#daemon", "GB free")
    daemon.stop()
    (run,) = syrinx.load_record(tmp_path / "record").runs
    assert {"key": "shift_cents", "value": 200}.items() <= [
        event for event in run.events if event["event"] == "set"][-1].items()


def test_a_voice_that_stops_hands_the_controls_to_no_other(browser, daemon):
    daemon.client.set("test", hold_s=0)
    browser.get(page_of(daemon))
    browser.find("[name=mask_db]").send_keys(Keys.CONTROL + "a" + Keys.NULL, "-10")
    daemon.client.set("cage", hold_s=0)
    daemon.client.stop("test")
    browser.shows("#warning", "has stopped")
    ActionChains(browser).send_keys(Keys.ENTER).perform()
    assert not browser.find("#stop").is_enabled()
    browser.find(".voice").click()
    browser.shows("#chosen-name", "cage")
    assert [(voice["name"], voice["settings"]["mask_db"])
            for voice in daemon.client.status()["voices"]] == [("cage", "none")]


def test_stop_all_holds_against_a_rig_until_it_is_resumed(browser, start, daemon, tmp_path):
    (tmp_path / "a.csv").write_text("time,pitch\n0,2000\n100,2000\n")
    start("syrinx", "play", tmp_path / "a.csv", "--server", daemon.address, "--name", "a",
          "--set", "gain_db=-10")
    browser.get(page_of(daemon))
    browser.shows(".voice", "stream")
    browser.find("#stop-all").click()
    browser.shows("#stopped", "Resume a")
    wait_until(lambda: (daemon.voice("a") or {"source": "none"})["source"] == "none", "the stop")
    browser.refresh()
    browser.find("#stopped button").click()
    assert cents(daemon.pitch_of("a"), 2000) < 1
    assert daemon.voice("a")["settings"]["gain_db"] == -10
    browser.find(".voice").click()
    browser.shows("#how", "A rig")


def test_it_asks_for_the_token_and_finds_a_daemon_that_comes_back(browser, start):
    flags = ["--web-port", free_port(), "--web-token", "sixteen-letters!"]
    daemon = Daemon(start, *flags)
    browser.get(page_of(daemon))
    browser.find("#token").send_keys("wrong", Keys.ENTER)
    browser.shows("#wrong-token", "wrong")
    browser.find("#token").send_keys(Keys.BACKSPACE * 5, "sixteen-letters!", Keys.ENTER)
    browser.shows("#link", "Live")
    daemon.stop()
    browser.shows("#link", "Reconnecting")
    browser.shows("#alarm", "No answer")
    Daemon(start, *flags, "--web", "read-only").client.hold("later", pitch=900)
    browser.shows("#chosen-name", "later")
    browser.shows("#how", "read-only")
    assert not browser.find("[name=shift_cents]").is_enabled()
    assert browser.execute_script("return document.documentElement.scrollHeight") <= 680
