"""Frames that are text themselves: one on each line, or telegrams of several lines."""

import re
import textwrap

from picofec.captures import directions, logs
from picofec.captures.entries import SENTENCE, Entry
from picofec.captures.recording import HEX
from picofec.parsing.literals import STRING

_DIRECTION = "|".join(directions.WORDS.values())
_TAG = (
    rf"\[[^\]]*\]++(?=[\s:\[])|{logs.STAMP}|[-=]*+[<>][-=<>]*+(?=\s)|(?:{_DIRECTION})(?:ing)? ?:"
    r"|[EWIDV] \(\d+\) [\w-]+:"  # ESP-IDF's
)
_TAGS = re.compile(rf"(?:(?:{_TAG})(?::?(?:\s+|$)|(?=\[)))*+", re.IGNORECASE)
_REMARK = re.compile(r"(?<!\s)\s++(?:#|//|<--?)\s.*")
_HEADING = re.compile(r"[A-Z][a-z]*+(?:,? [\w'-]++)++[:?]")
_QUOTED = re.compile(rf"(?:.*[\s:=])?b?({STRING}),?")
_SENTENCE = re.compile(rf"(?:[^$!]*[\s:>])?({SENTENCE.pattern})(?:\s.*)?")
_NAMED = {"soh": 1, "stx": 2, "etx": 3, "eot": 4, "enq": 5, "ack": 6, "tab": 9, "lf": 10, "cr": 13}
_NAMED |= {"dle": 16, "nak": 21, "etb": 23, "esc": 27, "r": 13, "n": 10, "t": 9, "\\": ord("\\")}
_CONTROL = re.compile(
    rf"<({'|'.join(name for name in _NAMED if name[1:])})>|\\([rnt\\])|\\x({HEX}{{2}})".encode(),
    re.I,
)
_LAST_LINE = re.compile(rf"[^\w\s]{HEX}{{2,8}}")  # of a telegram: a mark, and the check
_FEWEST_LINES = 3


def of_lines(lines: list[str], exactly: bool) -> tuple[list[tuple[int, bytes]], list[Entry]]:
    r"""The frames by their lines, and the other lines. Tags are left out unless it is `exactly`.

    >>> of_lines(["[12:00:01] RX: <STX>T=21*4A\\r"], exactly=False)
    ([(1, b'\x02T=21*4A\r')], [])
    """
    texts = {number: line.strip() for number, line in enumerate(lines, 1) if line.strip()}
    frames = texts
    if not exactly:
        texts = {
            number: _REMARK.sub("", _TAGS.sub("", text, count=1))
            for number, text in texts.items()
            if not logs.ASIDE.match(text)
        }
        frames = _frames(texts)
    found = [(n, _CONTROL.sub(_control, text.encode())) for n, text in frames.items() if text]
    return found, [Entry(n, text) for n, text in texts.items() if n not in frames]


def are_sentences(frames: list[tuple[int, bytes]]) -> bool:
    """Whether they are NMEA 0183, whose numbers are no bytes."""
    return bool(frames) and all(SENTENCE.fullmatch(text.decode("latin-1")) for _, text in frames)


def _frames(texts: dict[int, str]) -> dict[int, str]:
    """What is in quotes or is a sentence, if that is the rule, or else the whole of each line."""
    quoted = {n: match[1][1:-1] for n, text in texts.items() if (match := _QUOTED.fullmatch(text))}
    if 2 * len(quoted) > len(texts):
        return quoted
    sentences = {n: match[1] for n, text in texts.items() if (match := _SENTENCE.fullmatch(text))}
    if 2 * len(sentences) > sum(n in sentences or not _is_words(text) for n, text in texts.items()):
        return sentences
    return {n: text for n, text in texts.items() if not _HEADING.fullmatch(text)}


def _is_words(text: str) -> bool:
    return " " in text and logs.is_remark(text) and "*" not in text


def telegrams(lines: list[str]) -> list[tuple[int, bytes]]:
    r"""Frames that each end in a line of their own with the check. CR LF goes between the lines.

    >>> telegrams(["/METER", "", "1.8.0(12)", "!1E4F"])
    [(1, b'/METER\r\n\r\n1.8.0(12)\r\n!1E4F')]
    """
    lines = textwrap.dedent("\n".join(_TAGS.sub("", line, count=1) for line in lines)).split("\n")
    lines = [line.rstrip() for line in lines]
    ends = [at for at, line in enumerate(lines) if _LAST_LINE.fullmatch(line)]
    if len(ends) * _FEWEST_LINES > sum(map(bool, lines)):
        return []
    found = []
    for before, end in zip([-1, *ends], ends, strict=False):
        filled = [at for at in range(before + 1, end + 1) if lines[at]]
        start = next((at for at in filled if lines[at].startswith("/")), filled[0])  # IEC 62056
        own = lines[start : end + 1]
        is_doubled = not any(own[1::2])  # as where CR and LF have each become a line's end
        found.append((start + 1, "\r\n".join(own[::2] if is_doubled else own).encode()))
    return [each for each in found if each[1].startswith(b"/")] or found  # a log may start in one


def _control(match: re.Match[bytes]) -> bytes:
    name = (match[1] or match[2] or b"").decode().lower()
    return bytes([_NAMED[name] if name else int(match[3], 16)])
