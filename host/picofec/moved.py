"""Keeps the modules of earlier releases importable after what they held has moved."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each module that is gone: where its names now live, and what those that were renamed are called.
_MOVED: dict[str, tuple[list[str], dict[str, str]]] = {
    "picofec.experiments.picture": (["picofec.transfer.picture"], {}),
    "picofec.service.delivery": (
        ["picofec.transfer.delivery"],
        {"Link": "Route", "Progress": "LabelledProgress"},
    ),
    "picofec.service.payloads": (["picofec.transfer.payloads"], {}),
    "picofec.service.whole": (["picofec.transfer.whole"], {"Tally": "Totals"}),
    "picofec.service.private": (["picofec.service.client", "picofec.service.server"], {}),
}


class _Importer:
    """Python asks it last, and it makes such a module out of the new homes' names."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """A plain module will do."""

    def exec_module(self, module: ModuleType) -> None:
        homes, renamed = _MOVED[module.__name__]
        names = vars(module)
        for home in map(importlib.import_module, homes):
            names |= {name: value for name, value in vars(home).items() if name[0] != "_"}
        names |= {old: names[new] for old, new in renamed.items()}


sys.meta_path.append(_Importer())
