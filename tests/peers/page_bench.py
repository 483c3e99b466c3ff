"""A `render` round trip with the page closed, open, and stalled, beside a bare echo."""

import socket
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from browser import Browser
from programs import Daemon, Started
from web import page_of
from syrinx.link import encode

ECHO = """import socket, sys
own = socket.socket(type=socket.SOCK_DGRAM)
own.bind(("127.0.0.1", 0))
print("port", own.getsockname()[1], file=sys.stderr, flush=True)
while True:
    own.sendto(*own.recvfrom(2048))"""


def measure(name, daemon, echo_port, each_turn=lambda: None):
    """A block a millisecond, to the echo and to the daemon in turn."""
    block = encode("/voice/a/render", "pitch", 48000, -1, np.full(48, 2000, "<f4").tobytes())
    times = {echo_port: [], daemon.port: []}
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        client.settimeout(5)
        for turn in range(5000):
            if turn % 500 == 0:
                each_turn()
            for port, taken in times.items():
                time.sleep(0.0004)
                began = time.perf_counter()
                client.sendto(block, ("127.0.0.1", port))
                client.recv(2048)
                taken.append(1e6 * (time.perf_counter() - began))
    echo, render = (np.percentile(taken, [50, 99]) for taken in times.values())
    print(f"{name:<26}{echo[0]:>9.0f}{echo[1]:>7.0f}{render[0]:>12.0f}{render[1]:>7.0f}"
          f"{render[0] / echo[0]:>11.2f}{daemon.client.status()['audio']['xruns']:>7}")


def main(start):
    daemon = Daemon(start)
    echo_port = int(start(sys.executable, "-c", ECHO).says(r"port (\d+)\n"))
    print(f"\n{'with the page, in µs':<26} echo p50    p99  render p50    p99  p50 ratio  xruns")
    measure("closed", daemon, echo_port)
    with Browser() as browser:
        browser.get(page_of(daemon))
        browser.find("#plane")
        measure("open in Chromium", daemon, echo_port)

    stalled = []

    def stall():
        address = "127.0.0.1", urlsplit(page_of(daemon)).port
        stalled[:] = [socket.create_connection(address) for _ in range(20)]
        for each in stalled:
            each.sendall(b"GET /api/scope?voice=a HTTP/1.1\r\nHost: localhost\r\n\r\n")
    measure("20 that ask and never read", daemon, echo_port, stall)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        started = Started(Path(folder))
        try:
            main(started)
        finally:
            started.end_all()
