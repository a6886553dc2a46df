"""Frames that are text themselves: one on each line, or telegrams of several lines."""

import re
import textwrap

from picofec.captures import directions, logs
from picofec.captures.entries import STRING
from picofec.captures.recording import HEX

_DIRECTION = "|".join(directions.WORDS.values())
_TAG = rf"\[[^\]]*\]+(?=[\s:\[])|{logs.STAMP}|[-=]*[<>][-=<>]*(?=\s)|(?:{_DIRECTION})(?:ing)? ?:"
_TAGS = re.compile(rf"(?:(?:{_TAG})(?::?\s+|(?=\[)))*", re.IGNORECASE)
_REMARK = re.compile(r"\s+(?:#|//|<--?)\s.*")
_QUOTED = re.compile(rf"(?:.*[\s:=])?b?({STRING}),?")
_NAMED = {"soh": 1, "stx": 2, "etx": 3, "eot": 4, "enq": 5, "ack": 6, "tab": 9, "lf": 10, "cr": 13}
_NAMED |= {"dle": 16, "nak": 21, "etb": 23, "esc": 27, "r": 13, "n": 10, "t": 9, "\\": ord("\\")}
_CONTROL = re.compile(
    rf"<({'|'.join(name for name in _NAMED if name[1:])})>|\\([rnt\\])|\\x({HEX}{{2}})".encode(),
    re.I,
)
_LAST_LINE = re.compile(rf"[^\w\s]{HEX}{{2,8}}\s*")  # of a telegram: a mark, and the check
_FEWEST_LINES = 3


def of_lines(lines: list[str], exactly: bool) -> list[tuple[int, bytes]]:
    r"""The frames by their lines. Unless they are to be taken `exactly`, a log's tags are left out.

    >>> of_lines(["[12:00:01] RX: <STX>T=21*4A\\r"], exactly=False)
    [(1, b'\x02T=21*4A\r')]
    """
    texts = {number: line.strip() for number, line in enumerate(lines, 1) if line.strip()}
    if not exactly:
        texts = {n: _REMARK.sub("", _TAGS.sub("", text, count=1)) for n, text in texts.items()}
        quoted = {
            n: match[1][1:-1] for n, text in texts.items() if (match := _QUOTED.fullmatch(text))
        }
        texts = quoted if 2 * len(quoted) > len(texts) else texts
    return [(n, _CONTROL.sub(_control, text.encode())) for n, text in texts.items() if text]


def telegrams(lines: list[str]) -> list[tuple[int, bytes]]:
    r"""Frames that each end in a line of their own with the check. CR LF goes between the lines.

    >>> telegrams(["/METER", "", "1.8.0(12)", "!1E4F"])
    [(1, b'/METER\r\n\r\n1.8.0(12)\r\n!1E4F')]
    """
    lines = textwrap.dedent("\n".join(lines)).split("\n")
    ends = [at for at, line in enumerate(lines) if _LAST_LINE.fullmatch(line)]
    if len(ends) * _FEWEST_LINES > sum(map(bool, lines)):
        return []
    found = []
    for before, end in zip([-1, *ends], ends, strict=False):
        filled = [at for at in range(before + 1, end + 1) if lines[at]]
        start = next((at for at in filled if lines[at].startswith("/")), filled[0])  # IEC 62056
        found.append((start + 1, "\r\n".join(lines[start : end + 1]).rstrip().encode()))
    return found


def _control(match: re.Match[bytes]) -> bytes:
    name = (match[1] or match[2] or b"").decode().lower()
    return bytes([_NAMED[name] if name else int(match[3], 16)])
