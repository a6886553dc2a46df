"""Reads a program in JSON, and then frames in hex. Prints what its `is_intact` says of each."""

import json
import sys

scope: dict = {}  # type: ignore[type-arg]
exec(json.loads(sys.stdin.readline()), scope)
while line := sys.stdin.readline().strip():
    print(scope["is_intact"](bytes.fromhex(line)))
