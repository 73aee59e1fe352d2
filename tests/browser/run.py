#!/usr/bin/env python3
"""Runs the browser tests. They need a built gyre, Chromium, and the Python package playwright."""

import argparse
import importlib.util
import os
import shutil
import sys
import unittest
from pathlib import Path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gyre", type=Path, default=Path("target/debug/gyre"), help="the binary to test")
    parser.add_argument("--require", action="store_true", help="fail, and do not skip, if a tool is missing")
    parser.add_argument("names", nargs="*", help="run only the tests whose names contain one of these")
    arguments = parser.parse_args()

    tools = {
        "Chromium (on PATH, or named by CHROMIUM)": shutil.which(os.environ.get("CHROMIUM", "chromium")),
        "the Python package playwright": importlib.util.find_spec("playwright"),
    }
    if missing := [tool for tool, found in tools.items() if not found]:
        print(f"*** SKIPPED: no browser test ran, for lack of {' and '.join(missing)} ***", file=sys.stderr)
        return int(arguments.require)
    if not arguments.gyre.is_file():
        parser.error(f"{arguments.gyre} does not exist; build it with `cargo build -p gyre-cli`")

    os.environ["GYRE"] = str(arguments.gyre.resolve())
    loader = unittest.TestLoader()
    loader.testNamePatterns = [f"*{name}*" for name in arguments.names] or None
    outcome = unittest.TextTestRunner(verbosity=2).run(loader.discover(str(Path(__file__).parent)))
    return int(not outcome.wasSuccessful() or outcome.testsRun == 0)


if __name__ == "__main__":
    sys.exit(main())
