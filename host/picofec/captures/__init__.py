"""Recordings of a link: reading them as tools save them, and aligning two of them.

`reading` recognises the form, and hands it to `analysers`, `dumps` or `hextext`. `alignment` has
`tracking` find the gaps between two captures, and `gaps` find the slips (lost or inserted bytes)
in those. `frames` reads separate frames, a line each, whose text `entries` finds.
"""

from picofec.captures.reading import FORMS, MAX_FILE, read
from picofec.captures.recording import MAX_CAPTURE, Recording

__all__ = ["FORMS", "MAX_CAPTURE", "MAX_FILE", "Recording", "read"]
