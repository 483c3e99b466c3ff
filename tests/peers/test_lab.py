"""What the page can and cannot do to the lab's folder."""

import hashlib
import json
import os
from pathlib import Path
from urllib.parse import urlencode

import pytest

from programs import Daemon, wait_until
from web import ask

CAGE = '[voice.pip]\nmute = "both"\n'
EXPERIMENT = CAGE + "[voice.pip.experiment]\nduration_ms = 9\nalteration.mask_db = -30\n"
LABELS = "onset_s,offset_s,label\n0.1,0.2,a\n"


@pytest.fixture
def lab(start, tmp_path):
    daemon = Daemon(start, "--lab", tmp_path / "lab")
    daemon.folder = tmp_path / "lab"
    return daemon


def post(daemon, route, body=" ", **query):
    status, text = ask(daemon, f"/api/lab/{route}?{urlencode(query)}", body)
    return status, text.decode()


def version(text):
    return hashlib.sha256(text.encode()).hexdigest()


def test_it_touches_nothing_outside_its_folder(lab, tmp_path):
    (tmp_path / "secret.csv").write_text(LABELS)
    (lab.folder / "songs/pip").mkdir(parents=True)
    (lab.folder / "songs/out").symlink_to(tmp_path)
    (lab.folder / "songs/pip/a.csv").symlink_to(tmp_path / "secret.csv")
    (lab.folder / "songs/pip/b.csv").symlink_to(tmp_path / "new.csv")
    before = sorted(tmp_path.iterdir())
    for name in ["../secret.csv", "songs/../../secret.csv", str(tmp_path / "secret.csv"),
                 "songs/out/secret.csv", "songs/pip/a.csv", "songs/pip/b.csv", "songs/out/new.csv",
                 ".written-by-the-page", "records/a/log.csv", "songs/pip/a\0.csv"]:
        assert ask(lab, f"/api/lab/file?{urlencode({'name': name})}")[0] == 400, name
        for replaces in ("", version(LABELS)):
            assert post(lab, "file", "x", name=name, replaces=replaces, set_aside=1)[0] == 400, name
    for query in [{"bird": "out", "step": "label"}, {"bird": "../x", "step": "list"},
                  {"bird": "pip", "step": "play"},
                  {"bird": "pip", "step": "rehearse", "phase": "1 -o x"}]:
        assert post(lab, "run", **query)[0] == 400, query
    assert sorted(tmp_path.iterdir()) == before
    assert (tmp_path / "secret.csv").read_text() == LABELS


@pytest.mark.parametrize("text", [
    EXPERIMENT + 'state_file = "../../x.state.json"', EXPERIMENT + 'send_to = "localhost:9"',
    EXPERIMENT + 'alteration.stimulus = ["../sounds/../../x.wav"]', CAGE + 'voice_file = "x"',
    EXPERIMENT + 'trigger.detector = "~/x.detector"', CAGE + "[voice.other]\ngain_db = 9",
    "port = 9\n" + CAGE])
def test_a_configuration_from_the_page_names_no_other_file_host_or_voice(lab, text):
    for folder in ("birds", "designs"):
        status, reason = post(lab, "file", text, name=f"{folder}/pip.toml")
        assert status == 400 and "the page may not give" in reason


def test_a_configuration_that_is_refused_is_put_back(lab):
    assert post(lab, "file", CAGE, name="birds/pip.toml")[0] == 200
    status, reason = post(lab, "file", CAGE + "output = 7", name="birds/pip.toml",
                          replaces=version(CAGE))
    assert status == 400 and "--channels" in reason
    assert (lab.folder / "birds/pip.toml").read_text() == CAGE
    assert post(lab, "file", EXPERIMENT, name="birds/pip.toml", replaces=version(CAGE))[0] == 200
    wait_until(lambda: "experiment" in (lab.voice("pip") or {}), "the experiment")
    assert lab.client.status()["alarms"] == []


@pytest.mark.parametrize("name, mine, new, asks", [
    ("birds/pip.toml", CAGE + "# By the window.\n", CAGE, True),
    ("songs/pip/1.wav.csv", "onset_s,offset_s,label,remark\n0.1,0.2,a,hoarse\n", LABELS, True),
    ("songs/pip/1.wav.csv", LABELS + "0.3,0.4,b\n", LABELS, False)])
def test_what_a_person_wrote_is_never_lost(lab, name, mine, new, asks):
    (lab.folder / name).parent.mkdir(parents=True)
    (lab.folder / name).write_text(mine)
    for stale in ("", version(new)):
        assert post(lab, "file", new, name=name, replaces=stale, set_aside=1)[0] == 400
    assert (post(lab, "file", new, name=name, replaces=version(mine))[0] == 409) == asks
    if asks:
        assert (lab.folder / name).read_text() == mine
        assert post(lab, "file", new, name=name, replaces=version(mine), set_aside=1)[0] == 200
    assert (lab.folder / name).read_text() == new
    assert [path.read_text() for path in lab.folder.glob(f"history/{name}*")] == [mine]


def test_it_obeys_the_token_and_read_only(start, tmp_path):
    token = "sixteen-letters!"
    daemon = Daemon(start, "--lab", tmp_path / "lab", "--web-token", token, "--web", "read-only")
    assert ask(daemon, "/api/lab")[0] == 401
    assert ask(daemon, "/api/lab", Authorization=f"Bearer {token}")[0] == 200
    for route in ("file?name=birds/pip.toml", "run?bird=pip&step=list", "start?bird=pip", "remove"):
        assert ask(daemon, f"/api/lab/{route}", CAGE, Authorization=f"Bearer {token}")[0] == 403
    assert [path.name for path in (tmp_path / "lab").iterdir()] == ["records"]


def test_a_command_runs_last_in_line_and_ends_with_the_daemon(lab):
    (lab.folder / "designs").mkdir()
    os.mkfifo(lab.folder / "designs/pip.toml")  # So that the rehearsal waits.
    assert post(lab, "run", bird="pip", step="rehearse", phase=1)[0] == 204
    (child,) = [int(each) for children in Path(f"/proc/{lab.program.pid}/task").glob("*/children")
                for each in children.read_text().split()]
    assert os.sched_getscheduler(child) == os.SCHED_IDLE
    assert post(lab, "run", bird="pip", step="rehearse", phase=1)[0] == 400
    assert post(lab, "run", bird="pip", step="learn")[0] == 204
    wait_until(lambda: json.loads(ask(lab, "/api/lab?bird=pip")[1])["steps"]["learn"]["at"], "it")
    result = json.loads((lab.folder / "steps/pip/learn.json").read_text())
    assert result["command"] == "syrinx learn songs/pip -o detectors/pip/001.detector"
    assert "expected sound files" in result["error"]
    lab.stop()
    assert not Path(f"/proc/{child}").exists()
