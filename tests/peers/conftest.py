import shutil
import tempfile
from pathlib import Path

import pytest

from cards import Alsa
from programs import Daemon, Started
from sound_checks import copy  # noqa: F401
from sound_servers import Jack, PipeWire, Pulse, isolate


@pytest.fixture
def start(tmp_path):
    """Starts programs, none of which outlives the test."""
    started = Started(tmp_path)
    yield started
    started.end_all()
    for program in started.programs:
        print(program.args, program.said(), sep="\n")


@pytest.fixture
def daemon(start):
    return Daemon(start)


@pytest.fixture
def serve(start, monkeypatch):
    """Starts a sound server of the test's own."""
    home = Path(tempfile.mkdtemp())  # A socket's path must be short.
    isolate(monkeypatch, home)
    servers = []

    def run(kind, *options):
        servers.append({"jack": Jack, "pulse": Pulse, "pipewire": PipeWire}[kind](start, *options))
        return servers[-1]
    yield run
    for server in servers:
        server.stop()
    shutil.rmtree(home, ignore_errors=True)


@pytest.fixture
def alsa(serve, monkeypatch):
    return Alsa(monkeypatch)


@pytest.fixture(scope="module")
def chromium():
    from browser import Browser  # Selenium is installed only for the tests that ask for this.
    with Browser() as browser:
        yield browser


@pytest.fixture
def browser(chromium):
    yield chromium
    errors = chromium.script_errors()
    chromium.get("about:blank")
    assert errors == []
