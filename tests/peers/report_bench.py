"""The time and memory of `syrinx report` on a month of one bird, beside Python's parser.

The logs are made up: 1000 bouts a day, of 60 syllables in 10 kinds, with a restart each day."""

import json
import os
import random
import subprocess
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from programs import BUILD, ROOT

DAYS, BOUTS, SYLLABLES = 30, 1000, 60


def lines_of_day(day, header, opening):
    began = datetime(2026, 3, 1, 7) + timedelta(days=day)

    def line(event, frame, **more):
        utc = (began + timedelta(seconds=frame / 48000)).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
        return {"event": event, "time": utc, "frame": frame, "voice": "bird", "run": 1, **more}

    phase = {"phase": 1, "kind": "baseline"} if day < 3 else {"phase": 2, "kind": "hold"}
    yield {**header, "time": line("", 0)["time"]}
    yield {**opening, **line("open", 0), "rate": 48000}
    yield line("phase", 0, **phase)
    for bout in range(1, BOUTS + 1):
        first = bout * 40 * 48000
        for track in ("audio", "direct"):
            path = f"0001-bird/{track}-{first:015}.wav"
            yield line("file", first, path=path, first=first, holds=track, rate=48000)
            yield line("file_end", first, path=path, frames=480000)
        for syllable in range(1, SYLLABLES + 1):
            frame = first + 4800 * syllable
            sung = {"bout": bout, "syllable": syllable, "label": "abcdefghij"[syllable % 10],
                    "pitch_hz": random.gauss(2000 + 2 * day, 30), "score": 0.987}
            if sung["label"] != "c":
                yield line("rendition", frame, **sung, onset_frame=frame - 1344, met=False)
                continue
            met = sung["pitch_hz"] < 2015 + 2 * day
            yield line("rendition", frame, **sung, onset_frame=frame - 1344, met=met, trigger=1,
                       threshold_hz=2015 + 2 * day)
            if met:
                yield line("trial", frame, **sung, **phase, trial=frame, strength=int(day >= 3),
                           catch=False, added={"mask_rms": 0.1}, applied={"mask_rms": 0.1})
                yield line("trial_end", frame + 2400, trial=frame, limited_db=0)


def main():
    released = next((ROOT / "tests/releases/0.1.0/record").glob("*/log-000001.jsonl"))
    header, opening = map(json.loads, released.read_text().splitlines()[:2])
    with tempfile.TemporaryDirectory() as name:
        logs = [Path(name) / f"records/{day:02}/log-000001.jsonl" for day in range(DAYS)]
        for day, log in enumerate(logs):
            log.parent.mkdir(parents=True)
            with open(log, "w") as file:
                file.writelines(json.dumps(line, separators=(",", ":")) + "\n"
                                for line in lines_of_day(day, header, opening))
        began = time.process_time()
        lines = 0
        for log in logs:
            with open(log) as file:
                lines += sum(1 for line in file if json.loads(line))
        baseline_s = time.process_time() - began
        report = subprocess.Popen([BUILD / "bin/syrinx", "report", f"{name}/records", "-o", name],
                                  stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(report.pid, 0)
        assert status == 0
        seconds = usage.ru_utime + usage.ru_stime
        print(f"{lines} lines: {seconds:.1f} s of a core, {seconds / baseline_s:.2f} times "
              f"Python's json.loads, and {usage.ru_maxrss / 1024:.0f} MiB")


if __name__ == "__main__":
    main()
