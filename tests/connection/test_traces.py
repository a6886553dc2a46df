"""What the Python core once answered, it still answers, and so does the C."""

import re

from connection_traces import Tracer, traces
from pairings import each_of
from support import ROOT

TRACES = traces()
LACKING = {"bare": ("With a code", "With room"), "small": ("With room",)}


@each_of("python", "roomy", "small", "bare")
def test_the_traces(kind):
    wanted = {name: TRACES[name] for name in TRACES if not name.startswith(LACKING.get(kind, ()))}
    for name, lines in wanted.items():
        assert Tracer(kind).replay(lines) == lines, name


@each_of("python", "roomy", "small", "bare")
def test_the_vectors_of_the_formats_page_are_understood(kind):
    """Their content happens to be a control word of DATA with POLL, which gets a HELLO."""
    page = (ROOT / "docs/formats/connection.md").read_text()
    vectors = re.findall(r"^\d+ check bytes: (.*)$", page, re.MULTILINE)
    answers = [Tracer(kind).replay([f"0 in raw {vector}"])[1:] for vector in vectors]
    assert answers == [["0 out HELLO #1 0"]] * 3
