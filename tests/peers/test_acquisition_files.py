"""Intan's, Open Ephys's and Praat's files, against Neo's and Praat's own readings of them."""

import json
import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from neo.rawio import IntanRawIO, OpenEphysBinaryRawIO

from programs import BUILD

RATE = 30000
FRAMES = 60 * 128


def syrinx(*words):
    return subprocess.run([BUILD / "bin/syrinx", *map(str, words)], capture_output=True, text=True,
                          timeout=120)


def passed_through(path, channel, rate, folder, gain_db):
    """The direct path plays a channel as it was read, so two files that agree sound the same."""
    done = syrinx("render", path, "--layout", f"sound={channel}", "--set", "path=direct", "--set",
                  f"gain_db={gain_db}", "--set", "howl_guard=off", "--rate", rate,
                  "-o", folder / "out.wav")
    assert done.returncode == 0, done.stderr
    return soundfile.read(folder / "out.wav")[0]


def assert_reads_as(path, channel, samples, rate, folder):
    gain_db = round(-20 * np.log10(np.abs(samples).max()) - 20)
    soundfile.write(folder / "peer.wav", samples, rate, "FLOAT")
    theirs = passed_through(folder / "peer.wav", 1, rate, folder, gain_db)
    assert theirs.std() > 1e-5
    np.testing.assert_allclose(passed_through(path, channel, rate, folder, gain_db), theirs,
                               atol=1e-5)


def assert_agrees_with_neo(reader, path, names, folder):
    reader.parse_header()
    channels = reader.header["signal_channels"]
    for name in names:
        stream = channels[channels["name"] == name][0]["stream_id"]
        which = {"stream_index": list(reader.header["signal_streams"]["id"]).index(stream),
                 "channel_names": [name]}
        samples = reader.rescale_signal_raw_to_float(reader.get_analogsignal_chunk(**which),
                                                     "float64", **which)
        rate = round(reader.get_signal_sampling_rate(which["stream_index"]))
        assert_reads_as(path, name, samples[:, 0], rate, folder)


def qt_text(text):
    return struct.pack("<I", 2 * len(text)) + text.encode("utf-16-le")


def write_rhd(path, major, board_mode, skipped_frames=0):
    channels = [("A-000", "left", 0, 1), ("A-001", "off", 0, 0), ("A-002", "right", 0, 1),
                ("A-AUX1", "A-AUX1", 1, 1), ("A-VDD1", "A-VDD1", 2, 1), ("ADC-00", "mic", 3, 1),
                ("DIN-00", "DIN-00", 4, 1)]
    data = struct.pack("<Ihhfh6fh2f", 0xC6912702, major, 5 if major == 1 else 0, RATE, *[0] * 10)
    data += qt_text("a note") + 2 * qt_text("") + struct.pack("<hh", 0, board_mode)
    data += (qt_text("n/a") if major > 1 else b"") + struct.pack("<h", 1)
    data += qt_text("Port A") + qt_text("A") + struct.pack("<3h", 1, len(channels), 3)
    for native, custom, signal, enabled in channels:
        data += qt_text(native) + qt_text(custom)
        data += struct.pack("<10h2f", 0, 0, signal, enabled, *[0] * 8)
    size = 60 if major == 1 else 128
    random = np.random.default_rng(1)
    for first in range(0, FRAMES, size):
        stamps = np.arange(first, first + size) + (skipped_frames if first else 0)
        data += stamps.astype("<i4").tobytes()
        data += random.integers(30000, 36000, 4 * size + size // 4 + 1).astype("<u2").tobytes()
    path.write_bytes(data)
    return path


def write_open_ephys(recording, streams=("Acquisition_Board-100.Rhythm Data",)):
    described = []
    for stream in streams:
        folder = recording / "continuous" / stream
        folder.mkdir(parents=True)
        counts = np.random.default_rng(1).integers(-3000, 3000, (FRAMES, 3))
        counts.astype("<i2").tofile(folder / "continuous.dat")
        for name in ["sample_numbers.npy", "timestamps.npy"]:
            numbers = np.arange(FRAMES) + 512
            np.save(folder / name, numbers if name.startswith("sample") else numbers / RATE)
        channels = [{"channel_name": name, "bit_volts": scale, "units": unit} for name, scale, unit
                    in [("CH1", 0.195, "uV"), ("CH2", 0.195, "uV"), ("ADC1", 1.5259e-4, "V")]]
        described.append({"folder_name": stream + "/", "sample_rate": RATE, "num_channels": 3,
                          "channels": channels})
    lines = recording / "events" / streams[0] / "TTL"
    lines.mkdir(parents=True)
    for name in ["timestamps", "sample_numbers", "states", "channels", "full_words"]:
        np.save(lines / name, np.array([1, 1]))
    events = [{"folder_name": streams[0] + "/TTL/", "channel_name": "TTL", "sample_rate": RATE}]
    (recording / "structure.oebin").write_text(json.dumps(
        {"GUI version": "0.6.7", "continuous": described, "events": events, "spikes": []}))


def complaint(path, layout, folder):
    return syrinx("render", path, "--layout", layout, "-o", folder / "out.wav").stderr


@pytest.mark.parametrize("major, board_mode", [(1, 0), (1, 1), (3, 13)])
def test_intan(tmp_path, major, board_mode):
    path = write_rhd(tmp_path / "bird.rhd", major, board_mode)
    assert_agrees_with_neo(IntanRawIO(str(path)), path, ["A-000", "A-002", "ADC-00"], tmp_path)
    assert np.array_equal(passed_through(path, "right", RATE, tmp_path, -80),
                          passed_through(path, "A-002", RATE, tmp_path, -80))


@pytest.mark.skipif("SYRINX_EMG" not in os.environ, reason="SYRINX_EMG names no folder")
def test_intans_own_sample(tmp_path):
    path = Path(os.environ["SYRINX_EMG"], "intan_v3.rhd")
    reader = IntanRawIO(str(path))
    reader.parse_header()
    channels = reader.header["signal_channels"]
    amplifiers = channels[channels["units"] == "uV"]["name"]
    assert_agrees_with_neo(reader, path, [amplifiers[0], amplifiers[-1]], tmp_path)


def test_an_intan_files_faults_are_named(tmp_path):
    path = write_rhd(tmp_path / "bird.rhd", 3, 13)
    assert "A-002 (right)" in complaint(path, "emg_left=A-001", tmp_path)
    assert "picks its channels" in complaint(path, "sound", tmp_path)
    assert "after every channel" in complaint(path, "sound=mic:emg_left", tmp_path)
    whole = path.read_bytes()
    for size, cause in [(len(whole) - 9, "truncated"), (100, "within its header")]:
        path.write_bytes(whole[:size])
        assert cause in complaint(path, "sound=mic", tmp_path)
    assert "have a gap" in complaint(write_rhd(path, 3, 13, 128), "sound=mic", tmp_path)


def test_open_ephys(tmp_path):
    session = tmp_path / "session"
    recording = session / "Record Node 101/experiment1/recording1"
    write_open_ephys(recording)
    for path in [session, recording, recording / "structure.oebin"]:
        assert_agrees_with_neo(OpenEphysBinaryRawIO(session), path, ["CH2", "ADC1"], tmp_path)
    write_open_ephys(recording.with_name("recording2"))
    assert len(passed_through(session, "CH1", RATE, tmp_path, -80)) == 2 * FRAMES
    (recording / "structure.oebin").write_text('{"continuous": [{}]}')
    assert "structure.oebin is corrupt" in complaint(recording, "sound=CH1", tmp_path)
    write_open_ephys(tmp_path / "two", ["Board", "NI-DAQmx"])
    assert "name the folder of one" in complaint(tmp_path / "two", "sound=CH1", tmp_path)
    assert complaint(tmp_path / "two/continuous/Board", "emg_left=CH9", tmp_path).endswith(
        "CH1, CH2, ADC1\n")


@pytest.mark.parametrize("form", ["text", "short text"])
def test_praat(tmp_path, form):
    samples = np.random.default_rng(1).uniform(-0.5, 0.5, (5000, 2)).astype("f4")
    soundfile.write(tmp_path / "both.wav", samples, 44150, "FLOAT")
    script = tmp_path / "save.praat"
    script.write_text(f'Read from file: "both.wav"\nSave as {form} file: "both.Sound"\n')
    subprocess.run(["praat", "--no-pref-files", "--run", script], check=True, timeout=60)
    for channel in [1, 2]:
        assert_reads_as(tmp_path / "both.Sound", channel, samples[:, channel - 1], 44150, tmp_path)
