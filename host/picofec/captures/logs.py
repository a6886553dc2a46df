"""What terminals put around the data: a header, colours, time stamps, directions and messages."""

import re
from collections.abc import Iterable

from picofec.captures import directions
from picofec.captures.recording import HEX, Lines, bad_line, counted
from picofec.errors import quote, warn

PUTTY_HEADER = re.compile(rb"(?:=~){3,}= PuTTY log [\d.: ]+(?:=~){3,}=(?:\r\n|\n|\r)")
ASIDE = re.compile(r"#\s|//|```")  # starts a comment that no frame could start with

_ESCAPE = re.compile(r"\x1b(?:\[[0-?]*+[ -/]*+[@-~]|\][^\x07\x1b\n]*+(?:\x07|\x1b\\)|[()][0-9A-B])")
_DATE = r"(?:\w{3} \w{3} +\d\d?|\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[T ,_]+"
_CLOCK = rf"(?:{_DATE})?\d\d?:\d\d:\d\d(?:[.,]\d{{1,9}}|:\d{{3}})?(?: [AP]M|Z|[-+]\d\d:?\d\d)?"
_SECONDS = r"\d{1,12}\.\d{3,9}"
_ELAPSED = rf"\d{{1,5}} {_CLOCK}|{_SECONDS}(?: {_SECONDS})?|\d{{1,12}} ?ms"  # Tera Term's has days
STAMP = (
    rf"[\[(] *\+?(?:{_CLOCK}(?: \d{{4}})?|{_ELAPSED})[\])]"
    rf"|(?:{_CLOCK}|{_SECONDS})(?=:?\s|>)"
)
_DIRECTION = "|".join(directions.WORDS.values())
_LENGTH = r"[\[(]\d{1,9}(?: ?bytes?)?[\])]|\d{1,9} bytes?"
_PREFIX = re.compile(
    rf"\s*+(?:(?P<stamp>{STAMP})(?:\s*+(?:->|-(?=\s)|[:|>](?!>)))?\s*+)?"
    rf"(?:[\[(<]?(?P<word>{_DIRECTION})(?![a-z])[\])>]?\s*+(?:{_LENGTH})?\s*+[-:=<>←→]{{0,3}}"
    r"|(?P<arrow><[<-]{0,2}|[>-]{0,2}>|[←→])(?=\s))?",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"(?:#(?![0-9A-Fa-f]{2}\b)|//|; |```|--- |\[tio |(?:=~){3}).*")
_DATA = re.compile(rf"(?:\b{HEX}{{2}}\b[ ,:-]*){{3}}(?<![:-]\d\d)|\\x|0x{HEX}|{HEX}{{9}}|\bb['\"]")
_WORD = re.compile(r"\b(?![a-f]+\b)[^\W\d]{3,}\b", re.IGNORECASE)
_MOST_MESSAGES = 40  # lines of words at each end


def plain(text: str) -> list[str]:
    """The lines, whatever ends them, without a terminal's escape sequences."""
    text = _ESCAPE.sub("", text).replace("\r\n", "\n").replace("\xa0", " ")
    return re.split("[\r\n\x85\u2028]", text)


def payload(line: str) -> str:
    """
    >>> payload("[12:00:01.250] RX: 41 42"), payload("12:00:01:25")
    ('41 42', '12:00:01:25')
    """
    return _PREFIX.sub("", line, count=1).strip()


def has_stamp(line: str) -> bool:
    prefix = _PREFIX.match(line)
    return bool(prefix and prefix["stamp"] and ":" in prefix["stamp"])


def is_time(text: str) -> bool:
    return bool(re.fullmatch(rf"{_CLOCK}|\d{{4}}-\d\d-\d\d", text.strip()))


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def is_remark(text: str) -> bool:
    """Whether a line is words with no data among them."""
    return bool(_WORD.search(text) and not _DATA.search(text))


def data_lines(lines: Iterable[str], side: str | None) -> tuple[Lines, list[str]]:
    """What one channel's lines hold after their prefixes, and notes of what was left out.

    A line without a direction goes on in that of the line above.
    """
    channels: dict[str, Lines] = {}
    channel, stamps, comments = "", 0, 0
    for number, line in enumerate(lines, 1):
        if (prefix := _PREFIX.match(line)) and (text := line[prefix.end() :].strip()):
            if is_comment(text):
                comments += 1
                continue
            channel = (prefix["word"] or prefix["arrow"] or channel).upper()
            stamps += bool(prefix["stamp"])
            found = channels.get(channel) or channels.setdefault(channel, Lines([], []))
            found.numbers.append(number)
            found.texts.append(text)
    above = channels.pop("", Lines([], [])) if len(channels) > 1 else Lines([], [])
    for number, text in zip(*above, strict=True):
        if not is_remark(text):
            raise bad_line(number, text, "has no direction, as the lines below it have")
    name, choice = directions.chosen(channels, side)
    body, messages = _without_messages(channels.get(name, Lines([], [])))
    if messages := above.texts + messages:
        warn(f"{counted(len(messages), 'line', 'of words')} left out, from {quote(messages[0])}")
    return body, [
        "in a terminal log" if stamps or name else "",
        choice,
        counted(comments, "comment", "left out"),
        counted(len(messages), "line", "of words left out"),
    ]


def _without_messages(lines: Lines) -> tuple[Lines, list[str]]:
    """Words above and below the data are a program's own. Among the data, they may be damage."""

    def count(texts: list[str]) -> int:
        return next((n for n, text in enumerate(texts) if not is_remark(text) or text == "None"), 0)

    start = count(lines.texts[:_MOST_MESSAGES])
    stop = len(lines.texts) - count(lines.texts[:-_MOST_MESSAGES:-1])
    body = Lines(lines.numbers[start:stop], lines.texts[start:stop])
    return body, lines.texts[:start] + lines.texts[stop:]
