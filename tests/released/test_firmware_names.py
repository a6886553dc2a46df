"""A program for the firmware of 0.1.0 finds every function, class and method that it had."""

import ast

from scripts import run_virtual

NEED_A_CHIP = "fec.pio.", "fec.kernels.thumb", "fec.kernels.viper", "fec.types"


def public(body, prefix=""):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith("_"):
            if node.name != "passes":  # a kernel's own test, which is dropped once it has run
                yield prefix + node.name
            if isinstance(node, ast.ClassDef):
                yield from public(node.body, f"{node.name}.")


def released_names(folder):
    for path in sorted(folder.glob("fec/**/*.py")):
        module = ".".join(path.relative_to(folder).with_suffix("").parts).removesuffix(".__init__")
        if not module.startswith(NEED_A_CHIP):
            yield module, list(public(ast.parse(path.read_bytes()).body))


def test_no_name_has_gone(unpacked):
    names = dict(released_names(unpacked("firmware-0.1.0") / "firmware"))
    assert "reflect" in names["fec.crc"]
    script = f"""
        import sys
        from fec import kernels

        for name, members in {names!r}.items():
            if name.startswith("fec.kernels."):
                module = kernels.load_module(name)
            else:
                __import__(name)
                module = sys.modules[name]
            for member in members:
                try:
                    eval("module." + member)
                except AttributeError:
                    print(name, member)
        print(hex(sys.modules["fec.crc"].reflect(0x04C11DB7, 32)))
    """
    assert run_virtual(script).splitlines() == ["0xedb88320"]
