"""The goodput of the exported C against Python's, in simulated time.

See docs/reference/goodput.md.
"""

import argparse
import sys
from pathlib import Path
from statistics import mean

from transfers.timing import Case
from transfers.trials import TRIALS

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "helpers"))
import stations  # type: ignore[import-not-found]

LINES = {name: trials for name, trials in TRIALS.items() if trials[0].faults}


def goodput(kind: str, case: Case, seeds: int) -> float:
    """Between two ends of that kind, in percent of the line's byte rate."""
    line = {"baud": case.baud, "latency_ms": case.delay_ms, "kinds": (kind, kind)}
    pairs = (stations.pair(case.channel, seed=seed, **line) for seed in range(seeds))
    return mean(float(stations.goodput(*ends, case.size)) for ends in pairs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=8, help="runs for each cell")
    seeds = parser.parse_args().seeds
    print("| line, at 2 / 100 ms | Python | C | difference |\n|---|---|---|---|")
    for trials in LINES.values():
        python, c = ([goodput(k, t.case, seeds) for t in trials] for k in ("python", "roomy"))
        cells = [" / ".join(f"{each:.0f}" for each in figures) for figures in (python, c)]
        gaps = " / ".join(f"{ours - theirs:+.1f}" for ours, theirs in zip(c, python, strict=True))
        print("|", " | ".join([trials[0].line, *cells, gaps]), "|", flush=True)


if __name__ == "__main__":
    main()
