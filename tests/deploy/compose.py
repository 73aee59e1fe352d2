"""Runs deploy/compose.yaml, and takes a run through a network partition and a killed coordinator."""

import json
import secrets
import shutil
import sys
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import Any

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
    skip,
    wait_for,
)
from images import image

# Packets vanish without a reset, as in a real partition, so only heartbeats can notice.
DROP_ALL = """
add table inet cut;
add chain inet cut inward { type filter hook input priority 0; policy drop; };
add chain inet cut outward { type filter hook output priority 0; policy drop; }
"""


class Stack:
    def __init__(self, gyre: Path, folder: Path, tool: list[str]) -> None:
        self.gyre, self.folder, self.tool = gyre, folder, tool
        self.instance = hard_instance(folder)
        self.name = f"gyre-test-{secrets.token_hex(4)}"
        port = free_port()
        self.env = {
            "GYRE_IMAGE": self.name,
            "GYRE_TOKEN": secrets.token_hex(16),
            "GYRE_GRPC_PORT": str(port),
            "GYRE_HTTP_PORT": str(free_port()),
            "GYRE_COORDINATOR": f"http://127.0.0.1:{port}",
        }

    def compose(self, *words: str) -> str:
        file = ROOT / "deploy/compose.yaml"
        return run(*self.tool, "-f", file, "-p", self.name, *words, env=self.env)

    def scale(self, islands: int) -> list[str]:
        self.compose("up", "--detach", "--no-build", "--no-recreate", f"--scale=island={islands}")
        wait_for(
            "the islands to join",
            lambda: f"\ngyre_workers {islands}\n" in self.metrics(),
        )
        return self.compose("ps", "-q", "island").split()

    def metrics(self) -> str:
        url = f"http://127.0.0.1:{self.env['GYRE_HTTP_PORT']}/metrics"
        headers = {"Authorization": f"Bearer {self.env['GYRE_TOKEN']}"}
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(urllib.request.Request(url, headers=headers), timeout=10) as reply:
                return str(reply.read().decode())
        except OSError:
            return ""

    def submit(self, time_limit: str) -> int:
        return int(
            run(
                self.gyre,
                "submit",
                self.instance,
                "--time-limit",
                time_limit,
                env=self.env,
            )
        )

    def until(self, run_id: int, what: str, holds: Callable[[Any], bool]) -> Any:
        """The run's summary, once `holds` is true of it while it is still under way."""

        def look() -> Any:
            listed = attempt(self.gyre, "runs", "--json", env=self.env).stdout or "[]"
            for summary in json.loads(listed):
                if summary["id"] == run_id:
                    assert summary["state"] in ["queued", "running"], f"over before {what}: {summary}"
                    return summary if summary["objective"] and holds(summary) else None
            return None

        return wait_for(what, look)

    def searching(self, run_id: int, islands: int) -> Any:
        return self.until(run_id, f"{islands} islands", lambda now: now["active_islands"] == islands)

    def finish(self, run_id: int, reported: float) -> Any:
        out = self.folder / str(run_id)
        run(self.gyre, "fetch", run_id, "--wait", "--out", out, env=self.env)
        result = checked_result(self.gyre, self.instance, out)
        assert result["objective"] <= reported, (result["objective"], reported)
        assert result["run"]["stopped_by"] == "time limit", result["run"]["stopped_by"]
        return result


def firewall(container: str, rules: str) -> None:
    """Changes the rules inside one container's own network namespace."""
    pid = run("docker", "inspect", "--format={{.State.Pid}}", container)
    run("nsenter", f"--net=/proc/{pid}/ns/net", "nft", rules.replace("\n", " "))


def is_guarded(stack: Stack) -> None:
    for container in stack.scale(2) + stack.compose("ps", "-q", "coordinator").split():
        assert run("docker", "top", container, "-o", "pid,uid").split()[-1] == "65532"
    refusal = attempt(stack.gyre, "runs", env={**stack.env, "GYRE_TOKEN": "a-wrong-token-0123456789"})
    assert refusal.returncode != 0 and "token" in refusal.stderr, refusal
    passed("containers run without root, and a wrong token is refused")


def survives_a_partition(stack: Stack) -> None:
    islands = stack.scale(2)
    run_id = stack.submit("80s")
    stack.searching(run_id, 2)
    firewall(islands[0], DROP_ALL)
    firewall(islands[1], DROP_ALL)
    reported = stack.searching(run_id, 0)
    firewall(islands[0], "delete table inet cut")
    alone = stack.until(run_id, "an island to return", lambda now: now["active_islands"] > 0)
    stack.until(run_id, "more work", lambda now: now["evaluations"] > alone["evaluations"])
    firewall(islands[1], "delete table inet cut")
    stack.searching(run_id, 2)
    result = stack.finish(run_id, reported["objective"])
    assert all(island["losses"] > 0 for island in result["run"]["by_island"])
    passed(f"a partition at {reported['objective']} heals, and the run ends at {result['objective']}")


def survives_a_killed_coordinator(stack: Stack) -> None:
    stack.scale(3)
    run_id = stack.submit("15s")
    reported = stack.searching(run_id, 3)
    stack.compose("kill", "coordinator")
    stack.compose("rm", "--force", "coordinator")
    stack.scale(3)
    stack.finish(run_id, reported["objective"])
    passed("islands scale, and a new coordinator container resumes the run from the volume")


def main() -> None:
    gyre = begin(["docker", "nft", "nsenter", "ldd"], root=True)
    if attempt("docker", "info").returncode != 0:
        skip("a running Docker engine")
    has_plugin = attempt("docker", "compose", "version").returncode == 0
    if not has_plugin and not shutil.which("docker-compose"):
        skip("Docker Compose")
    with scratch() as folder:
        stack = Stack(gyre, folder, ["docker", "compose"] if has_plugin else ["docker-compose"])
        with image(gyre, stack.name):
            try:
                is_guarded(stack)
                survives_a_partition(stack)
                survives_a_killed_coordinator(stack)
            except BaseException:
                print(stack.compose("logs", "--no-color", "--tail=30"), file=sys.stderr)
                raise
            finally:
                stack.compose("down", "--volumes")


if __name__ == "__main__":
    main()
