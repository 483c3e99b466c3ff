"""The Python package against the real daemon."""

import csv
import gzip
import os
import shutil
import socket
import sys
import threading

import numpy as np
import pytest
import soundfile

from programs import ROOT, Daemon, cents, free_port, pitch_hz, reference_hz, syrinx
from syrinx.link import decode, encode

SWEEP = np.column_stack([np.full(400, -0.15), np.linspace(-0.1, -3, 400)]).astype("f4")


def test_pip_installs_it_with_its_types(start, tmp_path):
    shutil.copytree(ROOT / "clients/python", tmp_path / "source")
    start(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation",
          "--target", tmp_path / "site", tmp_path / "source").output()
    found = start(sys.executable, "-c", "import syrinx; print(syrinx.Client, syrinx.__file__)",
                  cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(tmp_path / "site")}).output()
    assert str(tmp_path / "site") in found.decode()
    assert (tmp_path / "site/syrinx/py.typed").exists()


@pytest.mark.parametrize("rate", [1000, 3125, 44150])
def test_render_equals_the_command(start, daemon, tmp_path, rate):
    np.savetxt(tmp_path / "in.csv", SWEEP, delimiter=",", header="alpha,beta", comments="")
    start("syrinx", "render", tmp_path / "in.csv", "--input-rate", rate, "-o", tmp_path / "out.wav",
          "--set", "trachea_cm=2.1", "--set", "preset=sitt2010").output()
    daemon.client.set("a", trachea_cm=np.float64(2.1), preset="sitt2010")
    for _ in range(2):
        sound = daemon.client.render("a", SWEEP, "alpha:beta", rate)
        assert np.array_equal(sound.samples, soundfile.read(tmp_path / "out.wav", dtype="f4")[0])


def test_a_stream_comes_back_to_a_subscriber_and_out_of_the_record(start, tmp_path):
    daemon = Daemon(start, "--record", tmp_path / "records", "--rotate-s", 1)
    frames = np.tile(np.float32([-0.15, -1]), (1500, 1))
    daemon.client.set("bird", gain_db=-6, stream_delay_ms=1000)
    with daemon.client.subscribe("bird") as audio:
        daemon.client.stream("bird", frames, "alpha:beta", 1000)
        heard = audio.read(1.5)
    assert heard.lost == 0
    assert cents(pitch_hz(heard.samples[-4800:], heard.rate), reference_hz(-1)) < 1
    daemon.stop()

    with open(max((tmp_path / "records").glob("*/log-*")), "a") as log:
        log.write('nonsense\n{"event": "cut sh')
    with pytest.warns(UserWarning, match="left out"):
        (run,) = syrinx.load_record(tmp_path / "records").runs
    assert (run.voice, run.settings["gain_db"], run.trials) == ("bird", -6, [])
    assert len(run.audio.files) > 1
    assert np.array_equal(run.audio.read(heard.first, 72000)[:, 0], heard.samples)
    assert np.isnan(run.audio.read(run.audio.first - 2, 3)[:, 0]).tolist() == [True, True, False]
    assert run.inputs[0].layout == ["alpha", "beta"]
    assert np.array_equal(run.inputs[0].read(), frames)
    assert run.gestures()["beta"].min() == -1


def test_a_lost_packet_is_counted_and_keeps_its_place_across_the_wrap():
    with socket.socket(type=socket.SOCK_DGRAM) as mock:
        mock.bind(("127.0.0.1", 0))

        def answer():
            _, client = mock.recvfrom(100)
            for index in [2**24 - 2, 2, 0, 4]:
                mock.sendto(encode("/voice/a/audio", index, 8, np.ones(2, "<f4").tobytes()), client)

        threading.Thread(target=answer).start()
        with syrinx.Client(f"127.0.0.1:{mock.getsockname()[1]}").subscribe("a") as audio:
            sound = audio.read(1)
    assert (sound.samples.tolist(), sound.lost) == ([1, 1, 0, 0, 1, 1, 1, 1], 2)


def test_errors_name_their_cause(daemon, tmp_path):
    with pytest.raises(syrinx.Refused, match="did you mean 'gamma'"):
        daemon.client.set("a", gama=1)
    with pytest.raises(syrinx.Refused, match="finite"):
        daemon.client.render("a", [np.nan], "pitch", 1000)
    with pytest.raises(ValueError, match=r"\(frames, 2\)"):
        daemon.client.render("a", SWEEP.T, "alpha:beta", 1000)
    with pytest.raises(syrinx.NoAnswer, match="is syrinxd running"):
        syrinx.Client(f"127.0.0.1:{free_port(socket.SOCK_DGRAM)}").ping()
    with pytest.raises(ValueError, match="found 0"):
        syrinx.load_record(tmp_path)
    whole = encode("/a", 1, "text", b"12345")
    for size in range(len(whole) - 3):
        with pytest.raises(ValueError):
            decode(whole[:size])


@pytest.mark.parametrize("release, counts",
                         [("0.1.0", [13, 10]), ("0.2.0", [3, 1]), ("0.3.0", [5, 2])])
def test_a_released_record_has_the_rows_of_its_report(start, tmp_path, release, counts):
    record = shutil.copytree(ROOT / "tests/releases" / release / "record", tmp_path / "record")
    start("syrinx", "report", record, "-o", tmp_path / "report").output()
    plain = syrinx.load_records(record)
    assert [len(plain.renditions), len(plain.trials)] == counts
    for name in ["renditions", "trials"]:
        printed = csv.DictReader((tmp_path / f"report/{name}.csv").read_text().splitlines())
        for row, cells in zip(getattr(plain, name), printed, strict=True):
            for key in (row.keys() & cells.keys()) - {"utc"}:
                if isinstance(row[key], str):
                    assert row[key] == cells[key], key
                else:
                    assert (row[key] or 0) == pytest.approx(float(cells[key] or 0), rel=1e-5), key

    (log,) = record.glob("*/log-*.jsonl")
    log.with_suffix(".jsonl.gz").write_bytes(gzip.compress(log.read_bytes()))
    log.unlink()
    assert syrinx.load_records(record).trials == plain.trials
