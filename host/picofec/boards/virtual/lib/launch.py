"""Runs a script on the virtual board. Its arguments: this folder, the firmware's, the script."""

import sys


def main(library: str, firmware: str, script: str) -> None:
    if sys.implementation.name == "micropython":
        sys.path.clear()
    else:
        # No `viper` here: its absence makes the firmware load the portable form of its kernels.
        stub = sys.modules["micropython"] = type(sys)("micropython")
        vars(stub)["const"] = lambda value: value
    sys.path.insert(0, firmware)
    sys.path.insert(0, library)
    with open(script, "rb") as file:
        code = compile(file.read(), script, "exec")
    exec(code, {"__name__": "__main__"})


main(*sys.argv[1:])
