"""Reads what `syrinxd --record` wrote."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import ArrayLike, NDArray

from .log import LOGS, events_in, whole_lines
from .migration import Event


@dataclass
class Track:
    """Sound files on one count of frames. Nothing is read until it is asked for."""

    rate: float
    layout: list[str]
    files: list[tuple[int, Path]] = field(default_factory=list)
    patches: Track | None = None
    """What takes the place of some of their frames."""

    @property
    def first(self) -> int:
        return min(first for first, _ in self.files + (self.patches.files if self.patches else []))

    def read(self, first: int | None = None, count: int | None = None) -> NDArray[np.float32]:
        """Frames from `first` on, one a row; by default all. What was not kept is NaN."""
        start = self.first if first is None else first
        if count is None:
            last, path = max(self.files)
            count = max(last + int(soundfile.info(path).frames) - start, 0)
        frames = np.full((count, len(self.layout)), np.nan, np.float32)
        ends = [at for at, _ in self.files[1:]] + [start + count]
        for (at, path), end in zip(self.files, ends):
            if at < start + count and end > start:
                begin = max(at, start)
                part, _ = soundfile.read(path, start=begin - at, frames=start + count - begin,
                                         dtype="float32", always_2d=True)
                frames[begin - start:begin - start + len(part)] = part
        if self.patches:
            patches = self.patches.read(start, count)
            return np.where(np.isnan(patches), frames, patches)
        return frames


@dataclass
class Run:
    """One life of a voice."""

    voice: str
    folder: Path
    events: list[Event] = field(default_factory=list)
    audio: Track | None = None
    inputs: list[Track] = field(default_factory=list)
    """One for each take, numbered by the sender's frames."""
    direct: Track | None = None
    """What its direct path took in, numbered as `audio` is."""

    @property
    def settings(self) -> dict[str, Any]:
        """Those at its start."""
        return dict(next(event["settings"] for event in self.events if "settings" in event))

    @property
    def experiment(self) -> dict[str, Any] | None:
        """Its design, if it has one."""
        return next((event["experiment"] for event in self.events if "experiment" in event), None)

    @property
    def trials(self) -> list[Event]:
        """With `loop_ms` and `heard_db`, for those that were found again in the microphone."""
        keys = "loop_ms", "heard_db"
        heard = {event["trial"]: {key: event[key] for key in keys if key in event}
                 for event in self.events if event["event"] == "trial_heard"}
        return [{**event, **heard.get(event["trial"], {})}
                for event in self.events if event["event"] == "trial"]

    def positions(self, frames: ArrayLike) -> NDArray[np.float64]:
        """The sender's position at each of these frames; NaN where no stream played."""
        at = np.asarray(frames, dtype=float)
        found = np.full(at.shape, np.nan)
        takes: list[list[tuple[int, float]]] = []
        for event in self.events:
            if event["event"] == "take":
                takes.append([])
            if event["event"] in ("take", "anchor") and takes:
                takes[-1].append((event["frame"], event["position"]))
        for take in takes:
            anchors = np.array(take)
            own = np.interp(at, anchors[:, 0], anchors[:, 1], left=np.nan, right=np.nan)
            found = np.where(np.isnan(own), found, own)
        return found

    def gestures(self) -> NDArray[np.void]:
        """The rows of its gesture files, with the columns by name."""
        tables = []
        for path in sorted(self.folder.glob("gestures-*.csv")):
            lines = whole_lines(path.read_bytes())
            if len(lines) > 1:
                columns = [(name, "i8" if name == "frame" else "f4")
                           for name in lines[0].split(",")]
                tables.append(np.loadtxt(lines[1:], delimiter=",", dtype=columns, ndmin=1))
        return np.concatenate(tables) if tables else np.empty(0, [("frame", "i8")])


@dataclass
class Record:
    """One start of the daemon."""

    folder: Path
    events: list[Event]
    runs: list[Run]


def load_record(folder: str | Path) -> Record:
    """Takes a dated folder, or the one that was given to --record if it holds only one."""
    folder = Path(folder)
    logs = list(folder.glob(LOGS)) or list(folder.glob(f"*/{LOGS}"))
    homes = sorted({log.parent for log in logs})
    if len(homes) != 1:
        raise ValueError(f"expected one record in {folder}, found {len(homes)}"
                         + "".join(f"\n  {home}" for home in homes)
                         + ("\nload_records opens them all" if homes else ""))
    return record_in(homes)


def record_in(copies: list[Path]) -> Record:
    """Each folder holds the one record, or a part of it."""
    homes = sorted(copies, key=lambda home: -sum(log.stat().st_size for log in home.glob(LOGS)))
    events = events_in(log for home in homes for log in sorted(home.glob(LOGS)))
    runs: dict[int, Run] = {}
    tracks: dict[str, Track] = {}
    microphones: dict[int, Track] = {}
    for event in (event for event in events if "run" in event):
        home = homes[0] / f"{event['run']:04}-{event['voice']}"
        run = runs.setdefault(event["run"], Run(event["voice"], home))
        run.events.append(event)
        if event["event"] != "file":
            continue
        stem = event["path"].rsplit("-", 1)[0]
        if stem not in tracks:
            tracks[stem] = Track(event["rate"], event.get("layout", "sound").split(":"))
            if event["holds"] == "audio":
                run.audio = tracks[stem]
            elif event["holds"] == "direct":
                run.direct = tracks[stem]
            else:
                run.inputs.append(tracks[stem])
        paths = [home / event["path"] for home in homes]
        path = next(filter(Path.exists, paths), paths[0])
        tracks[stem].files.append((event["first"], path))
        if "direct_delay" in event:
            microphone = microphones.setdefault(event["run"], Track(event["rate"], ["sound"]))
            microphone.files.append((event["first"] + event["direct_delay"], path))
    for number, microphone in microphones.items():
        microphone.patches, runs[number].direct = runs[number].direct, microphone
    return Record(homes[0], events, list(runs.values()))
