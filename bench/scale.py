"""Loads one coordinator with light islands that each migrate once a second. Linux only.

First: cargo build --release -p gyre-cli --bin gyre --example light_islands
"""

import json
import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path

from rig import Rig, parser, until


def cpu_seconds(process: int) -> float:
    fields = Path(f"/proc/{process}/stat").read_text().rsplit(") ", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def peak_megabytes(process: int) -> float:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1000


def measure(rig: Rig, islands: int, topology: str, seconds: float) -> str:
    coordinator = rig.coordinator()
    until("the coordinator", lambda: "serving gRPC" in rig.log("coordinator"))
    rig.run("example", "mt10")
    problems = {line.split()[1] for line in rig.run("example").splitlines()}
    program = Path(rig.gyre).parent / "examples" / "light_islands"
    command = [str(program), rig.address, str(islands), *problems]
    light = subprocess.Popen(command, stdout=subprocess.PIPE)
    rig.processes.append(light)
    until("the islands", lambda: rig.log("coordinator").count("worker joined") >= islands)
    rig.call("submit", "mt10.json", "--time-limit=1h", f"--topology={topology}")
    began, used = time.monotonic(), cpu_seconds(coordinator.pid)
    time.sleep(seconds)
    cores = (cpu_seconds(coordinator.pid) - used) / (time.monotonic() - began)
    rig.call("cancel", "1")
    delays = sorted(json.loads(light.communicate()[0]))
    sent = rig.runs()[0]["migrants_sent"]
    prompt = 100 * sum(delay <= 0.1 for delay in delays) / sent
    median, slow = (1000 * delays[int(share * len(delays))] for share in (0.5, 0.99))
    return (
        f"| {topology} | {islands} | {sent / seconds:.0f} | {cores:.3f} "
        f"| {peak_megabytes(coordinator.pid):.0f} | {median:.1f} | {slow:.1f} | {prompt:.2f} % |"
    )


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--islands", type=int, nargs="+", default=[1000])
    options.add_argument("--topologies", nargs="+", default=["ring", "star"])
    options.add_argument("--seconds", type=float, default=45)
    arguments = options.parse_args()
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    print("| topology | islands | migrants/s | cores | MB | median ms | 99 % ms | within 100 ms |")
    print("| --- " * 8 + "|")
    for islands in arguments.islands:
        for topology in arguments.topologies:
            with (
                tempfile.TemporaryDirectory() as folder,
                Rig(arguments.gyre, Path(folder)) as rig,
            ):
                print(measure(rig, islands, topology, arguments.seconds), flush=True)


if __name__ == "__main__":
    main()
