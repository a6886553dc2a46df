"""The tools that race: the settings that each is tried with, and its command lines."""

import sys
from pathlib import Path
from typing import NamedTuple

PICOFEC, ZMODEM, KERMIT = "picofec", "ZMODEM", "Kermit"
PROGRAMS = {PICOFEC: [], ZMODEM: ["sz", "rz"], KERMIT: ["kermit"]}  # that must be installed


def _packets(length: int, window: int) -> str:
    return f"receive packet-length {length}, window {window}"


_STREAMING = "reliable on, streaming on, clear-channel on, transfer slow-start off"

# By how often the line has a fault. The likeliest winner is first, since a later run is stopped
# once it cannot win.
SETTINGS = {
    ZMODEM: {
        "never": ["--start-8k", ""],
        "seldom": ["-L 256 -w 2048", "-L 512 -w 4096", "-L 256 -w 1024", "-L 1024 -w 4096"],
        "often": ["-L 128 -w 1024", "-L 128 -w 512", "-L 64 -w 256", "-L 64 -w 512"],
        "constantly": ["-L 64 -w 512", "-L 128 -w 1024"],
    },
    KERMIT: {
        "never": [f"{_packets(4000, 8)}, {_STREAMING}", _packets(2000, 8)],
        "seldom": [_packets(500, 16), _packets(1000, 8), _packets(250, 16), _packets(500, 30)],
        "often": [_packets(250, 16), _packets(90, 16), _packets(150, 16), _packets(250, 31)],
        "constantly": [_packets(90, 1), _packets(400, 31), _packets(250, 31)],
    },
}


class Commands(NamedTuple):
    sender: list[str]
    receiver: list[str]  # it puts the file in its working directory
    open_the_port: bool  # or else each has its port as standard input and output


def commands(tool: str, setting: str, file: Path, ports: list[str], baud: int) -> Commands:
    if tool == ZMODEM:
        receiver = ["rz", "-b", "-q", "-t", "10"]  # its shortest timeout, of 1 s
        return Commands(["sz", "-b", "-q", *setting.split(), str(file)], receiver, False)
    if tool == KERMIT:
        return Commands(
            _kermit(f"send {file}", ports[0], baud, setting),
            _kermit("receive", ports[1], baud, setting),
            True,
        )
    program = [sys.executable, "-m", "picofec"]
    near, far = (["--port", port, "--baud", str(baud), *setting.split()] for port in ports)
    return Commands(
        [*program, "send-file", str(file), *near], [*program, "receive-file", ".", *far], True
    )


def _kermit(action: str, port: str, baud: int, setting: str) -> list[str]:
    settings = [
        "carrier-watch off",
        f"line {port}",
        f"speed {baud}",
        "flow-control none",
        "file type binary",
        "file names literal",
        "protocol kermit {} {} {}",  # no command to start the far end, and no pause after it
        "attributes off",  # which saves a round trip
        "reliable off",
        "prefixing minimal",
        "block-check 3",
        "retry-limit 0",  # no limit
        "send timeout 1 dynamic 1 1",  # the shortest, in seconds
        "receive timeout 1",
        *setting.split(", "),
    ]
    script = [*(f"set {each}" for each in settings), action, "exit"]
    return ["kermit", "-Y", "-q", "-C", ", ".join(script)]
