"""The logs of a record, as events of the newest format."""

from __future__ import annotations

import bz2
import gzip
import json
import lzma
import re
import warnings
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, Callable, Iterable

from .migration import Event, from_format_1

NEWEST_FORMAT = 2
LOGS = "log-[0-9]*.jsonl*"
_UNPACK: dict[str, Callable[[bytes], bytes]] = {
    ".jsonl": bytes, ".gz": gzip.decompress, ".bz2": bz2.decompress, ".xz": lzma.decompress}


def whole_lines(data: bytes) -> list[str]:
    """A file that is still being written may end in a part of a line."""
    return data.decode(errors="replace").split("\n")[:-1]


def lines_of(log: Path) -> list[str]:
    if log.suffix not in _UNPACK:
        raise ValueError(f"expected a log that ends in {', '.join(_UNPACK)}, got {log}; unpack it")
    return whole_lines(_UNPACK[log.suffix](log.read_bytes()))


def time_of(text: str) -> datetime:
    return datetime.strptime(text, "%Y-%m-%dT%H:%M:%S.%fZ").replace(tzinfo=timezone.utc)


def _fullest(logs: Iterable[Path]) -> list[tuple[Path, list[str]]]:
    """Of those with one number, which backups and sync tools make, the one with most lines."""
    by_number: dict[int, tuple[Path, list[str]]] = {}
    for log in logs:
        number, lines = int(re.findall(r"\d+", log.name)[0]), lines_of(log)
        if number not in by_number or len(lines) > len(by_number[number][1]):
            by_number[number] = log, lines
    for number, (log, lines) in by_number.items():
        if not lines:
            warnings.warn(f"{log} is empty, so all that it held is missing")
        if number > 1 and number - 1 not in by_number:
            warnings.warn(f"{log}: the log before it is missing")
    return [by_number[number] for number in sorted(by_number)]


def events_in(logs: Iterable[Path]) -> list[Event]:
    events: list[Event] = []
    found_format: Any = NEWEST_FORMAT
    for log, lines in _fullest(logs):
        for number, line in enumerate(lines, 1):
            try:
                event = json.loads(line)
                if event["event"] == "log":
                    found_format = event["format"]
            except (ValueError, KeyError, TypeError, RecursionError):
                warnings.warn(f"{log}:{number}: expected an event as JSON; the line is left out")
                continue
            if found_format > NEWEST_FORMAT:
                raise ValueError(f"{log} is of format {found_format}, and needs a later package")
            try:
                time_of(event["time"])
            except (ValueError, KeyError, TypeError):
                warnings.warn(f"{log}:{number}: expected a time; it has that of the line before")
                event["time"] = events[-1]["time"] if events else "1970-01-01T00:00:00.0Z"
            events.append(event)
    return from_format_1(events) if found_format == 1 else events
