"""picofec check-digit"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from picofec.cli import options, output
from picofec.errors import DataError, InputError, quote

if TYPE_CHECKING:
    from picofec.source.check_digits import Scheme

SCHEME_HELP = "isbn, isbn10, ean13, gtin, pzn, icao, grid, or a spec such as weights:7/3/1,mod=10."

Facts = dict[str, Any]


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
    """Check or complete a number. The exit status is 1 if it is invalid.

    With no number, show the share of typing errors that the scheme catches.
    """
    from picofec import textfiles
    from picofec.source import check_digits
    from picofec.tables.cells import path_in

    is_grid = scheme.strip().lower() == check_digits.GRID
    for word in number or ():
        if word.startswith("--") and word[2:3].isalpha():
            raise InputError(f"there is no option {quote(word)}. See `picofec check-digit -h`")
    if number and len(number) == 1 and file is None and (file := path_in(number[0])):
        number = None
    if number and file is not None:
        raise InputError("give a NUMBER or --file, not both")
    if column is not None and (file is None or is_grid):
        raise InputError("--column picks the numbers from the table in --file")
    if convert and (complete or not scheme.strip().lower().startswith("isbn")):
        raise InputError("--convert takes a whole isbn10 or isbn13, with its check digit")
    if (complete or convert or is_grid) and not number and file is None:
        raise InputError("the number is missing: give a NUMBER or --file")

    typed = " ".join(number or ())
    if is_grid:
        rows = typed if file is None else "\n".join(textfiles.read_lines(file))
        facts, text = _grid(rows, complete)
    elif file is not None:
        facts, text = _file(check_digits.scheme(scheme), file, column, complete, convert)
    elif number:
        facts = _number(check_digits.scheme(scheme), typed, complete, convert)
        text = _sentence(facts)
    else:
        facts, text = _describe(check_digits.scheme(scheme))
    output.report(as_json, facts, text)
    if not facts.get("valid", True):
        raise Exit(1)


def _number(scheme: "Scheme", typed: str, complete: bool, convert: bool) -> Facts:
    from picofec.source.check_digits import convert_isbn, isbn_scheme

    scheme = isbn_scheme(typed) if convert or scheme.spec == "isbn" else scheme
    facts: Facts = {"scheme": scheme.spec, "input": typed, "valid": False}
    facts |= dict.fromkeys(("number", "expected", "given", "reason"))
    try:
        working = scheme.working(typed, has_check=not complete)
        facts |= {"number": working.number, "expected": working.expected, "given": working.given}
        if complete:
            facts["number"] = facts["completed"] = scheme.complete(typed)
        elif convert:
            facts["converted"] = convert_isbn(typed)
        return facts | {"valid": not working.fault, "reason": working.fault}
    except DataError as error:
        return facts | {"reason": str(error)}


def _sentence(facts: Facts) -> str:
    if not facts["valid"]:
        return f"{facts['number'] or quote(facts['input'])}: invalid: {facts['reason']}"
    made: str | None = facts.get("completed") or facts.get("converted")
    return made or f"{facts['number']}: valid"


def _file(
    scheme: "Scheme", path: str, column: str | None, complete: bool, convert: bool
) -> tuple[Facts, str]:
    from picofec import textfiles
    from picofec.source.check_digits import lists

    results = [
        {"line": line} | _number(scheme, typed, complete, convert)
        for line, typed in lists.numbers(textfiles.read_lines(path), scheme.spec, column)
    ]
    invalid = [result["line"] for result in results if not result["valid"]]
    lines = [
        f"line {result['line']}: " * (not result["valid"]) + _sentence(result)
        for result in results
        if complete or convert or not result["valid"]
    ]
    if not (complete or convert):
        lines.append(f"{len(results) - len(invalid):,} valid, {len(invalid):,} invalid")
    facts = {"scheme": scheme.spec, "valid": not invalid, "checked": len(results)}
    return facts | {"invalid_lines": invalid, "numbers": results}, "\n".join(lines)


def _describe(scheme: "Scheme") -> tuple[Facts, str]:
    from picofec.source.check_digits.detection import detection

    found = detection(scheme)
    weights = scheme.weights_for(found.length - scheme.check_width)
    rule = "what the sum lacks to a multiple of" if scheme.complement else "the sum modulo"
    facts: Facts = {"scheme": scheme.spec, "length": found.length}
    facts |= {"weights": weights, "modulus": scheme.modulus, "complement": scheme.complement}
    rows = [
        ("scheme", scheme.spec),
        ("length", f"{found.length}, with the check digit"),
        ("weights", " ".join(map(str, weights))),
        ("check digit", f"{rule} {scheme.modulus}"),
    ]
    kinds = {"": found}
    if scheme.letters:
        kinds[" with letters"] = detection(scheme, letters=True)
    for kind, shares in kinds.items():
        for name, share in (
            (f"single errors{kind}", float(shares.single_errors)),
            (f"adjacent swaps{kind}", float(shares.adjacent_swaps)),
        ):
            facts[name.replace(" ", "_")] = share
            rows.append((name, f"{share:.2%} caught"))
    return facts, output.table(rows)


def _grid(typed: str, complete: bool) -> tuple[Facts, str]:
    from picofec.source.check_digits import grid

    facts: Facts = {"scheme": "grid", "valid": False, "number": None, "reason": None}
    try:
        rows = grid.parse(typed)
        found = grid.check(grid.complete(rows) if complete else rows)
    except DataError as error:
        return facts | {"reason": str(error)}, f"invalid: {error}"
    shown = grid.show(found.grid)
    facts |= asdict(found) | {"valid": found.valid, "number": shown}
    if found.valid:
        return facts, shown if complete else f"{shown}: valid"
    if repair := found.repair:
        place = f"row {repair.row}, column {repair.column} (from 0)"
        facts["reason"] = f"{place} is {repair.given}, but {repair.expected} is due"
        return facts, f"invalid: {facts['reason']}\nrepaired: {shown}"
    facts["reason"] = (
        "more than one digit is wrong: the sums fail in "
        f"rows {found.wrong_rows} and columns {found.wrong_columns} (from 0)"
    )
    return facts, f"invalid: {facts['reason']}"
