"""Runs the users' programs of programs/, on whichever picofec is imported.

That may be a release, so what an early one lacks is imported where it is used.
"""

import contextlib
import io
import runpy
import tempfile
from functools import partial
from pathlib import Path

import picofec
from released.releases import CODE, MAX_PAYLOAD
from scripts import run_virtual

# A struct may gain members at its end.
LENIENT = "-Wno-missing-field-initializers"


def programs_of(release):
    """By subject, a function that runs the release's program and returns what it prints."""
    runs = {"firmware": partial(_on_the_virtual_board, release.program("firmware"))}
    if release.program("host").exists():
        runs["host"] = partial(_on_the_host, release.program("host"))
    if release.program("pins").exists():
        runs["pins"] = partial(_on_the_emulated_pico, release.program("pins"))
    for level, options in release.c_exports.items():
        runs[f"c_{level}"] = partial(_in_c, release.program("calls", ".c"), level, options)
    if release.c_exports:
        runs["c_vectors"] = partial(_with_vectors, release.program("vectors", ".c"))
    return runs


def vectors_as_json():
    exported = picofec.export(CODE, "codec", max_bytes=1, packets=True, vectors=True)
    return exported.files["codec_vectors.json"]


def _on_the_host(program):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        runpy.run_path(str(program))
    return printed.getvalue()


def _on_the_virtual_board(program):
    text = program.read_text()
    return run_virtual(text, "wheel" if "asyncio" in text else None)


def _on_the_emulated_pico(program):
    from rig import Rig

    return "".join(f"{value!r}\n" for value in Rig().run(program.read_text()))


def _in_c(program, level, options):
    flags = [f"-DWITH_{level.upper()}"] + (["-DCODEC_NO_SELFTEST"] if level == "framer" else [])
    return _compiled(program, [options], flags)


def _with_vectors(program):
    return _compiled(program, [{"packets": True}, {"packets": True, "vectors": True}], [])


def _compiled(program, exports, flags):
    import compiled

    with tempfile.TemporaryDirectory() as folder:
        for options in exports:
            compiled.export(Path(folder), CODE, max_bytes=MAX_PAYLOAD, **options)
        built = compiled.build(Path(folder), ["gcc"], program, LENIENT, *flags)
        return compiled.call(built)[0].decode()
