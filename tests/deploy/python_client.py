"""Runs examples/python/client.py, with stubs built from proto/, against a real coordinator."""

import secrets
import sys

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


def main() -> None:
    gyre = begin(modules=["grpc", "grpc_tools"])
    address = f"127.0.0.1:{free_port()}"
    with scratch() as folder:
        env = {
            "GYRE_TOKEN": secrets.token_hex(16),
            "GYRE_COORDINATOR": f"http://{address}",
            "PYTHONPATH": str(folder),
            "no_grpc_proxy": "127.0.0.1",
        }
        outputs = [f"--python_out={folder}", f"--grpc_python_out={folder}"]
        protoc = [sys.executable, "-m", "grpc_tools.protoc", "-Iproto", *outputs]
        run(*protoc, "proto/gyre/v1/runs.proto", cwd=ROOT)
        client = [
            sys.executable,
            ROOT / "examples/python/client.py",
            f"--coordinator={address}",
        ]
        server = [gyre, "coordinator", "--listen", address, "--state", folder / "state"]
        with (
            serving(*server, log=folder / "coordinator.log", env=env),
            serving(gyre, "island", log=folder / "island.log", env=env),
        ):
            wait_for(
                "the coordinator",
                lambda: attempt(gyre, "runs", env=env).returncode == 0,
            )
            instance, tables = hard_instance(folder), folder / "tables"
            run(gyre, "convert", instance, tables)
            for given in [instance, tables]:
                out = folder / f"plan-{given.stem}"
                progress = run(*client, given, "--time-limit=5s", "--out", out, env=env)
                objective = checked_result(gyre, instance, out)["objective"]
                assert float(progress.split()[-1]) == objective, progress
            passed("the client submits a file or tables, watches the run, and saves a checked plan")

            shown = (ROOT / "docs/deployment.md").read_text().split("```python")[1].split("```")[0]
            given_names = f"{address!r}, {env['GYRE_TOKEN']!r}, pathlib.Path({str(instance)!r})"
            program = f"import pathlib\naddress, token, path = {given_names}\n{shown}"
            assert float(run(sys.executable, "-c", program, env=env).split()[-1]) > 0
            passed("the code in the docs runs")

            refusal = attempt(*client, instance, env={**env, "GYRE_TOKEN": ""})
            assert refusal.returncode == 1 and "UNAUTHENTICATED" in refusal.stderr, refusal
            instance.write_text('{"problem": "shop"}')
            refusal = attempt(*client, instance, env=env)
            assert refusal.returncode == 1 and "INVALID_ARGUMENT" in refusal.stderr, refusal
            passed("a missing token and bad input are reported by their status")


if __name__ == "__main__":
    main()
