"""An emulated Pico that is its owner's, and not picofec's, comes to no harm."""

import pytest
import serial

from picofec.boards import firmware, framing, target
from picofec.boards.protocol import LinkError, Request
from scripts import emulated_or_skip, interrupt, mpremote
from support import picofec

pytestmark = pytest.mark.emulated

TIMEOUT = 300  # seconds, for what must not time out
LOOPS = {
    "sleeping": "time.sleep(0.5)",
    "busy": "pass",
    "printing": r"sys.stdout.buffer.write(b'mine>>> \xf6@~~ ')",  # a prompt, and a reply's header
    "in input()": "input(); open('data', 'w')",
    "reading stdin": "sys.stdin.buffer.read(100)",
}
PROMPTS = {  # the keys that lead there, and their answer
    "at its prompt": (b"half_a_line", b"line"),
    "at its raw prompt": (b"\x01", b"exit\r\n>"),
}


@pytest.fixture(autouse=True)
def patient_and_alone(monkeypatch):
    monkeypatch.setenv("PICOFEC_TIMEOUT", str(TIMEOUT))
    monkeypatch.setattr("serial.tools.list_ports.comports", list)


def program(loop):
    return f"import sys, time\nprint('started')\nwhile True: {loop}\n".encode()


def type_keys(pico, keys, answer):
    with serial.Serial(pico.device, timeout=TIMEOUT) as port:
        port.write(keys)
        received = port.read_until(answer)
    assert received.endswith(answer)
    return received


@pytest.mark.thorough(but_one_in=2)
@pytest.mark.parametrize("state", LOOPS | PROMPTS)
def test_it_stays_reachable_and_running(state):
    main = program(LOOPS.get(state, LOOPS["sleeping"]))

    def enter_state():
        """From the friendly prompt."""
        type_keys(pico, *PROMPTS.get(state, (b"\x04", b"started")))

    with emulated_or_skip(None, {"main.py": main, "data": b"precious"}) as pico:
        interrupt(pico)

        enter_state()
        [board] = picofec("boards", "--board", pico.device, "--json").json["boards"]
        assert (board["state"], board["micropython"]) == ("no firmware", "1.28.0")
        assert "main.py that is not picofec's" in board["advice"]
        assert interrupt(pico)

        enter_state()
        for _ in range(2):
            with pytest.raises(LinkError, match="picofec flash"):
                target.connect(pico.device, timeout=1)

        assert "nothing to remove" in picofec("flash", "--board", pico.device, "--remove").out
        assert interrupt(pico)
        show = "import os; print([open(name, 'rb').read() for name in os.listdir()])"
        assert mpremote(pico.device, "exec", show).strip() == str([b"precious", main])


def test_an_agent_gives_way_to_a_sleeping_program_in_mid_session():
    main = b"import fec_agent\ntry: fec_agent.run()\nexcept KeyboardInterrupt: pass\n"
    files = firmware.board_files("armv6m") | {"main.py": main + program(LOOPS["sleeping"])}
    with emulated_or_skip(None, files) as pico:
        link = target.connect(pico.device, TIMEOUT).link
        link.port.write(b"\x03")
        link.port.timeout = TIMEOUT
        assert link.port.read_until(b"started").endswith(b"started")
        link.port.timeout, link.patience = 0.02, 1
        with pytest.raises(LinkError, match="timed out"):
            link.request(Request.ENCODE, bytes(4000))
        link.port.close()  # as when the host is killed
        assert interrupt(pico)


def test_frames_at_the_prompt_run_nothing_even_when_enter_follows():
    payloads = [
        b"\nopen('a', 'w')\n",
        b"open('b', 'w')#",
        b"import trap#",
        b"import\ttrap#",
        b"kept=0#",
        b"\x10#",  # Ctrl-P, and the up arrow
        b"\x1b[A#",
    ]
    with emulated_or_skip("1.28.0", {"trap.py": b"open('c', 'w')"}) as pico:
        type_keys(pico, b"kept = 7; runs = []\r", b"[]\r\n")
        for payload in payloads:
            # The agent has read the header, and Ctrl-C has dropped it.
            wire = framing.encode(framing.Frame(Request.PING, 0, payload))[len("S@@@k00") :]
            type_keys(pico, b"runs.append(1)\r" + wire + b"\r\x03print(6 * 7)\r", b"\n42\r\n")
        show = b"import os; print(kept, len(runs), os.listdir(), 6 * 7)\r"
        assert b"\n7 7 ['trap.py'] " in type_keys(pico, show, b"] 42")
