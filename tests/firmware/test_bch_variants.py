"""What a program on a board does with flash sectors and POCSAG's words."""

import ast

import bchlib
import pytest

from scripts import run_virtual


@pytest.mark.parametrize("interpreter", ["wheel", "cpython"])
def test_a_sector_from_linux_an_erased_one_and_pocsag(interpreter):
    library, data = bchlib.BCH(4, m=13), bytes(range(256)) * 2
    parts = zip(library.encode(data), library.encode(b"\xff" * 512), strict=True)
    stored = data + bytes(ecc ^ erased ^ 0xFF for ecc, erased in parts)
    printed = run_virtual(
        f"""
        from fec.bch import Bch
        plain, nand = Bch(4148, 4096, prim=0x201B), Bch(4148, 4096, nand=True)
        data, stored = {data}, {stored}
        worn, written = b"\\xf0" + b"\\xff" * 517 + b"\\xf0", b"\\xe0" + b"\\xff" * 518
        word = nand.encode(data)
        word[-1] |= 0x0F
        print([
            plain.encode(data) == data + {library.encode(data)},
            word == stored,
            nand.decode(b"\\x0f" + stored[1:]) == (data, 1),
            nand.decode(b"\\xff" * 519) == (b"\\xff" * 512, 0),
            nand.decode(worn) == (b"\\xff" * 512, 1),
            nand.decode(b"\\xff" * 27) == (b"\\xff" * 20, 0),
            plain.is_blank(worn) and not plain.is_blank(written),
            Bch(15, 7).is_blank(b"\\x3f\\xfe\\x7f\\xfc", 14),
            not Bch(15, 7).is_blank(b"\\x1f\\xff", 7),
            Bch(31, 21, extend=True).encode(b"\\x7c\\xd2\\x10", 21) == b"\\x7c\\xd2\\x15\\xd8",
            Bch(31, 21, extend=True).decode(b"\\xfa\\x89\\xc1\\x96", 21) == (b"\\x7a\\x89\\xc0", 1),
        ])
        """,
        interpreter,
    )
    assert ast.literal_eval(printed) == [True] * 11


def test_sectors_allocate_nothing_and_other_codes_do_not_load_them():
    printed = run_virtual(
        """
        import micropython, sys
        from fec.bch import Bch
        Bch(255, 223), Bch(127, 106, prim=0x83)
        print([name for name in sys.modules if "wide" in name or "general" in name])
        code = Bch(4200, 4096, extend=True, nand=True)
        data, out, word, erased = bytearray(600), bytearray(600), bytearray(627), bytearray(627)
        erased[3] = status = 1
        micropython.heap_lock()
        code.encode_into(word, data)
        word[0] ^= 0x1F
        word[620] ^= 7
        status = code.decode_into(out, word) + code.decode_into(out, word, None, erased)
        micropython.heap_unlock()
        print(status, out == data)
        """,
        "wheel",
    )
    assert printed.splitlines() == ["[]", "2 True"]


def test_refusals():
    causes = {
        "Bch(8192, 8179)": "8191",
        "Bch(4941, 4096)": "at most 832",
        "Bch(8191, 1)": "at most 832",
        "Bch(4148, 4096, prim=0x402B)": "degree",
        "Bch(4148, 4096, prim=0x2001)": "primitive",
        "Bch(15, 7, prim=0x1F)": "primitive",
        "Bch(31, 21, prim=0x13)": "no BCH",
        "Bch(32, 21, extend=True)": "no BCH",
        "Bch(31, 21, extend='no')": "True or False",
        "Bch(31, 21, 'pio', extend=True)": "PIO",
        "Bch(4148, 4096).is_blank(bytes(518), 4096)": "cannot hold",
    }
    printed = run_virtual(f"""
        from fec.bch import Bch
        for call in {[*causes]}:
            try:
                print(eval(call))
            except ValueError as error:
                print(error)
    """)
    for line, cause in zip(printed.splitlines(), causes.values(), strict=True):
        assert cause in line
