"""All the records in a folder, as tables of renditions and trials."""

from __future__ import annotations

from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path
from typing import Any

from .log import LOGS, lines_of, time_of
from .migration import Event
from .record import Record, Run, record_in

Row = dict[str, Any]


@dataclass
class Records:
    """`pandas.DataFrame(records.renditions)` makes a table, and so do the trials. A row's `record`,
    `run` and `frame` say where its sound is. Tests with `play --experiment` are left out."""

    records: list[Record]
    renditions: list[Row] = field(default_factory=list)
    trials: list[Row] = field(default_factory=list)


def _row_of(event: Event, record: Record) -> Row:
    thresholds = [value for key, value in event.items() if key.startswith("threshold_")]
    return {"utc": time_of(event["time"]), "bird": event["voice"], "phase": event["phase"],
            "phase_kind": event["kind"], "bout": event["bout"], "syllable": event["syllable"],
            "label": event.get("label", ""), "trigger": event.get("trigger"),
            "pitch_hz": event["pitch_hz"] or None, "threshold_hz": event.get("threshold_hz"),
            "met": event.get("met", True), "trial": event.get("trial"),
            "hit": event.get("hit", False), "catch": event.get("catch", False),
            "record": str(record.folder), "run": event["run"], "frame": event["frame"],
            "position": event.get("position"), "masked": event.get("masked", False),
            "feature": event.get("feature", "pitch") if thresholds else None,
            "threshold": thresholds[0] if thresholds else None,
            "context": event.get("context", ""), "catch_bout": event.get("catch_bout", False)}


def _add_rows(run: Run, record: Record, rows: Records) -> None:
    trials: dict[int, Row] = {}
    triggers: dict[int, int] = {}
    rate = next((event["rate"] for event in run.events if "settings" in event), None)
    for event in run.events:
        if event["event"] == "rendition":
            onset_ms = 1000 * (event["onset_frame"] - event["frame"]) / rate if rate else 0
            rows.renditions.append({
                **_row_of(event, record), "onset_ms": onset_ms,
                **{key: event.get(key) for key in ("sung_ms", "level_db", "interval_ms")}})
            triggers[event.get("trial", 0)] = event.get("trigger", 0)
        elif event["event"] == "trial":
            trials[event["trial"]] = {
                **_row_of(event, record), "strength": event["strength"], **event["applied"],
                "stimulus": event.get("stimulus", {}).get("file"), "duration_ms": None,
                "limited_db": None, "applied": event["applied"]}
        elif event["event"] == "trial_end" and rate and (trial := trials.get(event["trial"])):
            trial.update(duration_ms=1000 * (event["frame"] - trial["frame"]) / rate,
                         limited_db=event["limited_db"])
    rows.trials += ({**trial, "trigger": triggers.get(number)} for number, trial in trials.items())


def _with_copies_together(homes: list[Path]) -> list[list[Path]]:
    """A log is known by its first line, which has its time to the microsecond."""
    groups: list[list[Path]] = []
    by_heading: dict[str, list[Path]] = {}
    for home in homes:
        headings = [line for log in home.glob(LOGS) for line in lines_of(log)[:1]]
        known = [by_heading[each] for each in headings if each in by_heading]
        group: list[Path] = known[0] if known else []
        if not known:
            groups.append(group)
        group.append(home)
        by_heading.update(dict.fromkeys(headings, group))
    return groups


def load_records(*folders: str | Path) -> Records:
    """Every record in those folders or under them, oldest first. It holds all their logs in memory;
    for weeks of song, read the tables that `syrinx report` writes."""
    homes = {log.parent.resolve() for folder in folders for log in Path(folder).rglob(LOGS)}
    if not homes:
        raise ValueError(f"expected records in {', '.join(map(str, folders))}, found none")
    in_order = sorted(homes, key=lambda home: (home.name, home))
    rows = Records([record_in(copies) for copies in _with_copies_together(in_order)])
    for record in rows.records:
        for run in record.runs:
            if not (run.experiment or {}).get("test"):
                _add_rows(run, record, rows)
    for table in (rows.renditions, rows.trials):
        table.sort(key=itemgetter("utc"))
    return rows
