"""An experiment as its user meets it: tried with a recording, watched on the page, and read."""

import json

import numpy as np
import pytest
import soundfile

import syrinx
from browser import Browser
from programs import Daemon, wait_until
from web import page_of

EXPERIMENT = """mute = "both"
[voice.bird.experiment]
duration_ms = 30
alteration.mask_db = -20
trigger = {after_onset_ms = 30, pitch_below_hz = 3000}
"""


@pytest.fixture
def song(tmp_path):
    """Four whistles, of which the first and the third are low."""
    time = np.arange(4800) / 48000
    notes = [0.1 * np.sin(2 * np.pi * hz * time) for hz in (2900, 3100, 2950, 3050)]
    sound = np.concatenate([part for note in notes for part in (np.zeros(9600), note)])
    soundfile.write(tmp_path / "song.wav", np.pad(sound, (0, 9600)), 48000)
    return tmp_path / "song.wav"


def play(start, daemon, song, *flags):
    return json.loads(
        start("syrinx", "play", song, "--server", daemon.address, "--json", *flags).output())


def test_a_recording_tries_the_rig_and_python_reads_it_across_a_restart(start, song, tmp_path):
    for _ in range(2):
        daemon = Daemon(start, "--record", tmp_path / "records", bird=EXPERIMENT)
        passed_by = play(start, daemon, song, "--layout", "sound")
        assert "--experiment does that" in passed_by["warnings"][-1]
        with daemon.client.subscribe("bird"):  # With no card, only a listener hears a trial.
            tried = play(start, daemon, song, "--experiment")
            daemon.client.stream("bird", soundfile.read(song)[0], "sound", 48000)
            wait_until(lambda: daemon.voice("bird")["idle_s"] > 0.5, "the song to end")
        assert tried["trials"] == 2
        assert not any("gate" in warning for warning in tried.get("warnings", []))
        wait_until(lambda: daemon.voice("bird"), "the experiment to go on")
        daemon.stop()
    with pytest.raises(ValueError, match="load_records"):
        syrinx.load_record(tmp_path / "records")
    records = syrinx.load_records(tmp_path / "records")
    assert [row["hit"] for row in records.renditions] == [True, False] * 4
    assert [(row["trial"], row["duration_ms"]) for row in records.trials] == [
        (number, 30) for number in (1, 2, 3, 4)]

    for _ in range(2):  # A lab makes it again each day.
        start("syrinx", "report", tmp_path / "records", "-o", tmp_path / "report").output()
    table = np.genfromtxt(tmp_path / "report/renditions.csv", delimiter=",", names=True)
    assert sorted(set(table["experiment"])) == [1, 2]  # The tests are kept apart.
    assert table["pitch_hz"][table["experiment"] == 1] == pytest.approx(
        [row["pitch_hz"] for row in records.renditions], abs=0.01)
    with Browser() as browser:
        browser.get((tmp_path / "report/report.html").as_uri())
        widths = browser.execute_script("return [...document.images].map(i => i.naturalWidth)")
        assert len(widths) == 14 and min(widths) > 0
        assert browser.script_errors() == []


@pytest.mark.parametrize("withheld", [[], ["*/api/plane*"]])
def test_the_page_shows_a_muted_birds_own_song_and_its_day(start, song, withheld):
    daemon = Daemon(start, bird=EXPERIMENT)
    with Browser() as browser:
        def drawn():
            return set(browser.execute_script("return [...drawn]"))

        browser.execute_cdp_cmd("Network.enable", {})
        browser.execute_cdp_cmd("Network.setBlockedURLs", {"urls": withheld})
        browser.get(page_of(daemon))
        browser.shows("#targets", "0 sung")
        browser.execute_script("""
            window.drawn = new Set();
            const {fillText} = CanvasRenderingContext2D.prototype;
            CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
              drawn.add(text);
              fillText.call(this, text, ...place);
            };""")
        wait_until(lambda: "now" in drawn(), "the page to watch the voice")
        with daemon.client.subscribe("bird"):
            daemon.client.stream("bird", soundfile.read(song)[0], "sound", 48000)
        browser.shows("#targets", "4 sung, 50% hit, threshold 3000 Hz")
        browser.shows(".voice", "4 sung, 50% hit")
        wait_until(lambda: {"the bird sings", "3050 Hz"} <= drawn(),
                   "the bird's sonogram and its pitch")
        browser.find("#overview").click()
        assert browser.find("#voices").size["width"] > 1200
        browser.find(".voice").click()
        browser.find("#scope")
        assert browser.script_errors() == []
