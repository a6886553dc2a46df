"""The firmware's modules import each other in one direction, and only when they need to."""

import ast
from graphlib import TopologicalSorter

from picofec.boards.firmware import firmware_dir
from scripts import run_virtual


def imported_names(path):
    """Also those in functions, those for the type checker, and those given to `borrow`."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        match node:
            case ast.Import(names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module, names, level):
                module = f"fec.{path.parent.name}.{module}" if level else module
                yield from (f"{module}.{alias.name}" for alias in names)
            case ast.Call(ast.Name("borrow"), [ast.Constant(name)]):
                yield name


def test_no_module_imports_itself_by_way_of_others():
    root = firmware_dir()
    paths = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in root.glob("fec*/**/*.py")
    }
    imports = {
        module: {
            name if name in paths else name.rpartition(".")[0] for name in imported_names(path)
        }
        for module, path in paths.items()
    }
    assert {"fec._parts.crc_model", "fec.crc_repair"} <= imports["fec.crc"]
    TopologicalSorter(imports).prepare()  # its CycleError names the modules


def test_a_star_imports_the_port_with_the_framer():
    printed = run_virtual("""
        from fec.packets import *
        print(Framer.__name__, Port.__name__, DeliveryError.__name__, MAX_PAYLOAD)
    """)
    assert printed.split() == ["Framer", "Port", "DeliveryError", "8191"]
