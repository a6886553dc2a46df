"""The two sides of a capture, as a user gives them."""

import os
from pathlib import Path

from picofec import captures
from picofec.advice.capture import Capture, UnrelatedError
from picofec.errors import InputError, quote, suggestion

Side = bytes | bytearray | str | os.PathLike[str]  # of a capture: its content, or its file


def compare(
    sent: Side, received: Side, format: str | None, order: str | None = None
) -> tuple[Capture, tuple[str, str]]:
    """The capture, and the form in which each side was read."""
    sent_as, received_as = _forms(format)
    ours, theirs = _read("sent", sent, sent_as), _read("received", received, received_as)
    try:
        capture = Capture.compare(ours.data, theirs.data, str(order or "msb").lower())
    except UnrelatedError as error:
        forms = f"The sent side was read as {ours.form}; the received side as {theirs.form}"
        raise InputError(f"{error}. {forms}") from None
    return capture, (ours.form, theirs.form)


def _forms(format: str | None) -> tuple[str | None, str | None]:
    if format is None:
        return None, None
    if not isinstance(format, str):
        raise TypeError(f'`format=` takes text such as "hex", not {type(format).__name__}')
    forms = [form.strip() for form in format.lower().split(",", 1)]
    for form in forms:
        if form not in captures.FORMS:
            raise InputError(
                f"`format=` cannot be {quote(form)}. {suggestion(form, captures.FORMS)}"
            )
    return forms[0], forms[-1]


def _read(name: str, side: Side, form: str | None) -> captures.Recording:
    if isinstance(side, bytes | bytearray):
        return captures.read(bytes(side), "raw" if form is None else form, name)
    if isinstance(side, str | os.PathLike):
        return captures.read(Path(side), form, name)
    raise TypeError(f"`{name}=` takes bytes or the path of a file, not {type(side).__name__}")
