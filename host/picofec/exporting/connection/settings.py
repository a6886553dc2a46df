"""What an exported connection can do, and the header that says so."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from picofec.errors import InputError, LimitError, quote, whole_argument
from picofec.exporting._library import Define
from picofec.packets._shared import calls, layout

MAX_BYTES = 16383  # whose length takes two bytes
FEATURES = {
    "adaptive": "Selective repeat, with a code and a packet size that follow the line. Without it, "
    "this end sends under the strongest code, and repeats all that follows a loss.",
    "slip-repair": "Repairs a packet that has lost or gained a byte. It needs 8 check bytes.",
    "half-duplex": "Takes turns, and keeps to the rate of a radio.",
    "addresses": "Joins a bus. It needs half duplex.",
    "statistics": "Counts messages and packets, and recognises a peer that speaks format 1.",
    "tables": "Multiplies by tables, which is several times as fast and takes 511 bytes of RAM.",
}

_LEAST_WINDOW, _USUAL_WINDOW = 64, 4096
_ONE_BYTE_LENGTH = 127


@dataclass(frozen=True)
class Settings:
    max_bytes: int
    window: int
    checks: int
    features: tuple[str, ...]
    flags: str  # that ask for all this

    @classmethod
    def checked(
        cls,
        max_bytes: int,
        window: int | None,
        checks: int | None,
        small: bool,
        include: Iterable[str],
        exclude: Iterable[str],
    ) -> Self:
        max_bytes = whole_argument("max_bytes", max_bytes, least=1)
        if max_bytes > MAX_BYTES:
            raise LimitError(f"`max_bytes=` is at most {MAX_BYTES:,}, not {max_bytes:,}")
        if checks is None:
            checks = layout.REPAIR_CHECKS if small else layout.CHECKS[-1]
        if whole_argument("checks", checks, least=0) not in layout.CHECKS:
            codes = ", ".join(map(str, layout.CHECKS))
            raise InputError(f"`checks=` is one of {codes}, not {checks:,}")
        checks, window = int(checks), _window(window, max_bytes, small)
        include, exclude = _known(include), _known(exclude)
        flags = [f"--connection --max-bytes {max_bytes} --window {window} --checks {checks}"]
        flags += ["--small"] if small else []
        flags += [f"--include {feature}" for feature in sorted(include)]
        flags += [f"--exclude {feature}" for feature in sorted(exclude)]
        features = _features(small, checks, include, exclude)
        return cls(max_bytes, window, checks, features, " ".join(flags))

    def defines(self) -> list[Define]:
        values = [
            ("MAX_BYTES", self.max_bytes, "In a message, either way. The peer learns the limits."),
            ("WINDOW", self.window, "Bytes that are buffered each way: a power of two, from 64."),
            ("MAX_CHECKS", self.checks, "The most check bytes, up to 136. 0 corrects nothing."),
            ("TIMEOUT_MS", calls.TIMEOUT_MS, "The silence after which it gives up: 3000 to 60000."),
        ]
        values += [
            (feature.upper().replace("-", "_"), int(feature in self.features), meaning)
            for feature, meaning in FEATURES.items()
        ]
        return values


def _window(window: int | None, max_bytes: int, small: bool) -> int:
    needed = max_bytes + (1 if max_bytes <= _ONE_BYTE_LENGTH else 2)
    least = max(1 << (needed - 1).bit_length(), _LEAST_WINDOW)
    if window is None:
        return least if small else min(max(2 * least, _USUAL_WINDOW), layout.MAX_WINDOW)
    window = whole_argument("window", window, least=1)
    if window.bit_count() != 1 or not least <= window <= layout.MAX_WINDOW:
        raise InputError(
            f"for messages of {max_bytes:,} bytes, `window=` is a power of two from {least:,} "
            f"to {layout.MAX_WINDOW:,}, not {window:,}"
        )
    return window


def _known(features: Iterable[str]) -> set[str]:
    listed = features if isinstance(features, str) else ",".join(features)
    names = set(listed.replace(",", " ").split())
    if unknown := names - set(FEATURES):
        raise InputError(f"{quote(min(unknown))} is no feature. There are {', '.join(FEATURES)}")
    return names


def _features(small: bool, checks: int, include: set[str], exclude: set[str]) -> tuple[str, ...]:
    ruled_out = dict.fromkeys(exclude, "`exclude=` has it too")
    if "half-duplex" in exclude:
        ruled_out.setdefault("addresses", "it needs half-duplex, which is excluded")
    if checks < layout.REPAIR_CHECKS:
        ruled_out["slip-repair"] = f"it needs `checks=` of {layout.REPAIR_CHECKS} or more"
    if not checks:
        ruled_out["tables"] = "with `checks=` 0 there is nothing to multiply"
    if both := include & set(ruled_out):
        raise InputError(f"cannot include {min(both)}: {ruled_out[min(both)]}")
    if "addresses" in include:
        include.add("half-duplex")
    chosen = ({"slip-repair"} if small else set(FEATURES)) - set(ruled_out) | include
    return tuple(feature for feature in FEATURES if feature in chosen)
