"""The abstraction and its help patch, in real Pd with no window and no sound card."""

import re
import socket

import numpy as np
import pytest
import soundfile

from programs import ROOT, cents, free_port, pitch_hz, reference_hz, sounds_throughout, wait_until

PATCHES = ROOT / "clients/pd"


class Pd:
    """Takes messages as a person would give them: to a name, or to the box under test."""

    def __init__(self, start, box, *more, rate=48000, signals=()):
        self.port = free_port(socket.SOCK_DGRAM)
        boxes = [f"netreceive -u {self.port} 127.0.0.1", "route in tape", box, "writesf~",
                 "list split 1", "send", "t a a", "list split 1", "list trim", "loadbang",
                 "print ready"]
        cords = ["0 0 1 0", "1 0 2 0", "1 1 3 0", "2 0 3 0", "1 2 6 0", "6 1 4 0", "4 0 5 1",
                 "6 0 7 0", "7 1 8 0", "8 0 5 0", "9 0 10 0"]
        for inlet, value in enumerate(signals, 1):
            cords.append(f"{len(boxes)} 0 2 {inlet}")
            boxes.append(f"sig~ {value}")
        patch = start.folder / "test.pd"
        patch.write_text("#N canvas 0 0 99 99 12;\n"
                         + "".join(f"#X obj 0 0 {box};\n" for box in boxes)
                         + "".join(f"#X connect {cord};\n" for cord in cords))
        self.program = start("pd", "-nogui", "-noaudio", "-nomidi", "-noprefs", "-nrt", "-stderr",
                             "-r", rate, "-path", PATCHES, *more, patch)
        self.program.says("ready")

    def send(self, *messages):
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for message in messages:
                sender.sendto(f"{message};\n".encode(), ("127.0.0.1", self.port))


@pytest.mark.parametrize("rate", [48000, 44100])
def test_a_gesture_goes_out_and_its_sound_plays_in_pd(start, daemon, tmp_path, rate):
    pd = Pd(start, f"syrinx~ finch 127.0.0.1 {daemon.port}", rate=rate)
    pd.send("pd dsp 1", "in set gain_db -6", "in gesture -0.15 -1", "in listen 1")
    assert cents(daemon.pitch_of("finch"), reference_hz(-1)) < 1
    with daemon.client.subscribe("finch") as audio:
        level = audio.read(0.1).samples.std()
    tape = tmp_path / "tape.wav"
    pd.send(f"tape open -bytes 4 {tape}", "tape start")
    wait_until(lambda: tape.exists() and tape.stat().st_size > 4 * 1.5 * rate, "two laps")
    pd.send("in stop", "in listen 0")
    wait_until(lambda: tape.stat().st_size > 4 * 2.8 * rate, "another lap")
    pd.send("tape stop")
    wait_until(lambda: soundfile.info(tape).frames > 2.7 * rate, "the file to be closed")

    sound = soundfile.read(tape)[0]
    parts = [part for part in np.split(sound[:rate * 3 // 2], 30) if sounds_throughout(part)]
    assert len(parts) >= 20
    assert cents(np.median([pitch_hz(part, rate) for part in parts]), reference_hz(-1)) < 1
    assert np.median([part.std() for part in parts]) == pytest.approx(level, rel=0.03)
    assert not sound[-rate // 4:].any()
    assert daemon.client.status()["network"]["errors"] == 0
    assert "error" not in pd.program.said()


def test_alpha_and_beta_as_signals(start, daemon):
    pd = Pd(start, f"syrinx~ finch 127.0.0.1 {daemon.port}", signals=(-0.15, -1))
    pd.send("pd dsp 1", "in signals 1")
    assert cents(daemon.pitch_of("finch"), reference_hz(-1)) < 1
    assert "error" not in pd.program.said()


def test_a_note_from_pd_and_from_python(start, daemon):
    Pd(start, f"syrinx~ finch 127.0.0.1 {daemon.port}").send("in note 81 100")
    assert cents(daemon.pitch_of("finch"), 880) < 2
    daemon.client.note("other", 93)
    assert cents(daemon.pitch_of("other"), 1760) < 2


@pytest.mark.parametrize("ppm", [-300, 300])
def test_a_short_delay_holds_while_the_clocks_drift(start, tmp_path, ppm):
    """On Pd's own clock, for 100 s. Each packet holds its number, which tells how late it plays."""
    whole = (PATCHES / "syrinx~.pd").read_text()
    player = whole[whole.index("#N canvas 40 40 760 620 play"):whole.index("pd play;") + 9]
    boxes = ["loadbang", "t b b b", f"metro {2 / (1 + ppm * 1e-6):.7f}", "f", "+ 1", "t f f f",
             "expr \\$f1 * 96 % 32768", "pack f 48000", "list append", "array get packet",
             "t b f", "list prepend const", "list trim", "s packet", "table packet 96",
             "snapshot~", "metro 50", "- 0", "print lag", "delay 100000", "f 10",
             "s \\$0-delay"]
    cords = ["1 0 2 0", "2 0 3 0", "3 0 4 0", "4 0 5 0", "5 0 4 1", "4 0 6 0", "6 0 7 0",
             "7 0 8 0", "8 0 9 0", "9 0 0 0", "6 1 11 0", "11 1 12 0", "12 0 13 0", "13 0 14 0",
             "11 0 10 0", "10 0 9 1", "0 0 16 0", "2 0 17 0", "17 0 16 0", "16 0 18 0",
             "6 2 18 1", "18 0 19 0", "2 0 20 0", "2 1 21 0", "21 0 22 0", "2 2 23 0", "20 0 24 0"]
    patch = tmp_path / "drift.pd"
    patch.write_text("#N canvas 0 0 99 99 12;\n" + player
                     + "".join(f"#X obj 0 0 {box};\n" for box in boxes)
                     + "#X msg 0 0 \\; pd dsp 1;\n#X msg 0 0 \\; pd quit;\n"
                     + "".join(f"#X connect {cord};\n" for cord in cords))
    pd = start("pd", "-batch", "-nogui", "-noaudio", "-nomidi", "-noprefs", "-stderr", "-r", 48000,
               patch)
    pd.output()
    late_ms = -2 * np.array(re.findall(r"lag: (\S+)", pd.said()), float)[2:]
    assert len(late_ms) > 1900
    assert np.abs(late_ms - 10).max() < 5


def test_the_daemons_refusal_is_printed(start, daemon):
    pd = Pd(start, "syrinx~ finch")
    pd.send(f"in connect 127.0.0.1 {daemon.port}", "in set gama 3")
    assert "did you mean 'gamma'" in pd.program.says("syrinx~: (.*)\n").replace("\\", "")


def test_the_help_patch_sings_its_phrase_and_follows_its_controls(start, daemon, tmp_path):
    patch = tmp_path / "help.pd"
    patch.write_text((PATCHES / "syrinx~-help.pd").read_text().replace(
        "syrinx~ pd;", f"syrinx~ pd 127.0.0.1 {daemon.port};"))
    pd = Pd(start, "sig~", patch)
    with daemon.client.subscribe("pd") as audio:
        pd.send("syrinx-help-phrase bang")
        sound = audio.read(1.5).samples
    last = np.flatnonzero(np.abs(sound) > 0.01)[-1]
    assert cents(pitch_hz(sound[last - 7200:last - 2400], 48000), reference_hz(-1)) < 1
    assert last < 1.4 * 48000

    pd.send("syrinx-help-alpha -0.15", "syrinx-help-beta -0.5")
    assert cents(daemon.pitch_of("pd"), reference_hz(-0.5)) < 1
    assert "error" not in pd.program.said()
