"""Recordings of a link: reading them as tools save them, and aligning two of them.

`reading` recognises the form, and hands it to `analysers`, `dumps`, `hextext` or `line_log`.
`alignment` has `tracking` find the gaps between two captures, and `gaps` find the slips (lost or
inserted bytes) in those. `frames` reads separate frames, a line each, whose text `entries` finds in
clean lists and `runs` in logs, and `numerals` turns into bytes. `plain_text` finds frames of text.
"""

from picofec.captures.reading import FORMS, MAX_FILE, read, read_directions
from picofec.captures.recording import MAX_CAPTURE, Direction, Recording

__all__ = ["FORMS", "MAX_CAPTURE", "MAX_FILE", "Direction", "Recording", "read", "read_directions"]
