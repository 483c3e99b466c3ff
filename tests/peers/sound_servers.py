"""Private sound servers with no hardware, and the sound that reaches their devices."""

import os
import signal
import subprocess
import zlib
from pathlib import Path

import numpy as np

from programs import BUILD, wait_until

RATE = 48000
SURROUND = "front-left,front-right,rear-left,rear-right,front-center,lfe,side-left,side-right"


def isolate(monkeypatch, folder):
    """From here on, no program can find the user's own servers, cards or settings."""
    for name in list(os.environ):
        if name.startswith(("PULSE_", "PIPEWIRE_", "ALSA_", "XDG_", "DBUS_")):
            monkeypatch.delenv(name)
    (folder / "cards").write_text("")
    for name, value in {
            "HOME": folder, "XDG_RUNTIME_DIR": folder,
            "PULSE_SERVER": f"unix:{folder}/pulse/native",
            "DBUS_SESSION_BUS_ADDRESS": f"unix:path={folder}/bus",
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/bus",
            # JACK has room for eight names, and a server that is killed keeps its place.
            "JACK_DEFAULT_SERVER": f"syrinx-peers-{zlib.crc32(bytes(BUILD))}",
            "JACK_NO_START_SERVER": 1, "JACK_NO_AUDIO_RESERVATION": 1,
            "ALSA_CONFIG_PATH": folder / "asound.conf",
            "SIMULATED_CARDS": folder / "cards"}.items():
        monkeypatch.setenv(name, str(value))
    (folder / "asound.conf").write_text("")


def output_of(*words):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=20)
    return done.stdout if done.returncode == 0 else ""


class Ear:
    """Everything that a device is played."""

    def __init__(self, start, name, channels, *words):
        self.name, self.channels = name, channels
        self.file = start.folder / f"{len(start.programs)}.raw"
        with open(self.file, "wb") as file:
            self.program = start(*words, stdout=file)
        wait_until(self.frames, f"{name} to run")

    def frames(self):
        return self.file.stat().st_size // (4 * self.channels)

    def sound(self, first=0):
        count = self.frames() * self.channels
        return np.fromfile(self.file, "<f4", count).reshape(-1, self.channels)[first:]

    def next(self, seconds):
        first = self.frames()
        wait_until(lambda: self.frames() > first + seconds * RATE, f"{self.name} to go on")
        return self.sound(first)

    def sounding(self):
        """The channels, counting from 1, that have ever had anything but silence."""
        return list(1 + np.flatnonzero(np.abs(self.sound()).max(axis=0, initial=0) > 1e-6))

    def await_sound(self):
        wait_until(self.sounding, f"sound at {self.name}")
        self.next(0.3)


class Jack:
    def __init__(self, start, rate=RATE, period=1024):
        self.start = start
        self.program = start("jackd", "-n", os.environ["JACK_DEFAULT_SERVER"], "-d", "dummy",
                             "-r", rate, "-p", period)
        start("jack_wait", "--wait", "--timeout", 20).output()

    def add(self, name, channels=2):
        return Ear(self.start, name, channels, "jack_sink", name, channels)

    def remove(self, ear):
        ear.program.terminate()
        ear.program.wait(20)

    def stop(self):
        self.program.send_signal(signal.SIGCONT)
        self.program.terminate()
        self.program.wait(20)


class Pulse:
    def __init__(self, start):
        self.start, self.modules = start, {}
        self.program = self.launch()
        wait_until(lambda: output_of("pactl", "info"), "the server")

    def launch(self):
        """With shared memory, PulseAudio 16 can abort when a monitored stream is moved."""
        return self.start("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1",
                          "--disable-shm=yes",
                          "--use-pid-file=no", "-L", "module-native-protocol-unix")

    def add(self, name, channels=2, positions=None, properties=""):
        positions = positions or ",".join(SURROUND.split(",")[:channels])
        self.modules[name] = int(output_of(
            "pactl", "load-module", "module-null-sink", f"sink_name={name}", f"rate={RATE}",
            "format=float32le", f"channels={channels}", f"channel_map={positions}", "norewinds=1",
            f"sink_properties='device.description={name} {properties}'"))
        wait_until(lambda: name in output_of("pactl", "list", "short", "sinks"), name)
        return Ear(self.start, name, channels, "parec", "-d", f"{name}.monitor", "--raw",
                   "--format=float32le", f"--rate={RATE}", f"--channels={channels}",
                   f"--channel-map={positions}", "--latency-msec=40")

    def remove(self, ear):
        ear.program.kill()
        output_of("pactl", "unload-module", self.modules[ear.name])

    def stop(self):
        self.program.send_signal(signal.SIGCONT)
        self.program.terminate()
        self.program.wait(20)


class PipeWire(Pulse):
    """With WirePlumber, which does the routing on a desktop, kept from all hardware."""

    def launch(self):
        settings = Path.home() / ".config/wireplumber"
        for file, monitors in [("main", "alsa v4l2 libcamera"), ("bluetooth", "bluez")]:
            (settings / f"{file}.lua.d").mkdir(parents=True)
            (settings / f"{file}.lua.d/89-no-hardware.lua").write_text(
                "".join(f"{name}_monitor.enabled = false\n" for name in monitors.split()))
        (settings / "wireplumber.conf.d").mkdir()  # For WirePlumber 0.5, which reads no Lua.
        (settings / "wireplumber.conf.d/no-hardware.conf").write_text(
            "wireplumber.profiles = { main = { hardware.audio = disabled "
            "hardware.bluetooth = disabled hardware.video-capture = disabled } }")
        self.start("dbus-daemon", "--session", "--nofork",
                   f"--address={os.environ['DBUS_SESSION_BUS_ADDRESS']}")
        wait_until((Path.home() / "bus").exists, "D-Bus")
        program = self.start("pipewire")
        wait_until((Path.home() / "pipewire-0").exists, "PipeWire")
        self.start("wireplumber")
        self.start("pipewire-pulse")
        return program
