"""The `fec` library as a program on a board uses it."""

import ast
import json

import pytest

import picofec
from contract import ROWS
from picofec.boards.firmware import board_files
from picofec.codes.crc_model import catalogue
from scripts import emulated_or_skip, run_on, run_virtual
from support import ROOT

# These have values of more than 30 bits, which a 64-bit MicroPython would not allocate for.
NO_ALLOCATION = (
    "crc:CRC-32",
    "crc:CRC-82/DARC",
    "crc:modbus,correct",
    "parity:31,odd",
    "bch:255,223",
)


def test_the_boards_catalogue_is_the_hosts():
    names = [name for model in catalogue() for name in model.names]
    printed = run_virtual(f"""
        from fec.catalogue import find
        print([find(name.lower()) for name in {names}])
    """)
    keys = "width", "poly", "init", "refin", "refout", "xorout"
    expected = [tuple(getattr(m, key) for key in keys) for m in catalogue() for _ in m.names]
    assert ast.literal_eval(printed) == expected


def test_a_family_imports_no_other_and_its_kernels_are_compiled():
    printed = run_virtual(
        """
        import sys
        from fec import kernels
        from fec.crc import Crc
        print(hex(Crc("CRC-16/MODBUS").compute(b"123456789")), kernels.native)
        print(*sorted(m for m in sys.modules if m.startswith("fec.") and "kernels" not in m))
        """,
        "wheel",
    )
    assert printed.splitlines() == ["0x4b37 True", "fec._parts fec._parts.buffers fec.code fec.crc"]


def test_bad_arguments_raise_before_a_kernel_could_overrun():
    printed = run_virtual("""
        from fec.crc import Crc
        from fec.hamming import Hamming
        for attempt in (
            lambda: Hamming(7, 4).encode_into(bytearray(1), b"a"),
            lambda: Hamming(7, 4).decode_into(bytearray(2), b"ab"),
            lambda: Hamming(7, 4).encode(b"a", -1),
            lambda: Hamming(7, 4).decode(b"abc"),
            lambda: Hamming(7, 5),
            lambda: Hamming(7, 4, engine="dma"),
            lambda: Crc("CRC-16/MODBU"),
            lambda: Crc("crc-8").compute(b"a", 9),
        ):
            try:
                attempt()
            except ValueError:
                print("refused")
    """)
    assert printed.split() == ["refused"] * 8


def locked_heap_script(rows):
    orders = [
        [[(stage.family, stage.parameters()) for stage in picofec.code(row.spec).stages], engine]
        for row in rows
        for engine in ("cpu", "pio")[: 1 + (row.pio and row.spec.count("+") < 2)]
    ]
    script = f"""
        import json, micropython
        from fec_agent.families import build

        def work(code, data, word, out, erased):
            code.encode_into(word, data)
            word[1] ^= 4
            code.decode_into(out, word)
            word[1] ^= 3
            code.decode_into(out, word, None, erased)

        for stages, engine in json.loads({json.dumps(orders)!r}):
            with build(stages, engine) as code:
                data, out = bytes(range(200, 237)), bytearray(37)
                word = bytearray((code.encoded_length(8 * 37) + 7) // 8)
                erased = bytearray(len(word))
                erased[1] = 3
                if engine == "pio" or len(stages) > 1 or stages[0][0] == "conv":
                    work(code, data, word, out, erased)  # these take what they need at first use
                micropython.heap_lock()
                work(code, data, word, out, erased)
                micropython.heap_unlock()
                print("ok")
    """
    return script, ["ok"] * len(orders)


def test_the_into_forms_allocate_nothing():
    script, expected = locked_heap_script(ROWS)
    assert run_virtual(script, "wheel").split() == expected


@pytest.mark.emulated
def test_the_into_forms_allocate_nothing_with_31_bit_integers():
    script, expected = locked_heap_script([r for r in ROWS if r.spec in NO_ALLOCATION])
    with emulated_or_skip(None) as pico:
        assert run_on(pico, script).split() == expected


def test_no_kernel_meets_vipers_register_faults():
    """`~x`, `-x` and `wide[x]` overwrite x if it is among a function's first three locals."""
    kernels = [
        node
        for path in (ROOT / "firmware").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.FunctionDef)
        and "micropython.viper" in map(ast.unparse, node.decorator_list)
    ]
    assert len(kernels) > 15
    for kernel in kernels:
        arguments = {a.arg: ast.unparse(a.annotation or a) for a in kernel.args.args}
        names = [
            n for n in ast.walk(kernel) if isinstance(n, ast.Name) and type(n.ctx) is ast.Store
        ]
        stored = [name.id for name in sorted(names, key=lambda n: (n.lineno, n.col_offset))]
        in_registers = list(dict.fromkeys([*arguments, *stored]))[:3]
        for node in ast.walk(kernel):
            if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Invert | ast.USub):
                assert ast.unparse(node.operand) not in in_registers, kernel.name
            wide = isinstance(node, ast.Subscript) and arguments.get(ast.unparse(node.value))
            if wide in ("ptr16", "ptr32"):
                assert ast.unparse(node.slice) not in in_registers, kernel.name


@pytest.mark.emulated
def test_the_kernels_survive_the_compiler_that_has_both_faults():
    files = board_files("armv6m")
    for path, source in board_files(None).items():
        if "/kernels/" in path or "stuffing" in path:
            files[path] = source  # a .py is found before its .mpy
    script, expected = locked_heap_script([row for row in ROWS if row.spec == "secded:72,64"])
    script += """
        from fec.crc import Crc
        from fec.hamming import Secded
        for name in ("CRC-32/BZIP2", "CRC-64/XZ"):
            print(hex(Crc(name).compute(b"123456789")))
        word = Secded(8, 4).encode(b"\\x90")
        word[0] ^= 8
        print(word.hex(), Secded(8, 4).decode(word)[0].hex())
    """
    with emulated_or_skip("1.27.0", files) as pico:
        printed = run_on(pico, script, timeout=300).split()
    assert printed == [*expected, "0xfc891918", "0x995dc9bbdf1939fa", "3b00", "90"]


@pytest.mark.emulated
def test_rs_255_223_fits_16_kb_and_allocates_nothing():
    script = """
        import gc, micropython
        from fec.rs import ReedSolomon
        data, word, out = bytes(range(223)), bytearray(255), bytearray(223)
        gc.collect()
        before = gc.mem_alloc()
        code = ReedSolomon(255, 223)
        gc.collect()
        used = gc.mem_alloc() - before
        at = status = 0  # a new global would allocate
        micropython.heap_lock()
        code.encode_into(word, data)
        for at in range(0, 256, 16):
            word[at] ^= 0x5A
        status = code.decode_into(out, word)
        micropython.heap_unlock()
        print(used, status, out == data)
    """
    with emulated_or_skip(None) as pico:
        used, *result = run_on(pico, script).split()
    assert (int(used) <= 16_000, result) == (True, ["1", "True"])


def test_the_largest_code_leaves_little_garbage():
    """On a heap that is nearly full, every few kB of garbage cost a whole collection."""
    script = """
        import gc
        from fec.hamming import Secded
        Secded(8, 4)
        gc.collect()
        gc.disable()
        before = gc.mem_alloc()
        Secded(256, 247)
        print(gc.mem_alloc() - before)
    """
    assert int(run_virtual(script, "wheel")) < 700_000  # with words of 64 bits


def test_the_agent_closes_old_codes_before_it_builds_in_a_tight_heap():
    script = """
        import gc, json
        from fec_agent.requests import Agent
        agent, ballast = Agent(), None

        def configure(handle):
            order = {"handle": handle, "blocks": [], "engine": "cpu", "stages": [["hsiao", {}]]}
            agent.answer(memoryview(b"\\x12.." + json.dumps(order).encode()))
            print(agent.reply[0], sorted(agent._codes))

        for handle in range(4):
            configure(handle)
        gc.collect()
        for _ in range((gc.mem_free() - 60_000) // 1056):
            ballast = ballast, bytes(960)
        configure(4)
    """
    *_, roomy, tight = run_virtual(script, "wheel").splitlines()
    assert (roomy, tight) == ("32 [0, 1, 2, 3]", "32 [4]")


def test_the_agent_serves_after_a_program_has_narrowed_the_blocks_with_a_tuple():
    script = """
        import json
        from fec import pio
        from fec_agent.requests import Agent
        pio.blocks = (0,)
        agent = Agent()
        order = {"handle": 0, "blocks": [1], "engine": "cpu", "stages": [["none", {}]]}
        agent.answer(memoryview(b"\\x12.." + json.dumps(order).encode()))
        print(hex(agent.reply[0]), pio.blocks)
    """
    assert run_virtual(script).split() == ["0x20", "[1]"]


def test_a_program_may_define_a_code_of_its_own():
    printed = run_virtual("""
        from fec.code import Code

        class Inverted(Code):
            def __init__(self, size):
                self.size = size

            @property
            def k(self):
                return 8 * self.size

            def encoded_length(self, length):
                return length

            def _encode(self, out, data, length):
                for i in range(length // 8):
                    out[i] = data[i] ^ 255

        print(Inverted(2).encode(b"\\x0f\\x55").hex())
    """)
    assert printed == "f0aa\n"


def test_a_module_that_a_program_has_imported_stays():
    printed = run_virtual("""
        import fec.catalogue
        from fec.crc import Crc
        Crc("modbus")
        print(fec.catalogue.find("modbus")[:2])
    """)
    assert printed == f"{16, 0x8005}\n"


def test_what_has_moved_is_still_in_its_old_module():
    script = """
        from fec.crc_repair import Locator
        from fec.kernels import binary, galois
        message = bytearray(b"\\x01")  # in place of 0. Its CRC is x^8 modulo x^8 + x^2 + x + 1
        locator = Locator(8, 0xE0, 4, False, False, (False, 1))
        locator.require(8)
        print(locator.repair(message, 8, bytearray(b"\\7\\0\\0\\0"), bytearray(4)), message[0])
        print(galois.at_roots is binary.at_roots)
    """
    assert run_virtual(script, "wheel") == "True 0\nTrue\n"


@pytest.mark.parametrize("interpreter", ["wheel", "cpython"])
def test_kernels_that_no_code_calls_are_still_in_their_modules(interpreter):
    script = """
        from fec.kernels import load
        out = bytearray(4)
        load("copies").transpose(out, b"abcd", 8, 2, 2, 0, 0)
        print(bytes(out), load("crc").reverse(0b0011, 4), hasattr(load("crc"), "transpose"))
        print(all(map(callable, (load("linear").span, load("trellis").trace, load("crc").narrow))))
    """
    assert run_virtual(script, interpreter) == "b'acbd' 12 False\nTrue\n"
