"""The tools that work on a serial link of the user's own: probe, pipe, line and inspect."""
