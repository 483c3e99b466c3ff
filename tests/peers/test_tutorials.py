"""The tutorials' commands, as they are written. Shell functions of the programs' names keep them to
a daemon of the test's own, with no sound card and no window."""

import csv
import os
import re
import signal
import socket

import soundfile

from programs import BUILD, ROOT, cents, free_port, pitch_hz

PRIVATE_PROGRAMS = """set -e
trap 'kill $(jobs -p) 2>/dev/null || true' EXIT
syrinxd() {
  [[ "$*" == *"--audio none"* ]] || set -- "$@" --audio none
  exec "$BIN/syrinxd" "$@" --port "$PORT" --web off 2>daemon.log
}
sleep() {
  until grep -qs listening daemon.log && ! grep -qs stopped daemon.log; do command sleep 0.1; done
}
pd() { timeout 3 pd -nogui -noaudio -nomidi -noprefs -nrt "$@" || [ $? = 124 ]; }
syrinx() {
  case " $* " in
    " play "*|*" --stream "*)
      "$BIN/syrinx" "$@" --server "127.0.0.1:$PORT" --set stream_delay_ms=200 ;;
    *) "$BIN/syrinx" "$@" ;;
  esac
}
"""


def follow(start, name):
    port = free_port(socket.SOCK_DGRAM)
    for patch in (ROOT / "clients/pd").glob("*.pd"):
        (start.folder / patch.name).write_text(patch.read_text().replace("6713", str(port)))
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/tutorials" / name).read_text(), re.S)
    shell = start("bash", "-c", PRIVATE_PROGRAMS + "".join(blocks), cwd=start.folder,
                  env={**os.environ, "BIN": os.environ.get("SYRINX_BIN", BUILD / "bin"),
                       "PORT": str(port)}, start_new_session=True)
    try:
        return shell.output().decode()
    finally:
        try:
            os.killpg(shell.pid, signal.SIGKILL)
        except ProcessLookupError:
            pass


def test_contingent_noise(start, tmp_path):
    follow(start, "contingent-noise.md")
    with open(tmp_path / "report/renditions.csv") as file:
        targets = [row for row in csv.DictReader(file) if row["trigger"]]
    assert len(targets) == 16
    assert {row["hit"] for row in targets} == {"0", "1"}
    for row in targets:
        assert cents(float(row["pitch_hz"]), 665) < 40
        assert bool(row["trial"]) == (float(row["pitch_hz"]) < 665)
    assert (tmp_path / "rehearsal.png").stat().st_size > 10000


def test_emg(start, tmp_path):
    printed = follow(start, "emg.md")
    assert float(re.search(r"d_pitch\W+([\d.]+)", printed)[1]) < 0.2  # On the unseen half.
    assert soundfile.read(tmp_path / "live.wav")[0].std() > 0.005


def test_pd(start, tmp_path):
    follow(start, "pd.md")
    sound, rate = soundfile.read(tmp_path / "melody.wav")
    parts = [sound[i:i + 2400] for i in range(0, len(sound) - 2400, 1200)]
    pitches = [pitch_hz(part, rate) for part in parts if part.std() > 0.02]
    for note in (72, 84, 88, 91, 96):
        assert min(cents(hz, 440 * 2 ** ((note - 69) / 12)) for hz in pitches) < 2
    assert (tmp_path / "melody.png").exists()
    (played,) = tmp_path.glob("played/*/0001-bird/audio-*.wav")
    energies = [(soundfile.read(path)[0] ** 2).sum() for path in (played, tmp_path / "song.wav")]
    assert 0.8 < energies[0] / energies[1] < 1.25
