"""Builds a sketch for an Uno with Debian's arduino-builder."""

import compiled


def built(folder, sketch):
    """With the `libraries` in that folder. Neither those nor the sketch may cause a warning."""
    (folder / "build").mkdir()
    _, warnings = compiled.call(
        *("arduino-builder", "-fqbn", "arduino:avr:uno", "-warnings", "all"),
        *("-hardware", "/usr/share/arduino/hardware", "-hardware", "/usr/share/arduino-builder"),
        *("-tools", "/usr/bin", "-libraries", folder / "libraries"),
        # Debian's core needs this macro, which its compiler has only in C.
        *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),
        *("-build-path", folder / "build", sketch),
    )
    assert f"{folder}/libraries" not in warnings and sketch.name not in warnings, warnings
    return folder / f"build/{sketch.name}.elf"
