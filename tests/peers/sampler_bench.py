"""A fitted song, slowed or transposed, beside a sampler and two programs that stretch sound.

The song is made from a formula, so the right answer is known at any tempo and pitch.
"""

import tempfile
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample

from shift_bench import RATE, SYRINX, Sound, run

SECONDS, EDGE_S, FORMANT_HZ = 1.0, 0.002, 3500
# Each syllable's start and end in seconds, and its first and last pitch.
SYLLABLES = [(0.2, 0.35, 700, 700), (0.4, 0.5, 1100, 600), (0.55, 0.6, 650, 900),
             (0.65, 0.8, 900, 800)]
CASES = [(1, 0), (0.25, 0), (1, 500)]


def pitch_at(times):
    hz = np.full(len(times), np.nan)
    for start, end, first, last in SYLLABLES:
        inside = (times >= start) & (times < end)
        hz[inside] = np.interp(times[inside], [start, end], [first, last])
    return hz


def depth_at(times):
    """How far each time lies inside a syllable, in seconds. It is negative in a pause."""
    return np.max([np.minimum(times - start, end - times) for start, end, *_ in SYLLABLES], axis=0)


def song(tempo=1, cents=0):
    times = np.arange(round(RATE * SECONDS / tempo)) * tempo / RATE
    hz = np.nan_to_num(pitch_at(times)) * 2**(cents / 1200)
    phase = 2 * np.pi * np.cumsum(hz) / RATE
    sound = sum(np.sin(k * phase) * (k * hz < 11000) / (1 + ((k * hz - FORMANT_HZ) / 900)**2)
                for k in range(1, 19))
    return 0.1 * sound * np.clip(depth_at(times) / EDGE_S, 0, 1)


def sampler(folder, out, tempo, cents):
    sound = soundfile.read(folder / "song.wav")[0]
    soundfile.write(out, resample(sound, round(len(sound) / tempo / 2**(cents / 1200))), RATE)


PLAYERS = {
    "Syrinx": lambda folder, out, tempo, cents: run(
        SYRINX, "sing", folder / "fit.csv", "--set", f"song_tempo={tempo}",
        "--set", f"shift_cents={cents}", "-o", out),
    "a sampler": sampler,
    "Rubber Band": lambda folder, out, tempo, cents: run(
        "rubberband", "--quiet", "--fine", "--formant", "--tempo", tempo, "--pitch", cents / 100,
        folder / "song.wav", out),
    "SoundTouch": lambda folder, out, tempo, cents: run(
        "soundstretch", folder / "song.wav", out, f"-tempo={100 * (tempo - 1)}",
        f"-pitch={cents / 100}")}


def centroid_hz(samples):
    power = np.abs(np.fft.rfft(samples))**2
    return np.average(np.fft.rfftfreq(len(samples), 1 / RATE), weights=power)


def score(path, tempo, cents):
    """The errors of length, pitch and formant, and the power that spills into the pauses."""
    sound = Sound(path)
    length = len(sound.samples) / RATE * tempo / SECONDS
    speed = tempo if abs(length - 1) < 0.1 else tempo / length  # A sampler keeps its own time.
    sung = depth_at(sound.times * speed) > 0.01
    errors = 1200 * np.log2(np.maximum(sound.hz, 1) / pitch_at(sound.times * speed)) - cents
    in_pause = depth_at(np.arange(len(sound.samples)) * speed / RATE) < -EDGE_S
    spill = np.sum(sound.samples[in_pause]**2) / np.sum(sound.samples**2)
    return (tempo / speed, np.quantile(np.abs(errors[sung]), 0.9),
            1200 * np.log2(centroid_hz(sound.samples) / centroid_hz(song(tempo, cents))),
            10 * np.log10(spill + 1e-12))


def measure(folder):
    soundfile.write(folder / "song.wav", song(), RATE)
    run(SYRINX, "fit", folder / "song.wav", "-o", folder / "fit.csv")
    print(f"\n{'tempo':>6}{'cents':>6}  {'':<12}{'length':>7}{'pitch, p90':>12}{'formant':>9}"
          f"{'in pauses, dB':>15}")
    for tempo, cents in CASES:
        for name, play in PLAYERS.items():
            play(folder, folder / "played.wav", tempo, cents)
            length, pitch, formant, spill = score(folder / "played.wav", tempo, cents)
            print(f"{tempo:>6}{cents:>+6}  {name:<12}{length:>7.2f}{pitch:>12.1f}{formant:>+9.0f}"
                  f"{spill:>15.0f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch))
