"""One bird's records as a file in the format Neurodata Without Borders. It needs pynwb."""

from __future__ import annotations

import json
import math
import uuid
import warnings
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from .log import time_of
from .migration import Event
from .record import Record, Run
from .records import Records, Row

# Each column's meaning, and what stands for an empty cell.
_SHARED: dict[str, tuple[str, Any]] = {
    "phase": ("The schedule's phase, from 1", 0),
    "phase_kind": ("baseline, ramp, hold or washout", ""),
    "context": ("The context that was in force", ""),
    "bout": ("The bout, from 1 at each start of the daemon", 0),
    "syllable": ("Its place in the bout, from 1", 0),
    "label": ("The detector's label", ""),
    "trigger": ("The trigger whose target it was, from 1", 0),
    "pitch_hz": ("Its pitch", math.nan),
    "feature": ("What the rule judged", ""),
    "threshold": ("The rule's threshold, in Hz, ms or dBFS", math.nan),
    "trial": ("The trial's number, or 0", 0),
    "hit": ("Whether the trial altered something that could be heard", False),
    "catch": ("Whether the trial was left unaltered at random", False),
    "catch_bout": ("Whether the whole bout was left unaltered at random", False)}
_RENDITIONS = {**_SHARED,
               "met": ("Whether it met the rule", False),
               "level_db": ("Its level in dBFS RMS", math.nan),
               "interval_ms": ("The interval that the rule judged", math.nan),
               "masked": ("Whether Syrinx's own sound lay over it", False)}
_TRIALS = {**_SHARED,
           "strength": ("The share of the alteration that the phase gave", math.nan),
           "alteration": ("What was applied, as JSON", ""),
           "stimulus": ("The sound file that was played", "")}


def _seconds(time: datetime, origin: datetime) -> float:
    return (time - origin).total_seconds()


def _table(pynwb: Any, name: str, description: str, columns: dict[str, tuple[str, Any]],
           rows: list[Row]) -> Any:
    spans = {"start_time": ("Its onset", math.nan),
             "stop_time": ("Its end; NaN if that could not be measured", math.nan)}
    rows = sorted(rows, key=lambda row: float(row["start_time"]))
    return pynwb.epoch.TimeIntervals(name=name, description=description, columns=[
        pynwb.core.VectorData(name=key, description=meaning, data=[
            empty if row.get(key) is None else type(empty)(row[key]) for row in rows])
        for key, (meaning, empty) in {**spans, **columns}.items()])


def _timed(row: Row, start_s: float, length_ms: float | None) -> Row:
    return {**row, "start_time": start_s,
            "stop_time": None if length_ms is None else start_s + length_ms / 1000}


def _began_s(file: Event, run: Run, origin: datetime) -> float:
    """A stream's file counts the sender's frames, which its take ties to the run's own."""
    rate = next(event["rate"] for event in run.events if "settings" in event)
    ties, take = [], None
    for event in run.events:
        take = event["take"] if event["event"] == "take" else take
        if event["event"] in ("take", "anchor") and take == file.get("take"):
            ties.append((event["position"], event["frame"]))
    position, frame = min(ties or [(0, 0)], key=lambda tie: math.fabs(tie[0] - file["first"]))
    timed = (event for event in run.events
             if "frame" in event and event["event"] in ("open", "rendition", "trial"))
    near = min(timed, key=lambda event: math.fabs(event["frame"] - file["frame"]), default=file)
    after_s = (frame - near["frame"]) / rate + (file["first"] - position) / file["rate"]
    return float(_seconds(time_of(near["time"]), origin) + after_s)


def _add_sounds(pynwb: Any, nwb: Any, record: Record, run: Run) -> list[tuple[Any, Path]]:
    """Returns the empty arrays, and the files that are to fill them."""
    paths = {path.name: path for track in (run.audio, *run.inputs) if track
             for _, path in track.files}
    arrays = []
    for file in run.events:
        if file["event"] != "file" or file["holds"] == "direct":
            continue
        path = paths[Path(file["path"]).name]
        if not path.exists():
            warnings.warn(f"{path} is missing, and was left out")
            continue
        info = soundfile.info(path)
        if info.frames == 0:
            continue
        is_played = file["holds"] == "audio"
        shape = (info.frames,) if info.channels == 1 else (info.frames, info.channels)
        array = pynwb.H5DataIO(shape=shape, dtype=np.float32, compression="gzip", shuffle=True)
        (nwb.add_stimulus if is_played else nwb.add_acquisition)(pynwb.TimeSeries(
            name=f"{record.folder.name}_{path.parent.name}_{path.stem}", data=array,
            description="What Syrinx played" if is_played else f"The inputs {file['layout']}",
            unit="full scale", rate=float(file["rate"]),
            starting_time=_began_s(file, run, nwb.session_start_time)))
        arrays.append((array, path))
    return arrays


def write_nwb(records: Records, path: str | Path, bird: str | None = None, *,
              subject: dict[str, Any] | None = None, **session: Any) -> None:
    """`subject` and the other keywords go to pynwb's Subject and NWBFile, as in
    `subject={"species": "Lonchura striata", "sex": "M"}, lab="Song lab"`. Sound is copied one file
    at a time. A file that is there already is not replaced."""
    try:
        import pynwb
    except ImportError as error:
        raise ImportError("write_nwb needs pynwb: pip install pynwb") from error
    if Path(path).exists():
        raise FileExistsError(f"{path} is there already; remove it, or choose another name")
    all_runs = [(record, run) for record in records.records for run in record.runs
                if run.experiment and not run.experiment.get("test")]
    birds = sorted({run.voice for _, run in all_runs})
    if bird not in birds and (bird or len(birds) != 1):
        raise ValueError(f"expected `bird` to be one with an experiment: {birds or 'none has'}")
    bird = bird or birds[0]
    runs = [(record, run) for record, run in all_runs if run.voice == bird]
    origin = min(time_of(event["time"]) for _, run in runs for event in run.events)

    setups = [{"start_time": _seconds(time_of(event["time"]), origin),
               "stop_time": _seconds(time_of(event["time"]), origin), "event": event["event"],
               "values": json.dumps(event)}
              for _, run in runs for event in run.events
              if event["event"] in ("open", "set", "phase", "context", "rest")]
    nwb = pynwb.NWBFile(**{
        "session_description": f"An experiment on {bird}, run by Syrinx",
        "identifier": str(uuid.uuid4()), "session_start_time": origin,
        "protocol": json.dumps(runs[-1][1].experiment),
        "subject": pynwb.file.Subject(**{"subject_id": bird, **(subject or {})}), **session})
    nwb.add_time_intervals(_table(
        pynwb, "settings", "The settings at each start, and each change to them or to the schedule",
        {"event": ("The kind of line in the log", ""), "values": ("That line, as JSON", "")},
        setups))
    renditions = [
        _timed(row, _seconds(row["utc"], origin) + row["onset_ms"] / 1000, row["sung_ms"])
        for row in records.renditions if row["bird"] == bird]
    if renditions:
        nwb.add_time_intervals(
            _table(pynwb, "renditions", "Every syllable that was heard", _RENDITIONS, renditions))
    trials = [_timed({**row, "alteration": json.dumps(row["applied"])},
                     _seconds(row["utc"], origin), row["duration_ms"])
              for row in records.trials if row["bird"] == bird]
    if trials:
        nwb.trials = _table(pynwb, "trials", "Every trial", _TRIALS, trials)
    arrays = [each for record, run in runs for each in _add_sounds(pynwb, nwb, record, run)]

    draft = Path(path).with_suffix(".part.nwb")
    try:
        with pynwb.NWBHDF5IO(draft, "w") as file:
            file.write(nwb)
            for array, sound in arrays:
                array.dataset[:] = soundfile.read(sound, len(array.dataset), dtype="float32")[0]
        draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)
