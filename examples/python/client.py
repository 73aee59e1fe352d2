"""Submits an instance to a Gyre coordinator, watches the run, and saves its result folder.

    pip install grpcio grpcio-tools
    python -m grpc_tools.protoc -I proto --python_out examples/python \
        --grpc_python_out examples/python proto/gyre/v1/runs.proto
    python examples/python/client.py mt10.json --time-limit 10s --out plan
"""

import argparse
import json
import os
import sys
from pathlib import Path

import grpc  # type: ignore[import-untyped, import-not-found, unused-ignore]
from gyre.v1 import runs_pb2, runs_pb2_grpc  # type: ignore[import-not-found, unused-ignore]


def solve(channel: grpc.Channel, instance: Path, time_limit: str, out: Path) -> None:
    runs = runs_pb2_grpc.RunsStub(channel)
    token = os.environ.get("GYRE_TOKEN")
    metadata = [("authorization", f"Bearer {token}")] if token else []

    paths = sorted(instance.glob("*.csv")) if instance.is_dir() else [instance]
    files = [runs_pb2.File(name=path.name, content=path.read_bytes()) for path in paths]
    request = runs_pb2.SubmitRequest(
        instance=runs_pb2.Instance(name=instance.name, files=files),
        settings=json.dumps({"time_limit": time_limit}),
    )
    this_run = runs_pb2.RunRequest(id=runs.Submit(request, metadata=metadata).id)

    revision = 0
    for run in runs.Watch(this_run, metadata=metadata):
        if run.HasField("failure"):
            sys.exit(run.failure.message)
        if run.HasField("objective") and run.revision != revision:
            revision = run.revision
            print(f"{run.seconds:6.1f} s  best {run.objective}", flush=True)

    # A large file comes in several pieces.
    contents: dict[str, bytearray] = {}
    for piece in runs.Fetch(this_run, metadata=metadata):
        contents.setdefault(Path(piece.name).name, bytearray()).extend(piece.content)
    out.mkdir(parents=True, exist_ok=True)
    for name, content in contents.items():
        (out / name).write_bytes(content)


def main() -> None:
    parser = argparse.ArgumentParser(description="Solve an instance on a Gyre coordinator.")
    parser.add_argument("instance", type=Path, help="a file, or a folder of CSV tables")
    parser.add_argument("--coordinator", default="127.0.0.1:7700", metavar="HOST:PORT")
    parser.add_argument("--tls-ca", type=Path, help="use TLS, and trust this authority (PEM)")
    parser.add_argument("--time-limit", default="10s")
    parser.add_argument("--out", type=Path, default=Path("plan"))
    arguments = parser.parse_args()

    if arguments.tls_ca:
        credentials = grpc.ssl_channel_credentials(arguments.tls_ca.read_bytes())
        channel = grpc.secure_channel(arguments.coordinator, credentials)
    else:
        channel = grpc.insecure_channel(arguments.coordinator)
    with channel:
        try:
            solve(channel, arguments.instance, arguments.time_limit, arguments.out)
        except grpc.RpcError as error:
            sys.exit(f"{error.code().name}: {error.details()}")


if __name__ == "__main__":
    main()
