"""Runs each command of a compile_commands.json with -fsyntax-only, on all cores."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def compiles(entry: dict[str, str]) -> bool:
    command = entry["command"] + " -fsyntax-only"
    return subprocess.run(command, shell=True, cwd=entry["directory"]).returncode == 0


def main() -> int:
    entries = json.loads(Path(sys.argv[1]).read_text())
    written = {entry["file"]: entry for entry in entries if Path(entry["file"]).exists()}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(compiles, written.values()))
    print(f"{sum(results)} of {len(results)} files compile on their own")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
