"""The daemon's protocol as Python calls."""

from __future__ import annotations

import json
import math
import threading
import time
from typing import Any, Iterator, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .link import Link, NoAnswer, Refused

INDEX_MODULUS = 2**24
Samples = NDArray[np.float32]


class Sound(NamedTuple):
    samples: Samples
    rate: int
    first: int = 0
    """The daemon's index of the first sample, modulo 2**24."""
    lost: int = 0
    """How many of the samples never came, and are zeros."""


def _blocks(frames: ArrayLike, layout: str, rate: float,
            seconds: float) -> Iterator[tuple[int, Samples]]:
    table = np.asarray(frames, dtype="<f4")
    width = layout.count(":") + 1
    if table.ndim == 1 and width == 1:
        table = table[:, np.newaxis]
    if table.ndim != 2 or table.shape[1] != width or len(table) == 0:
        raise ValueError(f"expected an array of shape (frames, {width}) for the layout "
                         f"{layout!r}, got {table.shape}")
    if not rate > 0:
        raise ValueError(f"expected a rate above 0, got {rate}")
    size = max(1, min(int(seconds * rate), 2000 // width))
    for first in range(0, len(table), size):
        yield first, table[first:first + size]


class Client:
    """For one thread at a time. Calls raise NoAnswer, or Refused with the daemon's reason."""

    def __init__(self, server: str = "127.0.0.1:6713", timeout: float = 2.0) -> None:
        self._link = Link(server, timeout)
        self._token = 0

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._link.close()

    def ping(self) -> int:
        """Proves that all earlier messages were taken, and returns the daemon's rate."""
        self._token += 1
        self._link.send("/server/ping", self._token)
        return int(self._link.wait_for("/server/pong",
                                       lambda pong: bool(pong[0] == self._token))[2])

    def status(self) -> dict[str, Any]:
        def page(first_voice: int) -> dict[str, Any]:
            self._link.send("/server/status", 0, first_voice)
            return dict(json.loads(self._link.wait_for("/server/status")[0]))

        status = page(0)
        voices = status["voices"]
        while len(voices) < status["voice_count"] and (more := page(len(voices))["voices"]):
            voices += more
        return status

    def set(self, voice: str, **settings: float | str) -> None:
        for key in sorted(settings, key=lambda key: key != "preset"):
            self._link.send(f"/voice/{voice}/set", key, settings[key])
        self.ping()

    def hold(self, voice: str, **channels: float) -> None:
        """Holds channels at values, as in `hold("a", pitch=600)`. It does not wait."""
        for channel, value in channels.items():
            self._link.send(f"/voice/{voice}/{channel}", value)

    def gesture(self, voice: str, alpha: float, beta: float) -> None:
        """It does not wait."""
        self._link.send(f"/voice/{voice}/gesture", alpha, beta)

    def note(self, voice: str, number: float, velocity: float = 100) -> None:
        """As in MIDI, but with fractions. A velocity of 0 ends it. It does not wait."""
        self._link.send(f"/voice/{voice}/note", number, velocity)

    def sing(self, voice: str, name: str = "") -> None:
        """Starts a song or a generator; by default the voice's own generator."""
        self._link.send(f"/voice/{voice}/sing", name)
        self.ping()

    def trigger(self, voice: str) -> None:
        """It does not wait."""
        self._link.send(f"/voice/{voice}/trigger")

    def stop(self, voice: str | None = None) -> None:
        """Fades and forgets one voice with its settings, or all."""
        self._link.send("/server/stop" if voice is None else f"/voice/{voice}/stop")
        self.ping()

    def render(self, voice: str, frames: ArrayLike, layout: str, rate: float) -> Sound:
        """The sound of those frames, one a row, from a fresh start. Nothing is played."""
        rate, output_rate = float(np.float32(rate)), self.ping()
        sound = bytearray()
        for first, block in _blocks(frames, layout, rate, 0.05):
            self._link.send(f"/voice/{voice}/render", layout, rate, first, block.tobytes())
            while len(sound) // 4 < math.ceil((first + len(block)) * output_rate / rate):
                # Only the next piece is taken, so a lost one ends in NoAnswer and not in a splice.
                sound += self._link.wait_for(
                    f"/voice/{voice}/audio",
                    lambda audio: bool(audio[0] == len(sound) // 4 % INDEX_MODULUS))[2]
        return Sound(np.frombuffer(sound, "<f4"), output_rate)

    def stream(self, voice: str, frames: ArrayLike, layout: str, rate: float,
               block_ms: float = 5.0, redundancy: int = 0) -> None:
        """Plays those frames, and takes as long as they last. Against loss, each datagram also
        carries up to `redundancy` earlier blocks."""
        table = np.asarray(frames, dtype="<f4")
        began = time.monotonic()
        for first, block in _blocks(table, layout, rate, block_ms / 1000):
            last = first + len(block)
            longest = max(min(int(0.1 * rate), 16000 // block.shape[1]), len(block))
            first = max(first - redundancy * len(block), last - longest, 0)
            time.sleep(max(began + last / rate - time.monotonic(), 0))
            self.send_block(voice, table[first:last], layout, rate, first)
        self.ping()

    def send_block(self, voice: str, frames: ArrayLike, layout: str, rate: float,
                   first: int) -> None:
        """One block of a live stream, after `first` frames. It does not wait."""
        self._link.send(f"/voice/{voice}/stream", layout, rate, first,
                        np.asarray(frames, dtype="<f4").tobytes())
        self._link.receive(deadline=0)

    def subscribe(self, voice: str, redundancy: int = 0) -> Subscription:
        """Against loss, each datagram of audio also carries `redundancy` earlier ones."""
        return Subscription(Link(self._link.server, self._link.timeout), voice, redundancy)


class Subscription:
    """Gathers a voice's audio in the background, until it is closed. Unread, it takes 0.7 GB an
    hour at 48 kHz."""

    def __init__(self, link: Link, voice: str, redundancy: int) -> None:
        self._link, self._voice, self._redundancy = link, voice, redundancy
        self._news = threading.Condition()
        self._samples = bytearray()
        self._holes: list[range] = []  # In frames since the start.
        self._taken = 0
        self._fault: Exception | None = None
        self._closing = False
        try:
            self._renew()
            self._origin, self._rate, blob = link.wait_for(f"/voice/{voice}/audio")
        except (NoAnswer, Refused):
            link.close()
            raise
        self._samples += blob
        self._thread = threading.Thread(target=self._gather, daemon=True)
        self._thread.start()

    def __enter__(self) -> Subscription:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closing = True
        self._thread.join()

    def read(self, seconds: float | None = None) -> Sound:
        """Waits for the next so many seconds; or, with none, returns all that has come."""
        with self._news:
            count = len(self._samples) // 4 if seconds is None else round(seconds * self._rate)
            while len(self._samples) < 4 * count:
                if self._fault or not self._news.wait(self._link.timeout):
                    raise self._fault or NoAnswer(f"no audio of voice {self._voice} comes")
            start, end = self._taken, self._taken + count
            samples = np.frombuffer(self._samples[:4 * count], "<f4")
            del self._samples[:4 * count]
            lost = sum(len(range(max(h.start, start), min(h.stop, end))) for h in self._holes)
            self._holes = [hole for hole in self._holes if hole.stop > end]
            self._taken = end
            return Sound(samples, self._rate, (self._origin + start) % INDEX_MODULUS, lost)

    def _renew(self) -> None:
        self._link.send(f"/voice/{self._voice}/subscribe", "blob", self._redundancy)
        self._renew_at = time.monotonic() + 1

    def _gather(self) -> None:
        try:
            while not self._closing:
                if time.monotonic() > self._renew_at:
                    self._renew()
                message = self._link.receive(time.monotonic() + 0.05)
                if message and message.address.endswith("/audio"):
                    self._add(message.arguments[0], message.arguments[2])
            self._link.send(f"/voice/{self._voice}/unsubscribe")
        except (NoAnswer, Refused) as fault:
            with self._news:
                self._fault = fault
                self._news.notify_all()
        finally:
            self._link.close()

    def _add(self, index: int, blob: bytes) -> None:
        with self._news:
            end = self._taken + len(self._samples) // 4
            half = INDEX_MODULUS // 2
            skipped = (index - self._origin - end + half) % INDEX_MODULUS - half
            if abs(skipped) > 10 * self._rate:
                raise NoAnswer("the daemon's count of frames has jumped, as at a restart")
            if skipped < 0:  # That part has come before, or is already counted as lost.
                blob, skipped = blob[-4 * skipped:], 0
            if skipped > 0:
                self._holes.append(range(end, end + skipped))
            self._samples += bytes(4 * skipped) + blob
            self._news.notify_all()
