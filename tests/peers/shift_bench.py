"""The direct path's pitch shift, beside Rubber Band's and SoundTouch's.

    shift_bench.py [--keep FOLDER] [SONG.wav ...]

With no songs it takes the built-in ones. Pitches are Praat's.
"""

import argparse
import resource
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from programs import BUILD

RATE, WINDOW, STEP = 48000, 512, 240
SHIFTS = [25, -25, 100, -100, 300, -300, 1200, -1200]
SYRINX = BUILD / "bin/syrinx"
PITCH_SCRIPT = """
form Pitch
  sentence file
  real ratio
endform
Read from file: file$
Filter (stop Hann band): 0, 250 * ratio, 50
To Pitch (ac): 0.0025, 350 * ratio, 15, "no", 0.03, 0.45, 0.03, 0.35, 0.14, 9000 * ratio
frames = Get number of frames
for frame to frames
  time = Get time from frame number: frame
  hz = Get value in frame: frame, "Hertz"
  appendInfoLine: time, " ", if hz = undefined then 0 else hz fi
endfor
"""
SHIFTERS = {
    "Syrinx": lambda song, out, cents: [
        SYRINX, "render", song, "--layout", "sound", "--set", "path=direct",
        "--set", f"shift_cents={cents}", "-o", out],
    "Rubber Band": lambda song, out, cents: [
        "rubberband", "--quiet", "--realtime", "--window-short", "--pitch", cents / 100, song, out],
    "SoundTouch": lambda song, out, cents: ["soundstretch", song, out, f"-pitch={cents / 100}"]}


def run(*words):
    return subprocess.run(list(map(str, words)), check=True, capture_output=True, text=True).stdout


def processor_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


class Sound:
    def __init__(self, path, cents=0):
        self.samples = soundfile.read(path)[0]
        script = path.with_name("pitch.praat")
        script.write_text(PITCH_SCRIPT)
        words = run("praat", "--run", script, path, 2**(cents / 1200)).split()
        self.times, self.hz = np.array(words, float).reshape(-1, 2).T

    def envelope(self):
        smooth = np.convolve(np.abs(np.diff(self.samples)), np.hanning(97), "same")
        return smooth - smooth.mean()

    def pitch_at(self, times):
        return np.interp(times, self.times, np.where(self.hz > 0, self.hz, np.nan))

    def spectra(self, starts):
        padded = np.pad(self.samples, (0, RATE))
        frames = padded[np.maximum(starts, 0)[:, None] + np.arange(WINDOW)]
        return np.abs(np.fft.rfft(frames * np.hanning(WINDOW), 4 * WINDOW))


def lag_of(song, shifted):
    size, reach = 2 * len(song.samples), RATE // 10
    match = np.fft.irfft(np.fft.rfft(shifted.envelope(), size)
                         * np.conj(np.fft.rfft(song.envelope(), size)))
    return np.argmax(np.roll(match, reach)[:2 * reach]) - reach


def score(song, shifted, cents):
    """The delay in ms, the median error in cents, the share within 25, and the likeness."""
    lag = lag_of(song, shifted)
    starts = np.arange(0, len(song.samples) - WINDOW, STEP)
    hz = np.fft.rfftfreq(4 * WINDOW, 1 / RATE)
    band = (hz > 300) & (hz < 10000)
    levels = np.linalg.norm(song.spectra(starts)[:, band], axis=1)
    starts = starts[levels > np.quantile(levels, 0.99) / 10]

    times = (starts + WINDOW / 2) / RATE
    sung, heard = song.pitch_at(times), shifted.pitch_at(times + lag / RATE)
    errors = np.abs(1200 * np.log2(heard / sung) - cents)[np.isfinite(sung)]
    errors[np.isnan(errors)] = 1200
    wanted = np.array([np.interp(hz[band] * 2**(-cents / 1200), hz, spectrum)
                       for spectrum in song.spectra(starts)])
    pictures = [np.log(np.maximum(each, each.max() / 300)).ravel()
                for each in [wanted, shifted.spectra(starts + lag)[:, band]]]
    return 1000 * lag / RATE, np.median(errors), np.mean(errors < 25), np.corrcoef(pictures)[0, 1]


def prepared(songs, folder):
    """Mono, in 16 bits at one rate, which all three programs take."""
    for name in [] if songs else ["zebra-finch", "canary", "sparrow"]:
        run(SYRINX, "sing", name, "-o", folder / f"{name}.flac")
    for source in songs or sorted(folder.glob("*.flac")):
        path = folder / f"{source.stem}.wav"
        run("ffmpeg", "-y", "-i", source, "-af", "pan=mono|c0=c0,volume=0.5", "-ar", RATE,
            "-c:a", "pcm_s16le", "-fflags", "+bitexact", path)
        yield path, Sound(path)


def measure(songs, folder):
    songs = list(prepared(songs, folder))
    print(f"\npitch shift, means over {len(songs)} songs; the others' programs hide their delay")
    print(f"{'cents':>6}  {'':<12}{'delay ms':>9}{'error':>8}{'within 25':>11}{'likeness':>10}"
          f"{'time, to ours':>15}")
    for cents in SHIFTS:
        seconds = {}
        for name, command in SHIFTERS.items():
            rows, seconds[name] = [], 0
            for path, song in songs:
                out = folder / f"{path.stem}.{name.split()[0]}.{cents:+}.wav"
                before = processor_seconds()
                run(*command(path, out, cents))
                seconds[name] += processor_seconds() - before
                rows.append(score(song, Sound(out, cents), cents))
            delay, error, within, likeness = np.mean(rows, axis=0)
            print(f"{cents:>+6}  {name:<12}{delay:>9.2f}{error:>8.1f}{within:>11.2f}"
                  f"{likeness:>10.3f}{seconds[name] / seconds['Syrinx']:>15.1f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("songs", nargs="*", type=Path)
    parser.add_argument("--keep", type=Path, help="a folder for the shifted sounds")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(arguments.songs, (arguments.keep or Path(scratch)).resolve())
