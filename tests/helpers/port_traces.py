"""Traces of a Port: the time, what goes in, and what must come out. MicroPython runs this too.

Each line has the millisecond and an event. `send`, `in` and `plain` are inputs, and the rest is
what the port did. A message is its kind, its number and its rest, and payloads are in hex.
"""

import struct

KINDS = ["HELLO", "SEQ_REQUEST", "DATA", "RETRANSMIT", "ACK", "SEQ_OFFER", "RESTARTED", "LATER"]
SETTINGS = {"retries": 2, "max_payload": 2, "ack_ms": 10, "backlog": 1}
SEED = 7


def chance(clock):
    """The random numbers of the exported C."""
    state = [SEED]

    def draw():
        state[0] = ((state[0] + clock.now) * 1664525 + 1013904223) & 0xFFFFFFFF
        return state[0] >> 2

    return draw


class Tracer:
    """It is the port's UART. Make `port` with `SETTINGS`, and `framer` for longer payloads."""

    def __init__(self, clock, framer, error):
        self.lines, self.port, self.sending = [], None, None
        self._clock, self._framer, self._error, self._arrived = clock, framer, error, b""
        framer.on_numbered = self._note_message

    def any(self):
        return len(self._arrived)

    def read(self, size):
        chunk, self._arrived = self._arrived[:size], self._arrived[size:]
        return chunk

    def write(self, packet):
        self._framer.feed_to(None, packet)
        return len(packet)

    def step(self, event=None):
        """A millisecond, with one input at most."""
        self._receive()
        if event:
            self._note(event)
            self._give(*event.split())
        if self.sending:
            try:
                self.sending.send(None)
            except StopIteration:
                self._end("acknowledged")
            except self._error as error:
                self._end("in-doubt" if error.in_doubt else "not-sent")
        self._receive()
        self._clock.now += 1

    def finish(self):
        while self.sending:
            self.step()
        self._note("dropped " + str(self.port.dropped) + ", echo " + str(self.port.echo))
        return self.lines

    def replay(self, lines):
        for line in lines:
            time, event = line.split(" ", 1)
            while self._clock.now < int(time):
                self.step()
            if event.split()[0] in ("send", "in", "plain"):
                self.step(event)
        return self.finish()

    def _give(self, action, first="", number="", rest=""):
        if action == "send":
            self.sending = self.port.send_async(bytes.fromhex(first))
            self.sending.send(None)
        elif action == "plain":
            self._arrived += self._framer.encode(bytes.fromhex(first))
        else:
            head = struct.pack("<BI", KINDS.index(first), int(number, 16))
            self._arrived += self._framer.encode(head + bytes.fromhex(rest), True)

    def _receive(self):
        while not self.sending and (payload := self.port.receive(0)) is not None:
            self._note("received " + payload.hex())

    def _end(self, outcome):
        self.sending = None
        self._note(outcome)

    def _note_message(self, message, size):
        kind, number = struct.unpack_from("<BI", message)
        self._note(" ".join(("out", KINDS[kind], hex(number)[2:], bytes(message[5:size]).hex())))

    def _note(self, event):
        self.lines.append((str(self._clock.now) + " " + event).strip())
