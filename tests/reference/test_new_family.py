"""A family needs a file and a registry line on each side, and says the rest about itself."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

from contract import ROWS
from picofec import code
from picofec.boards.board import MAX_WORD
from picofec.codes import FAMILIES, Stage
from picofec.codes.base import Frames
from picofec.codes.interleave import Interleave
from picofec.verification import checks
from support import ROOT

# Berger's code follows the message with the number of its zeros. It is not even linear.
REFERENCE = '''
import numpy as np

from picofec.algebra.bits import binary
from picofec.codes.block import BlockCode


class Berger(BlockCode):
    """The message, and then the number of its zeros."""

    family, example = "berger", "berger:7"

    def __init__(self, k):
        self.k, self.n, self.distance = k, k + k.bit_length(), 2
        self.places, self.spec = list(range(k)), f"berger:{k}"

    @classmethod
    def parse(cls, spec):
        return cls(spec.integer("k", 1, 63, positional=True))

    def parameters(self):
        return {"k": self.k}

    def encode_blocks(self, messages):
        return np.hstack([messages, binary(self.k - messages.sum(axis=1), self.n - self.k)])

    def correct(self, words):
        return words, (self.encode_blocks(words[:, : self.k]) != words).any(axis=1)
'''
FIRMWARE = """
from fec.block import BlockCode
from fec.code import bits


def number(data, at, count):
    return int("".join(str(data[i >> 3] >> (7 - i % 8) & 1) for i in range(at, at + count)), 2)


class Berger(BlockCode):
    def __init__(self, k, engine="cpu"):
        self._on_pio(engine)
        super().__init__(k + len(bin(k)) - 2, k, 2, range(k), 1)

    def _zeros_in(self, data, at):
        return self.k - bin(number(data, at, self.k)).count("1")

    def _write(self, out, at, data, data_at, count):
        n, k = self.n, self.k
        for i in range(count):
            bits.copy(out, data, k, at + i * n, data_at + i * k)
            zeros = bytes([self._zeros_in(data, data_at + i * k)])
            bits.copy(out, zeros, n - k, at + i * n + k, 8 - n + k)

    def _read(self, out, word, count):
        for i in range(count):
            bits.copy(out, word, self.k, i * self.k, i * self.n)

    def _check(self, word, at, count):
        n, k = self.n, self.k
        for i in range(count):
            stated = number(word, at + i * n + k, n - k)
            self._syndromes[i] = stated != self._zeros_in(word, at + i * n)

    def _repair(self, at):
        return False
"""
COMMANDS = {
    "encode": "encode --code berger:7 --bits 1011000",
    "info": "info berger:7",
    "info, too long to list": "info berger:40",
    "info, in a chain": "info berger:7+hamming:7,4",
    "sweep": "sweep --code berger:3 --channel bsc:0.05 --frames 300 --seed 1 --board virtual",
    "stratified": "sweep --code berger:40 --channel bsc:1e-7 --frames 2000 --seed 1 --jobs 1",
    "explain": "explain berger:7 --bits 1011000",
    "selftest": "selftest --code berger:7 --code crc:modbus+berger:40",
    "bench": "bench --only families",
}
SCRIPT = f"""
import json
from picofec.verification import selftest
from picofec.timing import parts
from support import picofec

found = {{"specs": selftest.SPECS, "timed": list(parts.FAMILIES)}}
parts.FAMILIES = {{"berger:7": parts.FAMILIES["berger:7"]}}  # the others take their time
for name, command in {COMMANDS}.items():
    run = picofec(*command.split(), "--json")
    assert run.status == 0, (name, run)
    found[name] = run.json
print(json.dumps(found))
"""

pytestmark = pytest.mark.xdist_group("new family")


def insert(path, before, text):
    source = path.read_text()
    assert source.count(before) == 1
    path.write_text(source.replace(before, text + before))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    copy = tmp_path_factory.mktemp("project")
    for part in ("host", "firmware", "hw"):
        shutil.copytree(ROOT / part, copy / part)
    (copy / "host/picofec/codes/berger.py").write_text(REFERENCE)
    line = "from picofec.codes.berger import Berger; _CLASSES.append(Berger)\n"
    insert(copy / "host/picofec/codes/__init__.py", "FAMILIES = {", line)
    (copy / "firmware/fec/berger.py").write_text(FIRMWARE)
    line = '"berger": ("fec.berger", "Berger"),\n    '
    insert(copy / "firmware/fec_agent/families.py", '"none": (', line)
    path = os.pathsep.join([str(copy / "host"), str(ROOT / "tests/helpers")])
    environment = os.environ | {"PYTHONPATH": path, "XDG_CACHE_HOME": str(copy)}
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


def test_it_encodes_on_a_board(results):
    assert (results["encode"]["bits"], results["encode"]["verified"]) == ("1011000" + "100", True)


def test_it_is_analysed(results):
    keys = "n", "k", "distance", "distance_exact", "corrects", "linear", "systematic"
    assert [results["info"][key] for key in keys] == [10, 7, 2, True, 0, False, True]
    long = results["info, too long to list"]
    assert [long[key] for key in keys] == [46, 40, 2, False, 0, None, True]
    assert results["info, in a chain"]["corrects"] == 1


def test_it_is_swept(results):
    (point,), (rare,) = results["sweep"]["points"], results["stratified"]["points"]
    assert results["sweep"]["verified"]
    assert point["theory_fer"] == pytest.approx(1 - 0.95**5)  # any error loses the frame
    assert rare["fer_low"] < 46e-7 * 0.99999 < rare["fer_high"]


def test_it_is_explained(results):
    assert "The block 1011000 is sent as 1011000100." in json.dumps(results["explain"])


def test_it_is_proven_and_timed(results):
    assert results["selftest"]["verified"]
    assert "berger:7" in results["specs"]
    assert "berger:7" in results["timed"]
    assert results["bench"]["families"][0]["decoding"] > 0


def test_each_family_names_the_class_that_the_agent_runs():
    source = ast.parse((ROOT / "firmware/fec_agent/families.py").read_text())
    registry = next(node for node in ast.walk(source) if isinstance(node, ast.Dict))
    assert ast.literal_eval(registry) == {
        name: family.firmware_class() for name, family in FAMILIES.items()
    }


def test_each_family_has_a_row_in_the_contract():
    assert {stage.family for row in ROWS for stage in code(row.spec).stages} == set(FAMILIES)


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_the_shapes_that_advice_takes_are_those_of_real_codes(family):
    shapes = list(family.shapes())
    for r, distance, ks, symbol in shapes[:: 1 + len(shapes) // 6]:
        for k in {*ks[:1], *ks[-1:]} if r else ():
            block = code(family.spec_of(k + r, k)).block
            assert block == (symbol * (k + r), symbol * k, distance, symbol)


def test_nothing_outside_codes_asks_which_family_a_stage_is():
    """Ask a member of `Stage` instead, or use a table that maps a family to its handler."""
    kinds = {kind.__name__ for each in FAMILIES.values() for kind in each.__mro__}
    kind = "|".join(kinds - {each.__name__ for each in Stage.__mro__})
    type_test = re.compile(
        rf"(isinstance\(|issubclass\(|case |type\([\w.]+\) (is|==|!=|in|not in) ).*\b({kind})\b"
        rf"|\.family (==|!=|in|not in) \W*\"({'|'.join(FAMILIES)})\""
    )
    package = ROOT / "host/picofec"
    found = [
        f"{path.relative_to(package)}: {line.strip()}"
        for path in [*package.rglob("*.py"), *package.rglob("*.jinja")]
        if not path.is_relative_to(package / "codes")
        for line in path.read_text().splitlines()
        if type_test.search(line)
    ]
    assert found == []


def test_a_whole_frame_check_that_is_too_long_for_a_board_is_left_unchecked():
    stage = Interleave(8)  # it has no blocks, and is no `Crc`
    stage.check_polynomial = 0b11
    length = 8 * (MAX_WORD + 1)
    messages = np.zeros((1, length), np.uint8)
    received = Frames(stage.encode_frames(messages))
    (encoding,) = checks.of_encoding(stage, messages, received.bits)
    (decoding,) = checks.of_decoding(stage, received, stage.decode_frames(received, length))
    assert "does not fit a board, so it did not run" in encoding.reason
    assert decoding == encoding
