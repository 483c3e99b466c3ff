"""From an empty cage to its report in Chromium alone. The real daemon has a simulated card, whose
first input hears a synthetic bird."""

import csv
import json

import numpy as np
import soundfile
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from cards import Card
from programs import Daemon, syrinx, wait_until
from sound_checks import ROOMY
from web import page_of


def make_songs(start, folder):
    folder.mkdir()
    for i in range(10):
        start("syrinx", "sing", "zebra-finch", "--set", f"shift_cents={i * 37 % 61 - 30}",
              "-o", folder / f"{i}.wav").output()
    return sorted(folder.iterdir())


def labels_in(song):
    with open(f"{song}.csv") as file:
        return list(csv.DictReader(file))


def names_in(song):
    return [row["label"] for row in labels_in(song)]


def add_bird(browser, name):
    browser.press("Add a bird")
    browser.enter("name", name)
    browser.shows("#bird-name", name)


def correct_labels(browser, song):
    first = labels_in(song)
    stack = max(first, key=lambda row: 0.07 < float(row["offset_s"]) - float(row["onset_s"]))
    other = next(name for name in names_in(song) if name not in (stack["label"], "-"))
    browser.enter(f"kind-{other}", stack["label"])
    wait_until(lambda: other not in names_in(song), "the merge")
    browser.press("Undo")
    wait_until(lambda: labels_in(song) == first, "the merge to be undone")

    browser.find(".syllable").click()
    edge = browser.find(".edge.offset_s")
    ActionChains(browser).drag_and_drop_by_offset(edge, -5, 0).perform()
    wait_until(lambda: labels_in(song) != first, "the edge to move")
    assert round(float(first[0]["offset_s"]) - float(labels_in(song)[0]["offset_s"]), 3) == 0.01
    browser.find("#undo:enabled")
    browser.enter("kind", "intro")
    wait_until(lambda: names_in(song)[0] == "intro", "the correction")
    browser.fits("3-labels")
    for wanted in (lambda: names_in(song)[0] != "intro", lambda: labels_in(song) == first):
        browser.press("Undo")
        wait_until(wanted, "a correction to be undone")
    browser.enter(f"kind-{stack['label']}", "stack")
    wait_until(lambda: "stack" in names_in(song), "the new name")


def test_a_whole_experiment(start, alsa, browser, tmp_path):
    songs = make_songs(start, tmp_path / "mine")
    room = np.concatenate([np.r_[np.zeros(110000), soundfile.read(each)[0]] for each in songs])
    room += np.random.default_rng(1).normal(0, 2e-4, len(room))
    alsa.configure(cards=[card := Card("3", room=room, cable_gain=0)])
    lab = tmp_path / "lab"
    flags = ["--lab", lab, "--device", "hw:0", "--inputs", 2, *ROOMY]
    daemon = Daemon(start, *flags, audio="alsa")
    browser.get(page_of(daemon))
    browser.find("[name=name]")
    browser.fits("0-new")
    add_bird(browser, "pip")
    wait_until(lambda: -40 < (daemon.voice("pip") or {}).get("microphone_db", -99), "its song")
    browser.shows("#microphone", "dBFS")
    browser.press("Beep in this cage")
    browser.agree("output 1")
    browser.shows("#step code", "syrinx identify --output 1")
    card.await_sound()
    browser.fits("1-cage")

    browser.press("2 Songs")
    browser.shows("#song-count", "0 songs")
    wait_until(lambda: daemon.client.status()["uptime_s"] > 14, "a few songs")
    browser.enter("most", "2", Keys.TAB)
    browser.press("Collect songs")
    browser.shows("#song-count", "2 songs")
    upload = browser.find_element("css selector", "#step input[type=file]")
    upload.send_keys("\n".join(map(str, songs[:8])))
    browser.shows("#song-count", "10 songs")
    browser.find(".song canvas")
    browser.press("▶ Hear")
    browser.find(".song .cursor")
    browser.fits("2-songs")

    browser.press("3 Labels")
    browser.press("Sort new songs into kinds")
    browser.shows("#labelled", "10 of 10")
    correct_labels(browser, lab / "songs/pip/0.wav")
    browser.press("2 Songs")
    browser.find(".song canvas")
    browser.find_element("css selector", "#step input[type=file]").send_keys(str(songs[8]))
    browser.shows("#song-count", "11 songs")
    browser.press("3 Labels")
    browser.press("Sort new songs into kinds")
    browser.shows("#labelled", "11 of 11")
    assert names_in(lab / "songs/pip/8.wav") == names_in(lab / "songs/pip/0.wav")

    browser.press("4 Detector")
    browser.press("Train a detector")
    browser.find("progress[value]")
    browser.shows(".sheet", "stack", seconds=300)
    browser.find("#step img")
    browser.fits("4-detector")

    browser.press("5 Experiment")
    Select(browser.find("[name=label]")).select_by_value("stack")
    browser.fits("5-design")
    Select(browser.find("[name=design]")).select_by_value("sequence")
    browser.enter("baseline", "0", Keys.TAB)
    browser.press("Rehearse on its songs")
    browser.shows("#rehearsed", "of stack", seconds=120)
    browser.find(".song canvas")
    assert browser.execute_script("""
        const {left} = document.querySelector('.trial').getBoundingClientRect();
        return [...document.querySelectorAll('.syllable')].find(
          each => each.getBoundingClientRect().right > left).textContent""") == "stack"
    browser.fits("5-rehearsal")
    browser.press("Start the experiment")
    browser.agree("will sound on output 1")
    wait_until(lambda: daemon.voice("pip").get("experiment", {}).get("trials", 0) > 3, "trials")

    daemon.client.set("pip", gain_db=-3)
    add_bird(browser, "squeak")
    wait_until(lambda: daemon.voice("squeak"), "the second bird")
    assert [daemon.voice("squeak")["settings"][key] for key in ("input_sound", "output")] == [2, 2]
    assert daemon.voice("pip")["settings"]["gain_db"] == -3
    browser.find("#birds .voice", "pip").click()
    browser.press("Watch")
    browser.shows("#targets", "stack")
    browser.fits("watch")
    browser.press("Birds")
    browser.press("5 Experiment")
    browser.enter("noise_db", "-30", Keys.TAB)
    browser.press("Change the experiment")
    browser.agree("next bout")
    wait_until(lambda: daemon.voice("pip")["settings"]["gain_db"] == 0, "the change")
    browser.press("Pause")
    browser.shows("#bird-facts", "paused")
    sung = browser.find("#bird-facts", "sung").text
    trials = daemon.voice("pip")["experiment"]["trials"]
    assert trials > 3

    daemon.stop()
    daemon = Daemon(start, *flags, audio="alsa")
    browser.get(page_of(daemon))
    browser.find("#birds .voice", "pip").click()
    browser.shows("#bird-facts", sung)
    browser.press("End the experiment")
    browser.agree("End the experiment of pip")
    browser.shows("#bird-facts", "collecting songs")
    browser.press("6 Report")
    browser.press("Make the report")
    browser.switch_to.frame(browser.find("iframe"))
    assert wait_until(lambda: browser.find("img").get_property("naturalWidth"), "a figure")
    browser.switch_to.default_content()
    browser.fits("6-report")

    assert len(syrinx.load_records(lab / "records").trials) == trials
    shown = browser.find("#step code").text
    again = json.loads(start(*shown.split(), "--json", cwd=lab).output())
    assert again["birds"]["pip"]["trials"] == trials
    assert len(list((lab / "history/birds").iterdir())) == 3


def test_each_design_of_the_form_is_one_that_runs(start, browser, tmp_path):
    lab = tmp_path / "lab"
    for folder in ("songs/pip", "detectors/pip", "sounds"):
        (lab / folder).mkdir(parents=True)
    start("syrinx", "sing", "zebra-finch", "-o", lab / "sounds/tutor.wav").output()
    start("syrinx", "sing", "zebra-finch", "-o", lab / "songs/pip/0.wav").output()
    (lab / "songs/pip/1.wav").write_bytes((lab / "songs/pip/0.wav").read_bytes())
    start("syrinx", "label", "songs/pip", "-o", "songs/pip", cwd=lab).output()
    start("syrinx", "learn", "songs/pip", "--effort", 0.05, "-o", "detectors/pip/mine.detector",
          cwd=lab).output()
    daemon = Daemon(start, "--lab", lab, "--channels", 3)
    browser.get(page_of(daemon))
    add_bird(browser, "pip")
    browser.press("5 Experiment")
    for design, key in [("pitch", "pitch_below_percentile"), ("duration", "duration_below"),
                        ("interval", "interval_below"), ("level", "level_below"),
                        ("sequence", "catch_bout_share"), ("context", "cue_output"),
                        ("immediate", "catch_share = 0.5"), ("tutoring", "quota")]:
        Select(browser.find("[name=design]")).select_by_value(design)
        if design == "context":
            browser.enter("first_light", "2", Keys.TAB)
            browser.enter("second_light", "3", Keys.TAB)
        browser.press("Start the experiment")
        browser.agree("After the baseline")
        browser.shows("#bird-facts", "baseline")
        assert key in (lab / "birds/pip.toml").read_text()
        browser.press("End the experiment")
        browser.agree("End")
        wait_until(lambda: "baseline" not in browser.find("#bird-facts").text, "its end")

    mine = (lab / "designs/pip.toml").read_text() + "# Measured at the perch.\n"
    (lab / "designs/pip.toml").write_text(mine)
    browser.refresh()
    browser.shows("#step pre", "at the perch")
    browser.press("Start the experiment")
    browser.agree("Start")
    browser.shows("#bird-facts", "baseline")
    assert (lab / "birds/pip.toml").read_text() == (lab / "designs/pip.toml").read_text() == mine
