"""`picofec send-file` against ZMODEM and Kermit, over a noisy line in real time.

See docs/reference/goodput.md. Needs Linux, and Debian's lrzsz and ckermit or their like.
"""

import argparse
import platform
import shutil
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from peers import processor
from transfers import tables
from transfers.results import GIVE_UP, Result, Results, load, save
from transfers.timing import Case, Run, transfer
from transfers.tools import PICOFEC, PROGRAMS, SETTINGS
from transfers.trials import FAST, TRIALS, Trial

_TRIES = 3  # of a run during which the line is late
_STAGGER_S = 0.5  # between the starts of runs, since starting takes the most processor time
_PEERS_TO_ONE = 4  # so many runs of a peer take the processor time of one of picofec's

Job = tuple[Case, str, list[str], int]  # with the tool, its settings and the seed


def _timed(case: Case, tool: str, setting: str, seed: int, least: float, slack_ms: float) -> Run:
    for _ in range(_TRIES):
        run = transfer(case, tool, setting, seed, least)
        late = f", but the line was {run.behind_ms} ms late" if run.behind_ms > slack_ms else ""
        title = f"{case.channel} at {case.baud:,} baud, {case.delay_ms} ms, seed {seed}: {tool}"
        sys.stderr.write(f"{title} [{setting}]: {run.goodput or run.outcome}{late}\n")
        if not late:
            break
    return run


def _try_each(case: Case, tool: str, settings: list[str], seed: int, slack_ms: float) -> list[Run]:
    runs: list[Run] = []
    for setting in settings:
        to_beat = max([GIVE_UP, *(run.goodput for run in runs)])
        runs.append(_timed(case, tool, setting, seed, to_beat, slack_ms))
    return runs


def _rounds(
    trials: list[Trial], tools: list[str], seeds: int, at_once: int
) -> Iterator[tuple[list[Job], int]]:
    """The jobs of each round, and how many of them run at once."""
    if PICOFEC in tools:
        ours = [
            (trial.case, PICOFEC, ["--half-duplex" if trial.case.turnaround_ms else ""], seed)
            for trial in trials
            for seed in range(1, seeds + 1)
        ]
        yield [job for job in ours if job[0] != FAST.case], max(1, at_once // _PEERS_TO_ONE)
        yield [job for job in ours if job[0] == FAST.case], 1
    theirs = [
        (trial.case, tool, SETTINGS[tool][trial.faults], 1)
        for trial in trials
        for tool in tools
        if trial.faults and tool != PICOFEC
    ]
    yield theirs, at_once


def _race(arguments: argparse.Namespace) -> Results:
    names = [name for name in reversed(TRIALS) if name in arguments.only]  # the slowest first
    trials = [trial for name in names for trial in TRIALS[name]]
    tools = [tool for tool in PROGRAMS if tool.lower() in arguments.tools]
    results: Results = {}
    for jobs, at_once in _rounds(trials, tools, arguments.seeds, arguments.jobs):
        pool, futures = ProcessPoolExecutor(at_once), []
        try:
            for job in jobs:
                futures.append(pool.submit(_try_each, *job, arguments.slack_ms))
                time.sleep(_STAGGER_S)
            for (case, tool, *_), future in zip(jobs, futures, strict=True):
                result = Result(case, tool, [], arguments.slack_ms)
                results.setdefault((case, tool), result).runs.extend(future.result())
        finally:
            pool.shutdown(cancel_futures=True)
    return results


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    tools = [tool.lower() for tool in PROGRAMS]
    add = parser.add_argument
    add("--only", nargs="+", choices=TRIALS, default=list(TRIALS), help="these lines")
    add("--tools", nargs="+", choices=tools, default=tools, help="these tools")
    add("--seeds", type=int, default=3, help="picofec's runs on each line; their mean counts")
    add("--jobs", type=int, default=24, help="the peers' runs at once; picofec has a quarter")
    add("--slack-ms", type=float, default=50, help="by which the line may be late in a run")
    add("--save", type=Path, metavar="JSON", help="write every run to this file")
    add("--load", type=Path, nargs="+", metavar="JSON", help="run nothing, and report on these")
    add("--plot", type=Path, metavar="PNG", help="draw goodput against the bit error rate")
    return parser


def main() -> None:
    parser = _parser()
    arguments = parser.parse_args()
    if arguments.seeds < 1 or arguments.jobs < 1:
        parser.error("give at least one seed and one job")
    for path in (arguments.save, arguments.plot):
        if path and not path.parent.is_dir():
            parser.error(f"cannot write {path}: there is no folder {path.parent}")
    if arguments.plot and arguments.plot.suffix.lower() != ".png":
        parser.error(f"--plot writes a PNG file, so its name must end in .png: {arguments.plot}")
    if arguments.load:
        try:
            machine, results = load(arguments.load)
        except (OSError, ValueError, KeyError, TypeError) as error:
            parser.error(f"--load takes files that --save has written: {error}")
    else:
        if sys.platform != "linux":
            parser.error("this needs Linux, to watch the processes in /proc")
        for tool, programs in PROGRAMS.items():
            if tool.lower() in arguments.tools and not all(map(shutil.which, programs)):
                parser.error(f"{tool} is missing. Run: apt install lrzsz ckermit")
        machine, results = f"{processor()}, Python {platform.python_version()}", _race(arguments)
    if arguments.save:
        save(arguments.save, machine, results)

    parts = machine, tables.race(results), tables.alone(results), tables.floors(results)
    print(*filter(None, parts), sep="\n\n")
    for result in results.values():
        if any(run.outcome == "wrong copy" for run in result.runs):
            print(f"{result.tool} made a WRONG COPY over {result.case.channel}")
    if arguments.plot:
        from transfers.plot import draw

        draw(results, arguments.plot)
    if any(result.goodput is None for result in results.values()):
        sys.exit("error: the machine was too busy for some figures. Run those with fewer --jobs")


if __name__ == "__main__":
    main()
