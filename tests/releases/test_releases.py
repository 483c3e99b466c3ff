"""What each release offered and wrote still holds. Each folder here was written by that release."""

import array
import json
import math
import os
import re
import shutil
import subprocess
import sys
import time
import unittest
from pathlib import Path
from tempfile import TemporaryDirectory

from public_names import output_of, public_names

HERE = Path(__file__).parent
BUILD = Path(os.environ["SYRINX_BUILD"])
RELEASES = sorted(path.parent for path in HERE.glob("*/state.json"))


def samples_in(wav):
    return array.array("f", wav.read_bytes().partition(b"data")[2][4:])


class Releases(unittest.TestCase):
    def setUp(self):
        self.assertTrue(RELEASES)
        folder = TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def test_every_public_name_is_still_there(self):
        present = public_names(BUILD, HERE.parents[1])
        offered = {name for names in HERE.glob("*/public_names.txt")
                   for name in names.read_text().splitlines()}
        # CHANGELOG.md has the upgrade step for each of these.
        changed = ["setting sound_timbre = fixed"]
        self.assertEqual(sorted(offered - present), changed)

    def run_daemon(self, *flags):
        """Starts it and stops it, and returns its log."""
        path = self.folder / "log"
        with open(path, "w") as log:
            daemon = subprocess.Popen(
                [BUILD / "bin/syrinxd", "--audio", "none", "--port", "0", *flags], stderr=log)
        for _ in range(3000):
            if "listening on" in path.read_text():
                break
            time.sleep(0.01)
        daemon.terminate()
        self.assertEqual(daemon.wait(30), 0)
        return path.read_text()

    def replay(self, record):
        return json.loads(subprocess.run([BUILD / "bin/syrinx", "replay", record, "--json"],
                                         capture_output=True, timeout=60).stdout)

    def test_a_record_replays_to_the_bit(self):
        for release in RELEASES:
            report = self.replay(release / "record")
            is_foreign = any("processor lacks" in each for each in report.get("warnings", []))
            self.assertTrue(report["within_tolerance" if is_foreign else "identical"], report)
            self.assertEqual([run["frames"] > 400 for run in report["runs"]], [True, True])

    def test_only_a_record_from_another_processor_is_allowed_a_tolerance(self):
        def replay_with(gain, simd):
            record = self.folder / f"{gain}{simd}"
            shutil.copytree(RELEASES[0] / "record", record)
            for wav in record.glob("*/*/audio-*.wav"):
                scaled = array.array("f", (gain * sample for sample in samples_in(wav))).tobytes()
                wav.write_bytes(wav.read_bytes()[:-len(scaled)] + scaled)
            for log in record.glob("*/log-*.jsonl"):
                log.write_text(re.sub(r'"simd":"\w+"', f'"simd":"{simd}"', log.read_text()))
            report = self.replay(record)
            return report["identical"], report["within_tolerance"]

        self.assertEqual(replay_with(1.001, "RVV"), (False, True))
        self.assertEqual(replay_with(1.05, "RVV"), (False, False))
        own_simd = re.search(r"inputs, (\w+)", self.run_daemon("--web", "off"))[1]
        self.assertEqual(replay_with(1.001, own_simd), (False, False))

    def test_a_fitted_voice_sounds_as_it_did(self):
        for release in RELEASES:
            output_of(BUILD / "bin/syrinx", "render", release / "fitted.csv", "--voice",
                      release / "fitted.toml", "-o", self.folder / "now.wav")
            then, now = samples_in(release / "fitted.wav"), samples_in(self.folder / "now.wav")
            self.assertEqual(len(now), len(then))
            # Processors with and without fused multiply-adds differ in the last bits.
            # Its breath ends at 11 kHz, and so is other noise of the same level below that.
            bound = max(then) / (100 if "breath" in (release / "fitted.csv").read_text() else 1000)
            self.assertLess(max(abs(a - b) for a, b in zip(then, now)), bound)
            for first in range(0, len(then) - 480, 480):
                levels = [math.hypot(*each[first:first + 480]) / 480**0.5 for each in (then, now)]
                self.assertAlmostEqual(*levels, delta=max(then) / 1000)

    def test_an_experiment_carries_on_from_its_state(self):
        for release in RELEASES:
            for name in ["rig.toml", "state.json", *release.glob("*.detector")]:
                shutil.copy(release / name, self.folder)
            self.run_daemon("--config", self.folder / "rig.toml")
            then, now = (json.loads((folder / "state.json").read_text())
                         for folder in [release, self.folder])
            self.assertGreater(now["phase_s"], then["phase_s"])
            for key in ["trials", "phase", "phase_trials"]:
                self.assertEqual(now[key], then[key])
            rule = then["rules"][0] if then["format"] > 1 else then
            self.assertEqual(now["rules"][0]["pitches_hz"], rule["pitches_hz"])


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
