"""Simulated sound cards, which stand in for the kernel under the real alsa-lib."""

import os
from pathlib import Path

import numpy as np

from programs import BUILD
from sound_servers import RATE, Ear

TEMPLATES = """
    ctl.hw { @args [CARD] @args.CARD.type string type hw card $CARD }
    pcm.hw { @args [CARD DEV] @args.CARD.type string @args.DEV { type integer default 0 }
             type hw card $CARD device $DEV }
    pcm.plughw { @args [CARD DEV] @args.CARD.type string @args.DEV { type integer default 0 }
                 type plug slave.pcm { type hw card $CARD device $DEV } }
    pcm.plug { @args [SLAVE] @args.SLAVE.type string type plug slave.pcm $SLAVE }
    """
MIXER = "ctl.default { type hw card 0 }\n"


class Card(Ear):
    """It is named for its USB socket. Each mode is a rate, with its outputs and its inputs."""

    def __init__(self, name, modes=((RATE, 2, 2),), model="USB Audio", usb=True, sample_bytes=4,
                 interleaved=True, fixed_buffer=0, ppm=0, cable_gain=1, in_flight=(0, 0), room=()):
        self.name, self.channels = name, max(outputs for _, outputs, _ in modes)
        self.file = Path.home() / f"card{name}.raw"
        self.file.touch()
        np.asarray(room, "<f4").tofile(f"{self.file}.in")
        place = f"usb-0000:00:14.0-{name}, full speed" if usb else "0xf7000000"
        numbers = [sample_bytes, int(interleaved), fixed_buffer, ppm, cable_gain, *in_flight,
                   *np.ravel(modes)]
        self.line = f'"{model}" "Acme {model} at {place}" "{self.file}" ' + " ".join(
            map(str, numbers))

    def unplug(self):
        Path(f"{self.file}.gone").touch()

    def plug_in(self):
        Path(f"{self.file}.gone").unlink()


class Alsa:
    def __init__(self, monkeypatch):
        self.monkeypatch = monkeypatch

    def configure(self, text=MIXER, cards=()):
        Path(os.environ["ALSA_CONFIG_PATH"]).write_text(TEMPLATES + text)
        Path(os.environ["SIMULATED_CARDS"]).write_text("".join(
            f"{f'Device_{number}' if number else 'Device'} {card.line}\n"
            for number, card in enumerate(cards)))
        self.monkeypatch.setenv("LD_PRELOAD", str(BUILD / "bin/libsimulated_cards.so"))
