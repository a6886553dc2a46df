"""Which channel to read, where a file holds both directions of a link or several links."""

import re
from collections.abc import Iterable, Sequence

from picofec.errors import InputError, quote

WORDS = {"sent": "txd?|sent|send|write|out", "received": "rxd?|received?|recv|read|in"}


class Named(str):
    """In place of a side: the channel with exactly this name."""

    __slots__ = ()


class SeveralChannelsError(InputError):
    names: Sequence[str] = ()


def chosen(channels: Iterable[str], side: str | None) -> tuple[str, str]:
    """The only channel, or the only one that is named as `side` is; and a note of the choice.

    >>> chosen(["UART TX", "UART RX"], "received")
    ('UART RX', "only the channel 'UART RX'")
    """
    names = list(dict.fromkeys(channels))
    if len(names) < 2:
        return "".join(names), ""
    if isinstance(side, Named):
        return side, ""
    if side:
        word = re.compile(rf"(?<![a-z])(?:{WORDS[side]})(?![a-z])", re.IGNORECASE)
        if len(fitting := [name for name in names if word.search(name)]) == 1:
            return fitting[0], f"only the channel {quote(fitting[0])}"
    error = SeveralChannelsError(
        f"there are {len(names):,} channels, such as {quote(names[0])} and {quote(names[1])}. "
        "Save each in a file of its own, or name the sent one TX and the received one RX"
    )
    error.names = names
    raise error
