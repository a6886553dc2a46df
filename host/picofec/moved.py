"""Keeps the import paths of earlier releases working after their modules have moved."""

import importlib
import pkgutil
import sys
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# Old place: new place, both under `picofec`. A package takes its modules along, but for those with
# an entry of their own. `module:name` is a name that did not simply follow its module.
_MOVED = {
    "boards.bootsel": "flashing.bootsel",
    "boards.characters": "verification.characters",
    "boards.checked": "verification.checked",
    "boards.checks": "verification.checks",
    "boards.disk": "flashing.disk",
    "boards.flashing": "flashing",
    "boards.installation": "flashing.installation",
    "boards.lines": "serial_ports.lines",
    "boards.lines:BoardLine": "serial_tools.probe.board_line:BoardLine",
    "boards.link": "boards.protocol",
    "boards.packet_checks": "verification.packet_checks",
    "boards.port": "serial_ports.opening",
    "boards.repl": "flashing.repl",
    "boards.survey": "flashing.survey",
    "boards.verdict": "verification.verdict",
    "boards.waveform": "boards.emulated.waveform",
    "boards.wire": "verification.wire",
    "codes.chain_doubts": "codes.chain_warnings",
    "codes.crc_doubts": "codes.crc_warnings",
    "experiments": "simulation",
    "experiments.advise": "advice",
    "experiments.bench": "timing",
    "experiments.construction": "codes.construction",
    "experiments.drills": "verification.frame_cases",
    "experiments.identify": "identification",
    "experiments.identify.doubts": "identification.ambiguities",
    "experiments.packet_drills": "verification.packet_cases",
    "experiments.picture": "transfer.picture",
    "experiments.pipe": "serial_tools.pipe",
    "experiments.probe": "serial_tools.probe",
    "experiments.probe:CutShortError": "serial_tools.probe:PartialProbeError",
    "experiments.selftest": "verification.selftest",
    "experiments.sweep": "sweeps",
    "experiments.sweep.witness": "sweeps.board_check",
    "experiments.wire_drills": "verification.wire_cases",
    "imagefiles": "files.image_formats",
    "literals": "parsing.literals",
    "notation": "parsing.notation",
    "service.delivery": "transfer.delivery",
    "service.delivery:Link": "transfer.delivery:Route",
    "service.delivery:Progress": "transfer.delivery:LabelledProgress",
    "service.payloads": "transfer.payloads",
    "service.private": "service.server",
    "service.private:private_client": "service.client:private_client",
    "service.whole": "transfer.whole",
    "service.whole:Tally": "transfer.whole:Totals",
    "source": "compression",
    "source.check_digits": "check_digits",
    "source.compression": "compression.whole_files",
    "source.images.seal": "compression.images.embedded_crc",
    "source.symbols": "symbol_codes",
    "spec": "parsing.spec",
    "tables.doubts": "tables.ambiguities",
    "textfiles": "parsing",
    "textfiles.specs": "parsing.spec_files",
}


def _new_place(module: str) -> str | None:
    """
    >>> _new_place("picofec.experiments.sweep.axis"), _new_place("picofec.sweeps.axis")
    ('picofec.sweeps.axis', None)
    """
    root, *parts = module.split(".")
    if root == "picofec":
        for length in range(len(parts), 0, -1):
            if new := _MOVED.get(".".join(parts[:length])):
                return ".".join([root, new, *parts[length:]])
    return None


def _former_member(package: str, name: str) -> ModuleType:
    """For `from old_package import module`, which Python looks for only in the new package."""
    if f"{package}.{name}".removeprefix("picofec.") not in _MOVED:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return importlib.import_module(f"{package}.{name}")


class _Importer:
    """Answers an old path with the very module of the new one, so that a patch reaches both."""

    def find_spec(self, name: str, path: Any, target: object = None) -> ModuleSpec | None:
        """Python holds its global import lock here, so an import could deadlock two threads."""
        has_entry = name.removeprefix("picofec.") in _MOVED
        if _new_place(name) and (has_entry or PathFinder.find_spec(name, path)):
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        """Another thread may be handed this result, so it cannot be a placeholder."""
        module = importlib.import_module(str(_new_place(spec.name)))
        for old_name, new_name in _MOVED.items():
            place, _, name = old_name.partition(":")
            if name and f"picofec.{place}" == spec.name:
                setattr(module, name, pkgutil.resolve_name(f"picofec.{new_name}"))
        if hasattr(module, "__path__"):
            vars(module).setdefault("__getattr__", partial(_former_member, spec.name))
        spec.loader_state = module.__spec__
        return module

    def exec_module(self, module: ModuleType) -> None:
        """Give the module its own spec back. Python has replaced it with that of the old path."""
        module.__spec__ = vars(module)["__spec__"].loader_state


# It goes first, or Python would load a moved package's modules a second time from their files.
sys.meta_path.insert(0, _Importer())
