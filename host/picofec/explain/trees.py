"""The Huffman and Shannon-Fano trees, for a text or for a list of weights."""

from collections import Counter
from collections.abc import Mapping

from picofec.compression import huffman, prefix, shannon_fano
from picofec.compression.prefix import Node
from picofec.errors import InputError, LimitError, quote
from picofec.explain.page import Page, counted, safe, tree
from picofec.symbol_codes import OwnCode
from picofec.theory import given, information

METHODS = "huffman", "shannon-fano"
MAX_TEXT = 10_000  # characters
MAX_SYMBOLS = 64
EXAMPLE = "ABRACADABRA"
EXAMPLE_TO_EXTEND = {"A": 0.8, "B": 0.2}
_LONGEST_CODED = 200  # characters, up to which the coded text is shown
_LONGEST_GROUP = 30  # characters in the name of a fork


def of_text(method: str, text: str, extension: int = 1) -> Page:
    if not text:
        raise InputError("the text is empty, so there is nothing to explain")
    if len(text) > MAX_TEXT:
        raise LimitError(f"explain {method} takes up to {MAX_TEXT:,} characters, not {len(text):,}")
    if rest := len(text) % extension:
        raise InputError(
            f"the text leaves {counted(rest, 'character')} after blocks of {extension}"
        )
    page = of_weights(method, Counter(text), extension)
    blocks = [text[at : at + extension] for at in range(0, len(text), extension)]
    coded = page.result["bits"] = prefix.encode(page.result["code"], blocks)
    page.say(f"The {len(text):,} characters take {len(coded):,} bits, without the code itself.")
    if len(text) <= _LONGEST_CODED:
        words = " ".join(page.result["code"][block] for block in blocks)
        page.values({"text": safe(text), "coded": words})
    return page


def of_weights(method: str, weights: Mapping[str, float], extension: int = 1) -> Page:
    weights = _blocks(weights, extension) if extension > 1 else weights
    if len(weights) > MAX_SYMBOLS:
        raise LimitError(f"explain draws trees of up to {MAX_SYMBOLS} symbols, not {len(weights)}")
    page, shares = Page(method), _shares(weights)
    root = _joins(page, weights) if method == "huffman" else _splits(page, weights)
    page.heading("The tree")
    page.say("The digits on the way from the root to a symbol are its word.")
    page.figure(tree({word: _label(word, node) for word, node in root.walk()}))

    page.heading("Result")
    code = root.code()
    rows = (
        (_name(symbol), f"{weights[symbol]:g}", f"{p:.4f}", _information(p), len(word), word)
        for symbol, p in sorted(shares.items(), key=lambda item: -item[1])
        for word in [code[symbol]]
    )
    page.table(["symbol", "weight", "p", "-log2 p", "length", "word"], rows)
    mean, entropy = prefix.mean_length(code, weights), information.entropy(list(shares.values()))
    unit, variance = "block" if extension > 1 else "symbol", prefix.variance(code, weights)
    values = {
        "mean length": f"{mean:.4f} bits a {unit}: the sum of p times length",
        "entropy": f"{entropy:.4f} bits a {unit}: the sum of -p log2 p, which no code can beat",
        "efficiency": f"{entropy / mean:.1%}",
        "variance": f"{variance:.4f}, of the lengths",
    }
    if extension > 1:
        each = f"{mean / extension:.5f} bits, beside an entropy of {entropy / extension:.5f}"
        values["for each symbol"] = each
        values["assumed"] = "independent symbols: a block's p is the product of theirs"
    elif all(weight % 1 == 0 for weight in weights.values()):
        total = sum(weights[symbol] * len(word) for symbol, word in code.items())
        values["total"] = f"{total:,.0f} bits: the sum of weight times length"
    page.values(values)
    spec = OwnCode.of(code).spec
    page.say("`encode`, `decode`, `info` and `explain` take this code as:")
    page.verbatim(spec)
    page.result = {"code": code, "mean_length": mean, "entropy": entropy, "variance": variance}
    page.result |= {"bits_per_symbol": mean / extension, "spec": spec}
    return page


def read_weights(source: given.Listed) -> dict[str, float]:
    """Probabilities or whole counts, with or without names. A str is read by `tables`.

    >>> read_weights("0,75; 1/4"), read_weights("E=18, I=10")
    ({'s1': 0.75, 's2': 0.25}, {'E': 18.0, 'I': 10.0})
    """
    found = given.numbers(source, False, None)
    if isinstance(source, str) and all(map(float.is_integer, found.values)):
        found = given.numbers(source, True, None)  # which refuses 1.000: one, or a thousand?
    names, values = found.labels, found.values
    if not all(map(float.is_integer, values)) and abs(sum(values) - 1) > information.TOLERANCE:
        raise InputError(f"the probabilities sum to {sum(values):.7g}, not 1. Or give whole counts")
    names = names or [f"s{number + 1}" for number in range(len(values))]
    if twice := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"the symbol {quote(twice[0])} has two weights")
    return dict(zip(names, values, strict=True))


def _joins(page: Page, weights: Mapping[str, float]) -> Node[str]:
    page.heading("Huffman's construction")
    page.say(
        "Each symbol is a node with its weight. Join the two lightest nodes into one, until only "
        "one is left. Of equal weights the oldest goes first, which keeps the lengths most even."
    )
    forks = huffman.joins(weights)
    rows = ((step, *_sides(fork), f"{fork.weight:g}") for step, fork in enumerate(forks, 1))
    page.table(["step", "branch 0", "branch 1", "together"], rows)
    return forks[-1]


def _splits(page: Page, weights: Mapping[str, float]) -> Node[str]:
    page.heading("Shannon and Fano's construction")
    page.say(
        "Sort the symbols by weight, and cut the row where its two parts weigh most nearly the "
        "same. The first part gets a 0 and the second a 1. Then do the same within each part."
    )
    root = shannon_fano.tree(weights)
    rows = ((word or "-", *_sides(node)) for word, node in root.walk() if not node.is_leaf)
    page.table(["digits so far", "part 0", "part 1"], rows)
    return root


def _sides(fork: Node[str]) -> list[str]:
    """The symbols and the weight on each side of a fork. A lone symbol leaves one side empty."""
    sides = []
    for child in fork.children:
        names = " ".join(map(_name, child.code()))
        short = names if len(names) <= _LONGEST_GROUP else f"{len(child.code())} symbols"
        sides.append(f"{short} ({child.weight:g})")
    return sides + [""] * (2 - len(sides))


def _label(word: str, node: Node[str]) -> str:
    return f"{node.weight:g}" + ("" if node.symbol is None else f"  {_name(node.symbol)} = {word}")


def _blocks(weights: Mapping[str, float], size: int) -> Mapping[str, float]:
    """The probabilities of all blocks of so many independent symbols."""
    if size > MAX_SYMBOLS or len(weights) ** size > MAX_SYMBOLS:
        raise LimitError(
            f"explain draws trees of up to {MAX_SYMBOLS} blocks, and {len(weights)}^{size} are "
            "too many. `picofec entropy --extension` takes more"
        )
    mark = "" if len(set(map(len, weights))) == 1 else "-"
    if mark and any(mark in name for name in weights):
        raise InputError(f"{mark} parts the symbols of a block, so name them without it")
    return {mark.join(block): p for block, p in prefix.groups(_shares(weights), size).items()}


def _shares(weights: Mapping[str, float]) -> dict[str, float]:
    return dict(zip(weights, information.shares(list(weights.values())).tolist(), strict=True))


def _name(symbol: str) -> str:
    return symbol if symbol.isascii() and symbol.isalnum() else safe(symbol)


def _information(p: float) -> str:
    return f"{information.information_content(p):.3f}" if p else "-"
