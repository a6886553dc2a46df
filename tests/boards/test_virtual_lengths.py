"""What the firmware's codes say of lengths, on the virtual board."""

from picofec import code
from picofec.codes import FAMILIES
from scripts import run_virtual


def stages(spec):
    return [(stage.family, stage.parameters()) for stage in code(spec, quiet=True).stages]


def test_no_code_has_a_codeword_for_a_negative_length():
    specs = [family.example for family in FAMILIES.values()] + ["crc:modbus+hamming:7,4"]
    printed = run_virtual(f"""
        from fec_agent.families import build
        for stages in {list(map(stages, specs))}:
            try:
                print(build(stages, "cpu").encoded_length(-1))
            except ValueError as error:
                print(error)
    """)
    assert printed.splitlines() == ["a length cannot be negative"] * len(specs)


def test_only_frames_of_whole_blocks_and_bytes_are_encoded_as_one():
    due = {
        "none": True,
        "secded:8,4": True,
        "hamming:7,4": False,  # 28 bits
        "parity:3": False,  # 16 bits end in a short block
        "interleave:2": False,
        "crc:modbus": False,
        "secded:8,4+interleave:2": False,
    }
    printed = run_virtual(f"""
        from fec_agent.families import build, joins
        for stages in {list(map(stages, due))}:
            print(joins(build(stages, "cpu"), 16))
    """)
    assert printed.split() == list(map(str, due.values()))
