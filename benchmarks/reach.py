"""Lists the statements of `firmware/fec` that `picofec selftest` leaves out, and should not.

It runs a copy of the firmware that notes each statement. See docs/internals/verification.md.
"""

import ast
import os
import shutil
import sys
import tempfile
from pathlib import Path

from picofec.boards.firmware import firmware_dir
from picofec.boards.target import connect
from picofec.verification.selftest import selftest

_RECORDER = """
import sys
seen = bytearray(9999)
def _note(number):
    if not seen[number]:
        seen[number] = 1
        with open(sys.path[1] + "/reached", "a") as file:
            file.write("%d " % number)
"""
_GOING_ON = (  # from the checksum of earlier bytes
    *("first = int(uint(out)", "second = int(uint(out)", "first = 0 - first", "first ^= ones"),
    *("second = first", "if finish == _SECOND_LAST:", "if finish == _INVERTED:"),
    "if finish == _NEGATED:",
)
# The starts of the names of what no valid request reaches on the virtual board, by the reason.
_ELSEWHERE = {
    "only a program on the board calls it": (
        *("code.Code.encode:", "code.Code.decode:", "code.Code._message_size", "code.Code.__e"),
        *("code.Code._encode_generally: length", "code.Code._decode_generally: length"),
        *("catalogue.", "code.Code._whole_length", "code.Code._decode_erased"),
        *("kernels/entry.run: bits = ", "kernels/entry.run: message", "kernels/entry.run: items"),
        *("kernels/entry.run: kind", "kernels/entry.run: if kind"),
        *(
            "_parts/crc_model.look_up",
            "_parts/crc_model.checked: poly ^=",
            "crc.Crc.start",
            "crc.Crc.ready",
        ),
        *("crc.Crc.collect", "kernels/crc.finished", "pio/register.PioRegister.ready"),
        *(
            "_parts/buffers.",
            "_parts/crc_register.RegisterCrc.start",
            "kernels/entry.guard: require",
        ),
        *("chain.Chain._decode: self._make_room", "kernels/galois.__getattr__"),
        *(
            "_parts/crc_register.RegisterCrc.collect",
            "crc.Crc.compute: plain",
            "crc.Crc.compute: length",
        ),
        *(
            "_parts/port.",
            "_driver.",
            "_parts/paced_driver.",
            "_protocols/",
            "connection.",
            "files.",
        ),
        *("_parts/framer.Framer.encode:", "_parts/framer.Framer.feed:", "packets.__getattr__"),
        *("_parts/framer.Framer.feed_to: require", "_parts/framer.Framer.feed_to: return"),
        *("presets.", "_parts/blank.", "bch.Bch.is_blank", "bch_general.GeneralBch.is_blank"),
        *("checksum.Checksum.compute", "conv.Convolutional._message_size"),
        *("_parts/crc_model.layout: order, word =", "kernels/checksum.run_checksum: return value"),
        *(f"kernels/checksum.run_checksum: {start}" for start in _GOING_ON),
        *("kernels/retired.", "kernels/copies.__getattr__", "kernels/crc.__getattr__"),
        "kernels/linear.__getattr__",
        *("erasure.DatagramEncoder.__init__: if not", "erasure.DatagramEncoder.__init__: start ="),
    ),
    "it needs pins, where `selftest --wire` reaches it": (
        *("uart/", "kernels/characters.", "pio/assembler.wait", "pio/assembler.lasting"),
        "pio/programs.most_steps",
    ),
    "it only spares a second decoding, and tests/firmware/test_giving_up.py reaches it": (
        *("chain.Chain._after_loss: return DETECTED", "code.Code._tell_lost: return give_up"),
        "code.Code._decode_generally: return self._tell_lost",
    ),
    "only a Port reads this count, and tests/helpers/port_cases.py reaches it": (
        *("kernels/packets.receive: parts._pass_over", "_parts/framer.Framer._pass_over"),
    ),
    "it refuses": (
        *("_parts/bch_design.design: break", "checksum._model: names"),
        *("kernels/galois.tabulate: return 0", "kernels/wide.tabulate: return 0"),
    ),
    "it needs an Arm processor, where the same codes do reach it": (
        *("matrix.Matrix.__init__: code =", "matrix.Matrix.__init__: self._code"),
        *("matrix.Matrix.__init__: tables[0], ", "matrix.Matrix.__init__: self._group, "),
        *("kernels/linear.unroll", "kernels/linear.apply", "crc.Crc.__init__: self._plans"),
    ),
    "it needs a board without viper, or without memory": (
        *(
            "_parts/cpython.",
            "_parts/views.",
            "kernels/__init__.",
            "crc.Crc.compute: data = indexable",
        ),
        *("code.Code._encode_generally: out,", "code.Code._decode_generally: out, word ="),
        *(
            "code.Code._decode_generally: erased, lost = (views",
            "_parts/portable.",
            "_parts/framer.Framer.encode_into: out, payload =",
        ),
    ),
    "it waits for PIO, or needs someone else to use it": (
        *("pio/machine.", "pio/ownership.", "pio/passes.Pass._exchange"),
        *("pio/register.PioRegister.collect", "pio/register.PioRegister._fetch"),
        *(
            "pio/register.PioRegister.update: self.close",
            "pio/register.PioRegister.start: self.rel",
        ),
    ),
}


def instrument(node: ast.AST, name: str, statements: list[str]) -> None:
    """Put a call of the recorder before each statement in a function, and list those."""
    for field in ("body", "orelse", "finalbody"):
        if not isinstance(body := getattr(node, field, None), list):
            continue
        noted = []
        for each in body:
            first_line = ast.unparse(each).partition("\n")[0]
            defines = isinstance(each, ast.FunctionDef | ast.ClassDef)
            instrument(each, f"{name}.{each.name}" if defines else name, statements)
            is_docstring = isinstance(each, ast.Expr) and isinstance(each.value, ast.Constant)
            in_function = "." in name and not isinstance(node, ast.ClassDef)
            if in_function and not (is_docstring or isinstance(each, ast.Raise)):
                noted += ast.parse(f"_note({len(statements)})").body
                statements.append(f"{name}: {first_line}")
            noted.append(each)
        setattr(node, field, noted)


def main() -> None:
    statements: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        firmware = shutil.copytree(firmware_dir(), Path(folder, "firmware"))
        (firmware / "recorder.py").write_text(_RECORDER)
        for path in sorted((firmware / "fec").rglob("*.py")):
            if not path.stem.endswith("thumb"):
                tree, name = ast.parse(path.read_text()), path.relative_to(firmware / "fec")
                instrument(tree, str(name.with_suffix("")), statements)
                path.write_text("from recorder import _note\n" + ast.unparse(tree))
        os.environ["PICOFEC_FIRMWARE"] = str(firmware)
        with connect("virtual", timeout=300) as board:
            if not selftest(board).verified:
                sys.exit("the selftest fails")
        reached = {int(number) for number in (firmware / "reached").read_text().split()}
    excused = tuple(start for starts in _ELSEWHERE.values() for start in starts)
    missed = [each for number, each in enumerate(statements) if number not in reached]
    unexcused = [each for each in missed if not each.startswith(excused)]
    print(f"{len(reached):,} of {len(statements):,} statements reached")
    if unexcused:
        advice = "FAILED: give each of these a case in the selftest, or a reason in _ELSEWHERE"
        sys.exit("\n  ".join([advice, *unexcused]))


if __name__ == "__main__":
    main()
