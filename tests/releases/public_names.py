"""Lists the names that a build offers to other programs, a line each.

    python3 public_names.py BUILD_FOLDER SOURCE_FOLDER > VERSION/public_names.txt
"""

import ast
import json
import re
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

ROUTES = ["/", "/healthz", "/metrics", "/api/about", "/api/state", "/api/plane?model=tonal",
          "/api/scope?voice=bird"]
CONFIG = """
    [voice.bird.experiment]
    duration_ms = 50
    alteration.mask_db = -30
    """


def output_of(*words):
    return subprocess.run(words, capture_output=True, text=True, check=True, timeout=60).stdout


def flags(program, *command):
    text = output_of(program, *command, "--help")
    name = " ".join([program.name, *command])
    for spellings in re.findall(r"^ +(-[-\w,]+)", text, re.MULTILINE):
        yield from (f"flag {name} {each}" for each in spellings.split(","))
    for below in re.findall(r"^  ([a-z][-\w]*) ", text.partition("Subcommands:")[2], re.MULTILINE):
        yield from flags(program, *command, below)


def paths(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from paths(inner, f"{path}/{key}")
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        yield from paths(value[0], f"{path}/0")
    else:
        yield path


def osc(address, tags="", data=b""):
    padded = (text.encode() + bytes(4 - len(text) % 4) for text in [address, "," + tags])
    return b"".join(padded) + data


def served(programs, folder):
    (folder / "rig.toml").write_text(CONFIG)
    with open(folder / "log", "w") as log, socket.socket(type=socket.SOCK_DGRAM) as link:
        daemon = subprocess.Popen([programs / "syrinxd", "--audio", "none", "--port", "0",
                                   "--config", folder / "rig.toml", "--record", folder], stderr=log)
        try:
            for _ in range(3000):
                said = (folder / "log").read_text()
                if port := re.search(r"listening on 127.0.0.1:(\d+)\s", said):
                    break
                time.sleep(0.01)
            link.settimeout(20)
            link.connect(("127.0.0.1", int(port[1])))
            # A refusal lists what would have been taken.
            for stem in ["/server/", "/voice/bird/"]:
                link.send(osc(stem + "zzzzzzzzzzzz"))
                verbs = link.recv(65536).partition(b"one of ")[2].rstrip(b"\0").decode()
                yield from (f"osc {stem}{verb}" for verb in verbs.split(", "))
            link.send(osc("/voice/bird/stream", "siif", b"pitch\0\0\0\0\0\3\xe8" + bytes(8)))
            link.send(osc("/server/status"))
            status = json.loads(b"{" + link.recv(65536).partition(b"{")[2].rstrip(b"\0"))
            yield from (f"status {path}" for path in paths(status))
            page = re.search(r"the page is at (\S+)/", said)[1]
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            time.sleep(0.5)  # For the page to have seen the voice.
            for route in ROUTES:
                body = opener.open(page + route, timeout=20).read()
                yield f"route {route}"
                if route == "/metrics":
                    names = re.findall(r"# TYPE (\w+)", body.decode())
                    yield from (f"metric {name}" for name in names)
        finally:
            daemon.terminate()
            daemon.wait(30)


def in_python(source):
    for module in source.glob("clients/python/syrinx/*.py"):
        for node in ast.walk(ast.parse(module.read_text())):
            if isinstance(node, (ast.ClassDef, ast.FunctionDef)) and node.name[0] != "_":
                yield f"python {node.name}"


def public_names(build, source):
    programs = Path(build) / "bin"
    settings = json.loads(output_of(programs / "syrinx", "settings", "--json"))["settings"]
    with tempfile.TemporaryDirectory() as folder:
        return {*flags(programs / "syrinxd"), *flags(programs / "syrinx"),
                *(f"setting {each['key']} = {each['default']}" for each in settings),
                *served(programs, Path(folder)), *in_python(Path(source))}


if __name__ == "__main__":
    print("\n".join(sorted(public_names(*sys.argv[1:]))))
