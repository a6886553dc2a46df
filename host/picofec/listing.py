"""What a spec can name."""

from dataclasses import asdict
from typing import Any

from picofec import channels, codes, symbol_codes
from picofec.codes.crc_model import catalogue
from picofec.codes.presets import PRESETS


def list_codes() -> dict[str, list[dict[str, Any]]]:
    """The `codes`, `channels`, `symbol_codes`, `crc_models` and `presets` that there are.

    The first three have a `name`, an `example` and a `summary`. A CRC has `names` and parameters,
    and a preset a `name`, a `spec` and a `source`.

    >>> list_codes()["codes"][1]["example"], len(list_codes()["crc_models"])
    ('parity:7,odd', 114)
    """
    found: dict[str, list[dict[str, Any]]] = {
        kind: [
            {"name": name, "example": family.example, "summary": family.summary()}
            for name, family in families.items()
        ]
        for kind, families in (("codes", codes.FAMILIES), ("channels", channels.FAMILIES))
    }
    found["symbol_codes"] = [
        {"name": name, "example": code.spec, "summary": code.summary}
        for name, code in symbol_codes.EXAMPLES.items()
    ]
    found["crc_models"] = [
        asdict(model) | {key: model.show(getattr(model, key)) for key in ("poly", "init", "xorout")}
        for model in catalogue()
    ]
    found["presets"] = [{"name": name, **preset._asdict()} for name, preset in PRESETS.items()]
    return found
