"""A coordinator and islands on loopback, for the scripts that load or break a cluster."""

import argparse
import json
import shutil
import socket
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

PATIENCE_SECONDS = 120


def parser(description: str | None) -> argparse.ArgumentParser:
    """The options that all these scripts take."""
    options = argparse.ArgumentParser(description=description)
    options.add_argument("--gyre", type=Path, default=Path("target/release/gyre"), help="the binary to run")
    options.add_argument("--data", type=Path, help="the folder of public instances")
    return options


def data_path(arguments: argparse.Namespace, name: str) -> Path:
    """A file or folder in the data folder. Ends the script if it is not there."""
    remedy = "docs/benchmarks.md says what that folder holds"
    if arguments.data is None:
        raise SystemExit(f"give --data, a folder with {name}; {remedy}")
    path = Path(arguments.data, name)
    if not path.exists():
        raise SystemExit(f"{arguments.data}, given as --data, has no {name}; {remedy}")
    return path


def need_program(program: Path | str, remedy: str) -> None:
    if not shutil.which(program):
        raise SystemExit(f"cannot run {program}; {remedy}")


def until(what: str, condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"gave up waiting for {what}")
        time.sleep(0.2)


class Rig:
    """Starts processes in a folder, and kills those that are left at the end."""

    def __init__(self, gyre: Path, folder: Path) -> None:
        self.gyre = str(gyre.resolve())
        self.folder = folder
        self.processes: list[subprocess.Popen[bytes]] = []
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.address = f"127.0.0.1:{probe.getsockname()[1]}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.processes:
            process.kill()
            process.wait()

    def start(self, *arguments: str) -> subprocess.Popen[bytes]:
        """Starts a command, whose output goes to COMMAND.log."""
        with (self.folder / f"{arguments[0]}.log").open("ab") as log:
            command = [self.gyre, *arguments]
            process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)
        self.processes.append(process)
        return process

    def log(self, command: str) -> str:
        return (self.folder / f"{command}.log").read_text()

    def coordinator(self) -> subprocess.Popen[bytes]:
        return self.start("coordinator", "--listen", self.address)

    def island(self) -> subprocess.Popen[bytes]:
        return self.start("island", "--coordinator", self.address)

    def run(self, *arguments: str) -> str:
        """The output of a command that must succeed."""
        command = [self.gyre, *arguments]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise SystemExit(f"gyre {' '.join(arguments)}:\n{done.stderr}")
        return done.stdout

    def call(self, *arguments: str) -> str:
        return self.run(*arguments, "--coordinator", self.address)

    def runs(self) -> list[dict[str, Any]]:
        return list(json.loads(self.call("runs", "--json")))
