"""The host against its peers, on one core.

See docs/reference/speed.md. Needs Linux and the `bench` extra.
"""

import argparse
import json
import os
import pkgutil
import platform
import re
import sys
from dataclasses import asdict
from pathlib import Path

from picofec.cli.output import table
from races import Effort, Result

# Imported when they run: by then the process has one core, and numpy starts no further threads.
RACES = {
    "monte-carlo": "races.monte_carlo:race",
    "decode": "races.decoding:race",
    "frames": "races.short_frames:race",
    "word": "races.single_words:race",
    "erasure": "races.erasure:race",
    "c": "races.exported:race",
    "transmit": "races.stream:race",
    "start": "races.commands:start",
    "send": "races.commands:send",
}


def processor() -> str:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return found[1] if found else platform.machine()


def row(result: Result) -> list[str]:
    ours, theirs = (
        f"{figure:,.0f} {result.unit}" if figure >= 100 else f"{figure:.3g} {result.unit}"
        for figure in (result.ours, result.theirs)
    )
    target = f">= {result.at_least:g}" if result.at_least else f"<= {result.at_most or 0:g}"
    verdict = {None: "", True: f"{target}: met", False: f"{target}: MISSED"}[result.met]
    return [result.work, ours, result.peer, theirs, f"{result.ratio:.2f}", verdict]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", action="extend", choices=RACES, help="these races")
    parser.add_argument("--runs", type=int, default=5, help="of each side; the best one counts")
    parser.add_argument("--scale", type=float, default=1, help="times the usual work in a run")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    arguments = parser.parse_args()
    if arguments.runs < 1 or not 0 < arguments.scale <= 10:
        parser.error("give at least one run, and a scale above 0 and up to 10")
    if sys.platform != "linux":
        parser.error("this needs Linux, to keep to one core and to read peak memory")
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # child processes inherit it
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")  # as the command line does

    try:
        races = [pkgutil.resolve_name(RACES[name]) for name in arguments.only or RACES]
    except ModuleNotFoundError as error:
        parser.error(f'{error.name} is missing. Run: pip install -e ".[bench]"')
    effort = Effort(arguments.runs, arguments.scale)
    results: list[Result] = [result for race in races for result in race(effort)]

    machine = f"one core of {processor()}, Python {platform.python_version()}"
    if arguments.json:
        rows = [asdict(each) | {"ratio": each.ratio, "met": each.met} for each in results]
        print(json.dumps({"machine": machine, "results": rows}))
    else:
        heading = ["work", "picofec", "peer", "", "ratio", "target"]
        print(machine, table([heading, *map(row, results)]), sep="\n")


if __name__ == "__main__":
    main()
