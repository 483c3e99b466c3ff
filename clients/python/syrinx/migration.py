"""Format 1 of the log says nowhere whether a trial was a hit. With no detector it has a `pitch`
for a timed pitch rule, and for other rules the trial alone."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

Event = dict[str, Any]
_PLACE = ("time", "frame", "voice", "run", "bout", "syllable", "pitch_hz", "threshold_hz")


@dataclass
class _Run:
    setup: Event = field(default_factory=dict)
    settings: Event = field(default_factory=dict)
    phase: Event = field(default_factory=lambda: {"phase": 0, "kind": ""})
    rendition: Event = field(default_factory=dict)
    plays_noise: bool = False
    own_sound_ends: int = 0


def _unheard(trial: Event, run: _Run, has_device: bool) -> str | None:
    """It did not log who listened, so a daemon with no card is taken to have had a listener."""
    if run.setup["experiment"].get("start_voice"):
        return None
    adds_sound = trial["added"].get("mask_rms", 0) > 0 or "stimulus" in trial
    if not adds_sound and run.settings["mute"] == "both":
        return "muted"
    if run.setup["clock"] == "card" and run.settings["output"] == "none":
        return "no_output"
    return "no_device" if run.setup["clock"] == "card" and not has_device else None


def _mark_masking(rendition: Event, run: _Run) -> None:
    """It did not know its loop, so our sound is taken to have died away after 20 ms."""
    rings_until = run.own_sound_ends + 0.02 * run.setup.get("rate", 0)
    if run.plays_noise or (run.own_sound_ends > 0 and rings_until >= rendition["onset_frame"]):
        rendition["masked"] = True


def _add_trial(trial: Event, run: _Run, has_device: bool, events: list[Event]) -> None:
    trial["hit"] = not trial["catch"] and trial["strength"] > 0
    if trial["hit"] and (unheard := _unheard(trial, run, has_device)):
        trial.update(hit=False, unheard=unheard)
    trigger = run.setup["experiment"]["triggers"][0]
    if run.rendition.get("frame") != trial["frame"]:
        if trigger["on"] != "song" or trial["bout"] == 0:
            return
        run.rendition = {"event": "rendition", "onset_frame": trial["frame"], "trigger": 1,
                         "met": True, **{key: trial[key] for key in _PLACE if key in trial}}
        if not trigger.get("after_onset_ms"):
            run.rendition["pitch_hz"] = 0  # That of a syllable's first instant is not its own.
        events.append(run.rendition)
    run.rendition.update({key: trial[key] for key in ("phase", "kind", "trial", "catch", "hit")})


def _follow_own_sound(event: Event, run: _Run) -> None:
    if event["event"] == "trial_end" and run.plays_noise:
        run.own_sound_ends = max(run.own_sound_ends, event["frame"])
    run.plays_noise = event.get("hit", False) and event["added"].get("mask_rms", 0) > 0
    if event.get("hit") and "stimulus" in event:
        run.own_sound_ends = event["frame"] + event["stimulus"]["frames"]


def from_format_1(old: list[Event]) -> list[Event]:
    events: list[Event] = []
    runs: dict[int, _Run] = {}
    has_device = True
    for event in old:
        kind, run = event["event"], runs.setdefault(event.get("run", 0), _Run())
        events.append(event)
        if kind in ("device_lost", "device_back"):
            has_device = kind == "device_back"
        elif kind in ("open", "settings"):
            run.setup, run.settings = event, dict(event["settings"])
            if experiment := event.get("experiment"):
                experiment.setdefault("triggers", [experiment.pop("trigger", None)])
        elif kind == "set":
            run.settings[event["key"]] = event["value"]
        elif kind in ("phase", "trial"):
            run.phase = {"phase": event["phase"], "kind": event["kind"]}
            if kind == "trial" and run.setup:
                _add_trial(event, run, has_device, events)
        elif kind in ("pitch", "rendition"):
            if kind == "pitch":
                event.update(event="rendition", trigger=1, onset_frame=event["frame"])
            event.update(run.phase)
            _mark_masking(event, run)
            run.rendition = event
        if kind in ("trial", "trial_end"):
            _follow_own_sound(event, run)
    return events
