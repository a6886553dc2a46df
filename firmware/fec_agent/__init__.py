"""The agent: it serves the `fec` library to a picofec host over standard input and output."""

import sys
from time import time_ns

from fec_agent import framing
from fec_agent.requests import Agent


def run() -> None:
    """Answer requests until Ctrl-C or the end of the input. The board never speaks first."""
    agent, decoder = Agent(), framing.Decoder()
    sender = framing.Sender(sys.stdout.buffer.write)
    read = sys.stdin.buffer.readinto  # type: ignore[union-attr]
    chunk = memoryview(bytearray(framing.CHUNK))
    try:
        while True:
            try:
                size = read(chunk[: decoder.wanted()])
                if not size:
                    return
                if not agent.began:
                    agent.began = time_ns()
                for request in decoder.feed(chunk, size) or decoder.stream(read, chunk):
                    sender.send(agent.reply, agent.answer(request))
                    agent.ended = time_ns()
            except MemoryError:  # to the host this is a lost frame, and it asks again
                agent.forget()
            except OSError:  # the other end of a virtual board's terminal has gone
                return
    finally:
        agent.forget()
