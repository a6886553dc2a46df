"""What the runs of one tool on one line come to, and the JSON file that keeps them."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import fmean

from transfers.timing import Case, Run
from transfers.tools import PICOFEC

GIVE_UP = 13  # percent of the line's rate. A slower transfer is stopped, and counts as 0


@dataclass(frozen=True)
class Result:
    case: Case
    tool: str
    runs: list[Run]  # picofec's with each seed, or a peer's with each setting
    slack_ms: float  # by which the line may have been late

    @property
    def goodput(self) -> float | None:
        """picofec's mean, or a peer's best. None if the machine was too busy to tell."""
        if any(run.behind_ms > self.slack_ms for run in self.runs):
            return None
        figures = [run.goodput for run in self.runs]
        return fmean(figures) if self.tool == PICOFEC else max(figures)


Results = dict[tuple[Case, str], Result]  # by the case and the tool


def save(path: Path, machine: str, results: Results) -> None:
    saved = {"machine": machine, "results": [asdict(each) for each in results.values()]}
    path.write_text(json.dumps(saved))


def load(paths: list[Path]) -> tuple[str, Results]:
    """Where two files have a tool on the same line, the later one counts."""
    results: Results = {}
    for path in paths:
        saved = json.loads(path.read_text())
        for each in saved["results"]:
            case, runs = Case(**each["case"]), [Run(**run) for run in each["runs"]]
            results[case, each["tool"]] = Result(case, each["tool"], runs, each["slack_ms"])
    return saved["machine"], results
