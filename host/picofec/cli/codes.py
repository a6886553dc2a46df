"""picofec codes"""

from typing import Annotated

from typer import Option

from picofec.cli import options, output


def codes(
    crc: Annotated[bool, Option("--crc", help="List the CRC catalogue instead.")] = False,
    as_json: options.Json = False,
) -> None:
    """List the codes, presets and channel models, with an example spec of each."""
    from picofec.listing import list_codes

    found = list_codes()
    *kinds, models, presets = found.values()
    if crc:
        keys = "width", "poly", "init", "refin", "refout", "xorout"
        rows = [
            (m["names"][0], *(m[key] for key in keys), " ".join(m["names"][1:])) for m in models
        ]
        text = output.table([("name", *keys, "aliases"), *rows])
    else:
        codes_, channels, symbol_codes = (
            output.table((f"  {entry['example']}", entry["summary"]) for entry in entries)
            for entries in kinds
        )
        named = output.table((f"  {each['name']}", each["source"]) for each in presets)
        text = (
            f"Codes. Chain them with +, in encoding order: crc:modbus+secded:72,64\n{codes_}\n"
            f"`picofec codes --crc` lists the {len(models)} named CRCs.\n\n"
            f"Presets: names for codes, which `picofec info` shows in full\n{named}\n\n"
            f"Channels. Chain them with + too: bsc:1e-3+slip:1e-4\n{channels}"
            f"\n\nSymbol codes, for encode, decode and info, with no board\n{symbol_codes}"
        )
    output.report(as_json, found, text)
