"""A page of working: sections of prose, tables and figures, for people and for programs."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from picofec.algebra.bits import BitArray
from picofec.errors import counted as counted

WIDTH = 100
INDENT = "  "
ROOM = WIDTH - len(INDENT)  # for a table or a figure
PARITIES = "even", "odd"


@dataclass
class Prose:
    text: str

    def lines(self) -> list[str]:
        return textwrap.wrap(self.text, WIDTH, break_on_hyphens=False)


class Verbatim(Prose):
    def lines(self) -> list[str]:
        return [INDENT + self.text]


@dataclass
class Figure:
    figure: list[str]

    def lines(self) -> list[str]:
        """A figure that is too wide goes on in strips below."""
        lines: list[str] = []
        for at in range(0, max(map(len, self.figure), default=0), ROOM):
            if at:
                lines.append(INDENT + "(continued)")
            strip = (line[at : at + ROOM].rstrip() for line in self.figure)
            lines += [INDENT + line if line else "" for line in strip if line or not at]
        return lines


@dataclass
class Table:
    columns: list[str]
    rows: list[list[str]]

    def lines(self) -> list[str]:
        return Figure(aligned([self.columns, *self.rows])).lines()


@dataclass
class Values:
    values: dict[str, str]

    def lines(self) -> list[str]:
        """A long value goes on in the next line."""
        width = max(map(len, self.values)) + 2
        return [
            (INDENT + ("" if at else name).ljust(width) + part).rstrip()
            for name, value in self.values.items()
            for at, part in enumerate(textwrap.wrap(value, ROOM - width) or ["(empty)"])
        ]


Block = Prose | Figure | Table | Values


class Page:
    """The working for one subject, as `picofec.explanation` gives it. `str()` lays it out.

    Args:
        subject: The spec or the name of what is explained.

    >>> page = Page("parity:2")
    >>> page.heading("Result")
    >>> page.values({"codeword": "101"})
    >>> print(page)
    Result
    ------
    <BLANKLINE>
      codeword  101
    """

    def __init__(self, subject: str) -> None:
        self.subject = subject
        self.sections: list[tuple[str, list[Block]]] = []  # each with its title
        self.result: dict[str, Any] = {}  # what the working comes to, as plain data

    def heading(self, title: str) -> None:
        """Start a section, to which the next blocks are added."""
        self.sections.append((textwrap.shorten(title, WIDTH, placeholder=" ..."), []))

    def say(self, text: str) -> None:
        """Add a paragraph."""
        self._add(Prose(text))

    def verbatim(self, text: str) -> None:
        """Add a line that is never cut, so that it can be copied."""
        self._add(Verbatim(text))

    def figure(self, lines: Iterable[str]) -> None:
        """Add lines that are shown as they are."""
        self._add(Figure(list(lines)))

    def table(self, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Add a table, with a title for each of its `columns`."""
        self._add(Table(list(columns), [[str(cell) for cell in row] for row in rows]))

    def values(self, values: dict[str, Any]) -> None:
        """Add values, each beside its name."""
        self._add(Values({name: str(value) for name, value in values.items()}))

    def facts(self) -> dict[str, Any]:
        """The whole page as plain data: what `picofec explain --json` prints."""
        sections = [
            {"title": title, "blocks": [vars(block) for block in blocks]}
            for title, blocks in self.sections
        ]
        return {"subject": self.subject, "sections": sections, "result": self.result}

    def __str__(self) -> str:
        parts = []
        for title, blocks in self.sections:
            parts.append(f"{title}\n{'-' * len(title)}")
            parts += ["\n".join(block.lines()) for block in blocks]
        return "\n\n".join(parts)

    def _add(self, block: Block) -> None:
        self.sections[-1][1].append(block)


def aligned(rows: Iterable[Sequence[object]], gap: int = 2) -> list[str]:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [(" " * gap).join(map(str.ljust, row, widths)).rstrip() for row in cells]


def tree(labels: dict[str, str]) -> list[str]:
    """A binary tree with the root "", from the labels of nodes by the digits that lead to them.

    >>> tree({"": "root", "0": "A", "11": "B"})
    ['root', '+-0- A', '`-1-', '     `-1- B']
    """
    nodes = {word[:length] for word in labels for length in range(1, len(word) + 1)}

    def is_last(word: str) -> bool:
        return word[-1] == "1" or word[:-1] + "1" not in nodes

    lines = [labels[""]]
    for word in sorted(nodes):
        margin = "".join("     " if is_last(word[:n]) else "|    " for n in range(1, len(word)))
        branch = f"{'`' if is_last(word) else '+'}-{word[-1]}-"
        lines.append(f"{margin}{branch} {labels.get(word, '')}".rstrip())
    return lines


def digits(bits: BitArray) -> str:
    return "".join(map(str, bits.tolist()))


def listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items)) or "none"


def safe(text: str | bytes) -> str:
    r"""A user's text in quotes and in printable ASCII.

    >>> print(safe("a \x1b\xe9"), safe(b"\xff"))
    'a \x1b\xe9' '\xff'
    """
    return ascii(text).removeprefix("b")
