"""picofec check-digit"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from picofec.cli import options, output
from picofec.errors import InputError, quote

if TYPE_CHECKING:
    from picofec.check_digits.checking import CheckedNumber
    from picofec.check_digits.detection import SchemeProperties

SCHEME_HELP = "isbn, isbn10, ean13, gtin, pzn, icao, grid, or a spec such as weights:7/3/1,mod=10."


def check_digit(
    scheme: Annotated[str, Argument(metavar="SCHEME", help=SCHEME_HELP)],
    number: Annotated[
        list[str] | None, Argument(metavar="NUMBER", help="As printed, or a file of numbers.")
    ] = None,
    complete: Annotated[bool, Option("--complete", help="Append the check digit.")] = False,
    convert: Annotated[bool, Option("--convert", help="ISBN-10 to ISBN-13, or back.")] = False,
    file: Annotated[
        str | None, Option("--file", metavar="FILE", help="One number a line, or a CSV table.")
    ] = None,
    column: Annotated[
        str | None, Option(metavar="TITLE", help="The table's column: its title, or 1, 2, ...")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Verify or append the check digit of a number, such as an ISBN.

    The exit status is 1 if it is invalid. With no number, show which typing errors are caught.
    """
    from picofec.check_digits import checking
    from picofec.tables.cells import path_in

    for word in number or ():
        if word.startswith("--") and word[2:3].isalpha():
            raise InputError(f"there is no option {quote(word)}. See `picofec check-digit -h`")
    if number and len(number) == 1 and file is None and (file := path_in(number[0])):
        number = None
    typed = " ".join(number) if number else None
    found = checking.check_digit(
        scheme, typed, complete=complete, convert=convert, file=file, column=column
    )
    if isinstance(found, checking.CheckedNumber):
        facts, text = _facts(found), _sentence(found)
    elif isinstance(found, checking.CheckedList):
        count, invalid = len(found.numbers), len(found.invalid_lines)
        lines = [_sentence(each) for each in found.numbers if complete or convert or not each.valid]
        if not (complete or convert):
            lines.append(f"{count - invalid:,} valid, {invalid:,} invalid")
        facts = vars(found) | {"valid": not invalid, "checked": count}
        facts["numbers"], text = list(map(_facts, found.numbers)), "\n".join(lines)
    else:
        facts = {key: value for key, value in vars(found).items() if value is not None}
        text = _description(found)
    output.report(as_json, facts, text)
    if not facts.get("valid", True):
        raise Exit(1)


def _facts(found: "CheckedNumber") -> dict[str, Any]:
    if found.scheme == "grid":
        facts = {key: getattr(found, key) for key in ("scheme", "valid", "number", "reason")}
        return facts | (asdict(found.sums) if found.sums else {})
    optional = ("completed", "converted", "line", "sums")
    return {key: value for key, value in vars(found).items() if value or key not in optional}


def _sentence(found: "CheckedNumber") -> str:
    if found.valid:
        return found.completed or found.converted or f"{found.number}: valid"
    if found.scheme == "grid":
        repaired = f"\nrepaired: {found.number}" if found.sums and found.sums.repair else ""
        return f"invalid: {found.reason}{repaired}"
    place = f"line {found.line}: " if found.line else ""
    return f"{place}{found.number or quote(found.input)}: invalid: {found.reason}"


def _description(found: "SchemeProperties") -> str:
    rule = "what the sum lacks to a multiple of" if found.complement else "the sum modulo"
    rows = [
        ("scheme", found.scheme),
        ("length", f"{found.length}, with the check digit"),
        ("weights", " ".join(map(str, found.weights))),
        ("check digit", f"{rule} {found.modulus}"),
    ]
    for name, share in vars(found).items():
        if isinstance(share, float):
            rows.append((name.replace("_", " "), f"{share:.2%} caught"))
    return output.table(rows)
