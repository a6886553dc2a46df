"""The model that a `crc` spec states, in our words or those of RevEng, pycrc or crcmod."""

import re
from dataclasses import replace

from picofec.algebra import poly
from picofec.codes import crc_warnings
from picofec.codes.crc_model import MAX_WIDTH, PARAMETERS, CrcModel, find, named
from picofec.errors import InputError, quote
from picofec.parsing import notation
from picofec.parsing.spec import Spec

_SYNONYMS = {
    "poly": ("polynomial", "p"),
    "init": ("xorin", "xor-in", "xor_in", "initial"),
    "refin": ("reflectin", "reflect-in", "reflect_in", "ref_in"),
    "refout": ("reflectout", "reflect-out", "reflect_out", "ref_out"),
    "xorout": ("xor-out", "xor_out"),
    "name": ("model",),
}
_KEYS = "|".join(
    [*PARAMETERS, "check", "residue", "name", *(key for keys in _SYNONYMS.values() for key in keys)]
)
_IS_MODEL = re.compile(rf"(?:--)?(?:{_KEYS})[ =:]|(?:crcmod\.)?mkcrcfun\(|crc[-_ ]?\w", re.I)
_OTHER_ASSIGNMENT = re.compile(rf"--({_KEYS})[ =]|\b({_KEYS}) ?: ?(?=(\w*))", re.IGNORECASE)
_CRCMOD_CALL = re.compile(r"(?:crcmod\.)?mkcrcfun\( ?(?:poly ?=)?(.*)\)", re.IGNORECASE)


def as_spec(text: str) -> str:
    """A stage with `crc:` before it if it is a model alone, and with its arguments as key=value.

    >>> as_spec("--width 8 --poly 0x07"), as_spec("CRC-32"), as_spec("rs:7,3")
    ('crc:width=8 poly=0x07', 'crc:CRC-32', 'rs:7,3')
    """
    family, _, model = (text := " ".join(text.split())).partition(":")
    if family.strip().lower() != "crc":
        if not _IS_MODEL.match(text):
            return text
        model = text
    if call := _CRCMOD_CALL.fullmatch(model.strip()):
        return f"crc:poly={call[1]}" + ("" if "rev" in call[1] else ",rev=true")
    return "crc:" + _OTHER_ASSIGNMENT.sub(_assignment, model)


def _assignment(match: re.Match[str]) -> str:
    key, value = match[1] or match[2], match[3] or ""
    if key.lower() != "width" and value.isdecimal() and len(value.lstrip("0")) > 1:
        raise InputError(
            f"{key}: {quote(value)} could be hex or decimal. Write {key}=0x... or {key}=..."
        )
    return f"{key}="


def model_of(spec: Spec) -> CrcModel:
    for key, synonyms in _SYNONYMS.items():
        spec.rename(synonyms, key)
    name = notation.unquoted(spec.take("name") or "")
    if spec.values and not _is_polynomial(spec, spec.values[0]):
        model = _by_name(spec, spec.values.pop(0))
    elif name and not (spec.values or spec.has("g") or spec.has("poly") or spec.has("width")):
        model = _by_name(spec, name)
    else:
        model = _by_parameters(spec)
    for remark in ("alias", "class", "algorithm"):
        if spec.has(remark):
            spec.take(remark)
    _verify(spec, model)
    return _with_name(spec, model, name) if name else model


def _is_polynomial(spec: Spec, text: str) -> bool:
    if text in ("10", "11"):
        spec.refuse(f"that could be a width or a polynomial. Write CRC-{text} or g={text}")
    looks_so = re.fullmatch(r"(0b)?[01][01 _]*|\[.*|.*[+^].*", text) or notation.hex_digits(text)
    return bool(looks_so) and not named(text)


def _by_name(spec: Spec, name: str) -> CrcModel:
    model = find(name)
    if re.fullmatch(r"crc\W?(16\W*)?ccitt\W?", name.replace("_", "-")):
        spec.warn(
            f"{name.upper()} is taken for {model.names[0]}, as in the RevEng catalogue. Many "
            "datasheets mean CRC-16/IBM-3740 (init 0xffff) or CRC-16/XMODEM: name one of the three"
        )
    return model


def _by_parameters(spec: Spec) -> CrcModel:
    width, low_terms = _sized_polynomial(spec) if spec.has("width") else _whole_polynomial(spec)
    ones = (1 << width) - 1
    xorout = spec.integer("xorout", 0, ones, default=0)
    if spec.has("initcrc") or spec.has("rev"):  # crcmod starts from the CRC of no data
        reflected = spec.flag("rev", default=True)
        model = CrcModel(width, low_terms, 0, reflected, reflected, xorout)
        return replace(model, init=model.register_for(spec.integer("initcrc", 0, ones, ones)))
    unstated = [key for key in ("refin", "refout") if not spec.has(key)]
    init = spec.integer("init", 0, ones, default=0)
    model = CrcModel(width, low_terms, init, spec.flag("refin"), spec.flag("refout"), xorout)
    if unstated and model.refin != model.refout:
        stated, other = "refin" if model.refin else "refout", unstated[0]
        spec.warn(
            f"{stated}=true leaves {other} false, but nearly every CRC reflects both or neither. "
            f"Add {other}=true, or else {other}=false"
        )
    return model


def _whole_polynomial(spec: Spec) -> tuple[int, int]:
    """The width and the lower terms, where the highest term must be there."""
    is_g = spec.has("g")
    text = spec.need("g" if is_g else "poly", positional=True)
    if not is_g and text.isdecimal() and text.strip("01"):
        spec.refuse("width is missing, as in crc:width=16,poly=0x1021")
    generator = poly.parse(text, MAX_WIDTH, lists_descend=True)
    if warning := crc_warnings.of_generator(text, generator):
        if not is_g:  # `g` is defined to have its highest term; nothing else is
            spec.refuse(warning)
        spec.warn(warning)
    width = poly.degree(generator)
    return width, generator ^ 1 << width


def _sized_polynomial(spec: Spec) -> tuple[int, int]:
    """The width and the lower terms, where the highest term may be there."""
    width = spec.integer("width", 1, MAX_WIDTH)
    is_g = spec.has("g")
    text = spec.need("g" if is_g else "poly")
    in_terms = bool(re.search(r"[+^\[]", text))
    is_whole = in_terms or (is_g and text.isdecimal() and len(text) != width)
    if is_g or in_terms:
        value = poly.parse(text, MAX_WIDTH, lists_descend=True)
    else:
        value = spec.whole_number("poly", text)
    if poly.degree(value) > width or (is_whole and poly.degree(value) < width):
        spec.refuse(f"{quote(text)} has degree {poly.degree(value)}, but the width is {width}")
    if not (low_terms := value & ~(1 << width)):
        spec.refuse(f"poly must have a term below x^{width}")
    if not is_g and (warning := crc_warnings.of_poly(text, value, width)):
        spec.warn(warning)
    return width, low_terms


def _verify(spec: Spec, model: CrcModel) -> None:
    """A check value that holds cancels every warning about the parameters."""
    for key in ("check", "residue"):
        if not spec.has(key):
            continue
        stated, found = spec.whole_number(key, spec.need(key)), getattr(model, key)
        if stated != found:
            spec.refuse(
                f"it states {key}={model.show(stated)}, but these parameters give "
                f"{model.show(found)}. " + (". ".join(spec.warnings) or "One of them is mistyped")
            )
        if key == "check":
            spec.warnings.clear()


def _with_name(spec: Spec, model: CrcModel, name: str) -> CrcModel:
    """The catalogue's model, if it is the same. Any other name is only a label."""
    if (known := named(name)) is None:
        return model
    if differing := [key for key in PARAMETERS if getattr(model, key) != getattr(known, key)]:
        spec.warn(
            f"the parameters are used as given, but differ from those of {known.names[0]} in "
            f"{', '.join(differing)}. For the catalogue's model, write crc:{known.names[0]}"
        )
        return model
    return known
