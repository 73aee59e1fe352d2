"""Runs deploy/gyre.sbatch on a one-node Slurm of its own, which listens on loopback."""

import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from harness import (
    ROOT,
    attempt,
    begin,
    checked_result,
    free_port,
    hard_instance,
    passed,
    run,
    scratch,
    serving,
    wait_for,
)

CONFIGURATION = """\
ClusterName=gyre
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/controller
SlurmdSpoolDir={folder}/node
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MessageTimeout=60
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes={host} Default=YES State=UP
"""


@contextmanager
def one_node(folder: Path) -> Iterator[None]:
    host = socket.gethostname().split(".")[0]
    ports = {"controller_port": free_port(), "node_port": free_port()}
    (folder / "slurm.conf").write_text(CONFIGURATION.format(host=host, folder=folder, **ports))
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    folder.chmod(0o755)
    run("mungekey", "--create", f"--keyfile={folder}/munge.key")
    names = {
        "socket": "socket",
        "key-file": "key",
        "pid-file": "pid",
        "seed-file": "seed",
    }
    munge = [f"--{flag}={folder}/munge.{name}" for flag, name in names.items()]
    with ExitStack() as servers:
        servers.enter_context(serving("munged", "--foreground", *munge, log=folder / "munged.log"))
        wait_for("munged", (folder / "munge.socket").exists)
        for daemon in ["slurmctld", "slurmd"]:
            servers.enter_context(serving(daemon, "-D", log=folder / f"{daemon}.log"))
        wait_for(
            "an idle node",
            lambda: attempt("sinfo", "-h", "-o%t").stdout.strip() == "idle",
        )
        try:
            yield
        finally:
            attempt("scancel", "--partition=all")
            wait_for("an empty queue", lambda: not run("squeue", "-h"))


def submit(gyre: Path, folder: Path, *arguments: object) -> str:
    env = {"GYRE": str(gyre), "GYRE_HOST": "127.0.0.1"}
    script = ROOT / "deploy/gyre.sbatch"
    return run("sbatch", "--parsable", "--ntasks=2", script, *arguments, env=env, cwd=folder)


def exit_code(job: str, folder: Path) -> int:
    wait_for("the job to end", lambda: not run("squeue", "-h"))
    print((folder / f"slurm-{job}.out").read_text())
    return int(run("scontrol", "show", "job", job).split("ExitCode=")[1].split(":")[0])


def main() -> None:
    gyre = begin(["munged", "mungekey", "slurmctld", "slurmd", "sbatch"], root=True)
    with scratch() as folder, one_node(folder):
        instance = hard_instance(folder)

        job = submit(gyre, folder, "solve", instance, "--time-limit=10s", "--out=plan")
        assert exit_code(job, folder) == 0
        islands = checked_result(gyre, instance, folder / "plan")["run"]["by_island"]
        assert len({island["worker"] for island in islands if island["evaluations"]}) == 2, islands
        passed("a job solves on an island for each task")

        job = submit(gyre, folder, "solve", instance, "--time-limit=10m", "--out=early")
        log = folder / f"slurm-{job}.out"
        wait_for("a first plan", lambda: log.exists() and "best" in log.read_text())
        run("scancel", "--batch", "--signal=TERM", job)
        assert exit_code(job, folder) == 0
        checked_result(gyre, instance, folder / "early")
        passed("the signal before a job's time limit writes the best plan so far")

        assert exit_code(submit(gyre, folder, "solve", "missing.json"), folder) == 2
        passed("bad input fails the job with status 2")


if __name__ == "__main__":
    main()
