"""Recordings of a link: reading them as tools save them, and putting two of them in step."""

from picofec.captures.reading import FORMS, MAX_CAPTURE, Recording, read

__all__ = ["FORMS", "MAX_CAPTURE", "Recording", "read"]
