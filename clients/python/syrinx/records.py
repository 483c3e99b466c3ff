"""All the records in a folder, as tables of renditions and trials."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime, timezone
from operator import itemgetter
from pathlib import Path
from typing import Any

from .record import Event, Record, Run, load_record

Row = dict[str, Any]


@dataclass
class Records:
    """`pandas.DataFrame(records.renditions)` makes a table, and so do the trials. A row's `record`,
    `run` and `frame` say where its sound is."""

    records: list[Record]
    renditions: list[Row] = field(default_factory=list)
    trials: list[Row] = field(default_factory=list)


def _row_of(event: Event, record: Record, phase: Event) -> Row:
    utc = datetime.strptime(event["time"], "%Y-%m-%dT%H:%M:%S.%fZ").replace(tzinfo=timezone.utc)
    return {"utc": utc, "bird": event["voice"], "phase": phase.get("phase"),
            "phase_kind": phase.get("kind"), "bout": event.get("bout"),
            "syllable": event.get("syllable"), "label": event.get("label", ""),
            "trigger": event.get("trigger", None if "label" in event else 1),
            "pitch_hz": event.get("pitch_hz") or None, "threshold_hz": event.get("threshold_hz"),
            "met": event.get("met", True), "trial": None, "hit": False, "catch": False,
            "record": str(record.folder), "run": event["run"], "frame": event["frame"]}


def _add_rows(run: Run, record: Record, rows: Records) -> None:
    phase: Event = {}
    opening: Event = {}
    rendition: Row = {}
    trial: Row = {}
    for event in run.events:
        kind = event["event"]
        if kind == "phase":
            phase = event
        elif kind in ("open", "settings"):
            opening = event
        elif kind in ("rendition", "pitch"):
            rendition = _row_of(event, record, phase)
            rows.renditions.append(rendition)
        elif kind == "trial":
            if rendition.get("frame") != event["frame"]:
                rendition = _row_of(event, record, event)
                if event["bout"] > 0 and opening["experiment"]["trigger"]["on"] == "song":
                    rows.renditions.append(rendition)
            rendition.update(trial=event["trial"], catch=event["catch"],
                             hit=not event["catch"] and event["strength"] > 0)
            trial = {**rendition, "strength": event["strength"], **event["applied"],
                     "stimulus": event.get("stimulus", {}).get("file"), "duration_ms": None,
                     "limited_db": None}
            rows.trials.append(trial)
        elif kind == "trial_end" and trial:
            trial.update(duration_ms=1000 * (event["frame"] - trial["frame"]) / opening["rate"],
                         limited_db=event["limited_db"])


def load_records(*folders: str | Path) -> Records:
    """Every record in those folders or under them, oldest first. It holds all their logs in memory;
    for weeks of song, read the tables that `syrinx report` writes."""
    homes = {log.parent.resolve() for folder in folders
             for log in Path(folder).rglob("log-*.jsonl")}
    if not homes:
        raise ValueError(f"expected records in {', '.join(map(str, folders))}, found none")
    rows = Records([load_record(home) for home in sorted(homes, key=lambda home: home.name)])
    for record in rows.records:
        for run in record.runs:
            _add_rows(run, record, rows)
    for table in (rows.renditions, rows.trials):
        table.sort(key=itemgetter("utc"))
    return rows
