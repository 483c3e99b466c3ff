"""The page of a daemon that has birds, where a wrong click would reach an animal."""

import pytest

from programs import Daemon, wait_until
from web import page_of

CAGE = """
[voice.cage{n}]
output = {n}
mute = "both"
[voice.cage{n}.experiment]
duration_ms = 50
trigger = {{on = "osc"}}
alteration = {{mask_db = -24}}
phase = [{{kind = "baseline", trials = 20}}, {{kind = "hold"}}]
"""


@pytest.fixture
def rig(start, tmp_path, browser):
    (tmp_path / "rig.toml").write_text(CAGE.format(n=1) + CAGE.format(n=2))
    daemon = Daemon(start, config=tmp_path / "rig.toml")
    browser.get(page_of(daemon))
    return daemon


def choose_second(browser):
    browser.find(".voice + .voice").click()
    browser.shows("#chosen-name", "cage2")


def paused(daemon):
    return daemon.client.status().get("stopped_experiments", [])


def test_it_guesses_no_cage_and_keeps_the_choice_over_a_reload(browser, rig):
    browser.shows(".voice", "phase 1 of 2: baseline, 0 of 20 trials")
    assert not browser.find_element("id", "controls").is_displayed()
    choose_second(browser)
    browser.refresh()
    browser.shows("#chosen-name", "cage2")


def test_one_cage_is_paused_and_resumed(browser, rig):
    choose_second(browser)
    browser.find("#pause", "Pause").click()
    browser.shows(".voice + .voice", "paused")
    assert paused(rig) == ["cage2"]
    browser.find("#pause", "Resume").click()
    wait_until(lambda: not paused(rig), "the experiment to go on")


def test_after_stop_all_no_song_reaches_a_cage_and_each_resumes_alone(browser, rig):
    browser.find(".voice")
    browser.find("#stop-all").click()
    browser.find("#hear").click()
    wait_until(lambda: (rig.voice("page-1") or {}).get("source") == "song", "the song")
    assert rig.voice("page-1")["settings"]["output"] == "none"
    browser.find("#stopped button", "Resume cage1").click()
    browser.shows(".voice", "cage1")
    assert paused(rig) == ["cage2"]


def test_noise_is_asked_about_and_flagged_until_it_is_off(browser, rig):
    choose_second(browser)
    assert not browser.find_elements("css selector", ".setting.changed")
    browser.enter("mask_db", "0")
    browser.switch_to.alert.dismiss()
    assert rig.voice("cage2")["settings"]["mask_db"] == "none"
    browser.enter("mask_db", "-40")
    browser.switch_to.alert.accept()
    browser.shows(".voice + .voice", "changed by hand: mask_db")
    browser.enter("mask_db", "off")
    wait_until(lambda: rig.voice("cage2")["settings"]["mask_db"] == "none", "silence")
    rig.client.set("cage2", mute="none")
    browser.shows(".setting.changed", "mute")
