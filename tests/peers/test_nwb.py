"""An experiment as NWB, read back by pynwb and held to its validator. `./dev check` installs those
into build/nwb/."""

import json
import os

import numpy as np
import pytest
import soundfile

from programs import BUILD, ROOT

ENVIRONMENT = BUILD / "nwb/bin"
WRITE_AND_READ = """
import json, numpy, pynwb, syrinx
syrinx.write_nwb(syrinx.load_records("records"), "bird.nwb", subject={"sex": "M"}, lab="Song lab")
with pynwb.NWBHDF5IO("bird.nwb") as file:
    nwb = file.read()
    def levels(series, table):
        found = []
        for start in table["start_time"][:]:
            own = [each for each in series.values() if each.starting_time <= start][-1]
            first = round((start - own.starting_time) * own.rate)
            found.append([float(own.data[first + a:first + a + 96].std()) for a in (-192, 288)])
        return found
    sung = nwb.intervals["renditions"]
    print(json.dumps({
        "sung": levels(nwb.acquisition, sung), "played": levels(nwb.stimulus, nwb.trials),
        "lengths": (sung["stop_time"][:] - sung["start_time"][:]).tolist(),
        "hits": sung["hit"][:].tolist(), "protocol": json.loads(nwb.protocol),
        "settings": json.loads(nwb.intervals["settings"]["values"][0])["settings"],
        "subject": nwb.subject.subject_id, "start": nwb.session_start_time.isoformat()}))
"""


@pytest.mark.skipif(not ENVIRONMENT.exists(), reason="pynwb is not installed")
def test_sound_renditions_trials_and_settings_line_up_in_a_valid_file(start, tmp_path):
    lengths = [0.05, 0.09, 0.05, 0.09]
    notes = [np.r_[np.zeros(9600), 0.1 * np.sin(np.arange(48000 * each) / 3)] for each in lengths]
    soundfile.write(tmp_path / "song.wav", np.concatenate([*notes, np.zeros(9600)]), 48000)
    (tmp_path / "rig.toml").write_text(
        '[voice.bird]\nmute = "both"\n[voice.bird.experiment]\nduration_ms = 30\n'
        "trigger.duration_below_ms = 70\nalteration.mask_db = -20\n")
    for day in (11, 12):
        start("syrinx", "rehearse", "song.wav", "--config", "rig.toml", "--record", "records",
              "--at", f"2027-03-{day}T12:00", cwd=tmp_path).output()
    found = json.loads(start(ENVIRONMENT / "python", "-B", "-c", WRITE_AND_READ, cwd=tmp_path,
                             env={**os.environ, "PYTHONPATH": ROOT / "clients/python"}).output())
    assert b"no errors found" in start(ENVIRONMENT / "pynwb-validate", "bird.nwb",
                                       cwd=tmp_path).output()

    assert found["lengths"] == pytest.approx(2 * lengths, abs=0.001)
    assert found["hits"] == 4 * [True, False]
    assert np.array(found["sung"])[:, 1] == pytest.approx(0.07, abs=0.005)
    assert np.array(found["played"]) == pytest.approx(np.tile([0, 0.1], (4, 1)), abs=0.015)
    assert found["protocol"]["triggers"][0]["duration_below_ms"] == 70
    assert (found["settings"]["mute"], found["subject"]) == ("both", "bird")
    assert found["start"].startswith("2027-03-1")
