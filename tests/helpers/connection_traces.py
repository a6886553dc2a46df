"""Traces of one end of format 2: the time, what goes in, and what must come out.

`in` and `send` are inputs. The other lines are what the end did then, as far as the format fixes
it: they leave out codes, probes and the room, and number the end's identities. Run this file to
record them anew from the Python core.
"""

import struct
from pathlib import Path

import picofec
from picofec.packets import _format2
from picofec.packets._shared import deframer, layout, session
from stations import end_of

FILE = Path(__file__).parents[1] / "connection" / "traces.txt"

_KINDS = "HELLO", "DATA", "ACK", "KIND3"
_FLAGS = {"POLL": layout.POLL, "MORE": layout.MORE, "ADDRESSED": layout.ADDRESSED}
_REASONS = {session.RESTARTED: "restarted", session.TOO_LONG: "too-long"}
_STEP_MS = 20


def traces():
    """Each by its title."""
    blocks = [block.splitlines() for block in FILE.read_text().split("\n\n")]
    return {title.removeprefix("# "): lines for title, *lines in blocks}


class Tracer:
    """It plays the peer, whose packets have 8 check bytes unless a line says otherwise."""

    def __init__(self, kind):
        self._line = picofec.line(baud=1_000_000, simulated=True)
        self._end, self._port = end_of(kind, self._line, 0, message=4000), self._line.ports[1]
        self._identities, self._peer, self._number, self._said = [0], 0, 0, b""

    def replay(self, lines):
        result = []
        for line in lines:
            time, event, *words = line.split()
            if event in ("in", "send"):
                self._line.run(int(time) - self._line.now)
                if event == "in":
                    self._port.write(self._input(*words))
                else:
                    self._end.send(bytes.fromhex(*words))
                self._line.run(_STEP_MS)
                result += [line, *(f"{time} {each}" for each in self._outputs())]
        return result

    def _tag(self):
        """Of the peer's packets."""
        own = self._identities[-1]
        return (own ^ self._peer) & 0x7FFF | (self._peer > own) << 15

    def _input(self, head, *words):
        if head == "raw":
            return bytes.fromhex("".join(words))
        if head == "echo":
            return self._said
        options = {word.split("=")[0]: int(word.split("=")[1], 0) for word in words if "=" in word}
        kind, *flags = head.split("+")
        number, fields = self._fields(kind, [word for word in words if "=" not in word], options)
        control = _KINDS.index(kind) << 14 | sum(map(_FLAGS.get, flags)) | number
        tag = (0 if kind == "HELLO" else self._tag()) ^ options.get("tag", 0)
        content = struct.pack("<H", control) + fields
        return _damaged(bytearray(_format2.encode(content, options.get("checks", 8), tag)), options)

    def _fields(self, kind, words, options):
        if kind == "HELLO":  # its identity, and ours as it knows it
            self._peer = int(words[0], 16)
            known = self._identities[-1] if words[1] == "you" else int(words[1], 16)
            limits = 4000, options.get("window", 8192), options.get("body", 255), 0, 8, 0
            hello = struct.pack("<IIIHHHBB", self._peer, known, *limits)
            return 0, hello + bytes(options.get("extra", 0))
        if kind == "ACK":  # an offset, the room and a bitmap. It answers our last packet
            fields = struct.pack("<HH5x", int(words[0]), int(words[1]))
            return self._number, fields + bytes.fromhex("".join(words[2:]))
        number, offset, *data = words
        return int(number), struct.pack("<H", int(offset)) + bytes.fromhex("".join(data))

    def _outputs(self):
        for _, each in self._end.arrived:
            is_failure = isinstance(each, session.Failure)
            yield _REASONS[each.reason] if is_failure else f"message {each.hex() or '-'}"
        self._end.arrived.clear()
        stream = self._port.read(self._port.in_waiting)
        self._said = stream or self._said
        packets = deframer.Deframer(_format2).feed(stream)
        assert stream == b"".join(_format2.encode(p.content, p.checks, p.tag) for p in packets)
        for packet in packets:
            if described := self._describe(packet):
                yield f"out {described}"

    def _describe(self, packet):
        control, fields = int.from_bytes(packet.content[:2], "little"), packet.content[2:]
        kind, number, limits = _KINDS[control >> 14], control % 1024, self._end.limits
        head = "+".join([kind, *(name for name, bit in _FLAGS.items() if control & bit)])
        if kind == "HELLO":
            identity, known, *stated = struct.unpack_from("<IIIH", fields)
            assert (packet.tag, number, stated) == (0, 0, [limits.message, limits.window])
            if identity != self._identities[-1]:
                self._identities.append(identity)
            return f"{head} #{len(self._identities) - 1} {known:x}"
        assert packet.tag == self._tag() ^ 0x8000 and packet.checks <= 8
        if kind == "DATA":
            self._number = number
            return fields[2:] and f"DATA {int.from_bytes(fields[:2], 'little')} {fields[2:].hex()}"
        offset, room, *counts = struct.unpack_from("<HHHBBB", fields)
        assert 0 < room <= limits.window
        names = "corrected", "slips", "failures", "worst", "bitmap"
        values = *counts, fields[9:].rstrip(b"\0").hex()
        report = [f"{name}={value}" for name, value in zip(names, values, strict=True) if value]
        return " ".join([head, str(number), str(offset), *report])


def _damaged(packet, options):
    packet[1] ^= (1 << options.get("sync", 0)) - 1  # wrong bits
    packet[3] ^= (1 << options.get("field", 0)) - 1
    for at in range(options.get("wrong", 0)):  # bytes
        packet[layout.HEADER + at] ^= 0x5A
    if slip := options.get("slip"):
        packet[12:13] = bytes([packet[12]] * (1 + slip))
    return bytes(packet[: options.get("cut")])


if __name__ == "__main__":
    recorded = ([f"# {name}", *Tracer("python").replay(each)] for name, each in traces().items())
    FILE.write_text("\n".join("".join(f"{line}\n" for line in trace) for trace in recorded))
