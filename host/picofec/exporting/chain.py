"""What passes between the stages of an exported code, and the C that calls them in turn."""

import textwrap
from dataclasses import dataclass
from itertools import count

from picofec.codes import Code, Stage

_GIVEN = "scratch->erased"  # the caller's marks on the codeword


@dataclass(frozen=True)
class Link:
    """A stage and its connections. The strings are C: names of variables, and expressions."""

    stage: Stage
    id: str  # with which its names start
    takes_bytes: bool  # what reaches it is always whole bytes
    in_bytes: bool  # it works on those, and counts them. Otherwise it counts bits
    argument: str  # holds the length that reaches it
    reaching: str  # works that out
    message: str
    word: str
    room: int  # bytes of its longest word
    erased: str | None  # marks the bits of its word that a later stage or the caller gave up on
    lost: str | None  # is where it marks those of its message
    follows_a_check: bool  # a stage that is decoded before it has a status too

    @property
    def type(self) -> str:
        return "size_t" if self.in_bytes else "bits_t"

    @property
    def parameter(self) -> str:
        return "size_t size" if self.in_bytes else "bits_t bits"

    @property
    def decoder_parameters(self) -> str:
        usual = f"uint8_t *message, const uint8_t *word, {self.parameter}"
        marks = ["const uint8_t *erased"] if self.erased else []
        marks += ["uint8_t *lost"] if self.lost else []
        return f"{usual},\n    {', '.join(marks)}" if marks else usual

    @property
    def sent(self) -> str:
        """The length of its word, in its own unit."""
        return self.argument if self.stage.only_reorders else f"{self.id}_length({self.argument})"


def links(code: Code, longest: int, name: str, erasures: bool = False) -> list[Link]:
    """For messages of up to `longest` bytes, and public names that start with `name`.

    With `erasures`, the caller may mark bits of the codeword.

    >>> from picofec import code
    >>> [(it.id, it.reaching, it.word) for it in links(code("rs:12,8+golay:24"), 8, "uplink")]
    [('rs', 'size', 'scratch->rs_word'), ('golay', '8 * (bits_t)rs_length(size)', 'word')]
    """
    stages = [stage for stage in code.stages if not vars(type(stage)).get("is_identity")]
    ids = _ids(stages, name)
    lengths = [8 * size for size in range(longest + 1)]
    found: list[Link] = []
    for at, stage in enumerate(stages):
        before = found[-1] if found else None
        takes_bytes = not any(length % 8 for length in lengths)
        in_bytes = takes_bytes and stage.works_on_bytes
        lengths = list(map(stage.encoded_length, lengths))
        reaching = before.sent if before else "size"
        if in_bytes != (before.in_bytes if before else True):
            reaching = f"{reaching} / 8" if in_bytes else f"8 * (bits_t){reaching}"
        argument = "size" if reaching == "size" else f"{ids[at]}_{'size' if in_bytes else 'bits'}"
        later_check = not all(later.only_reorders for later in stages[at + 1 :])
        ignores_marks = all(each.only_checks or each.only_reorders for each in stages[: at + 1])
        nobody_checks = all(each.only_reorders for each in stages[: at + 1])
        is_marked = not ignores_marks if later_check else erasures and not nobody_checks
        is_last = at == len(stages) - 1
        marks = _GIVEN if is_last else f"scratch->{ids[at]}_erased"
        link = Link(
            *(stage, ids[at], takes_bytes, in_bytes, argument, reaching),
            message=before.word if before else "message",
            word="word" if is_last else f"scratch->{ids[at]}_word",
            room=-(-lengths[-1] // 8),
            erased=marks if is_marked else None,
            lost=before.erased if before else None,
            follows_a_check=later_check,
        )
        found.append(link)
    return found


def buffers(chain: list[Link], given: int) -> dict[str, int]:
    """The bytes of each member of the scratch space. The caller's marks take `given`."""
    sizes = {each: link.room for link in chain[:-1] for each in (link.word, link.erased)}
    sizes[_GIVEN] = given
    return {each.removeprefix("scratch->"): size for each, size in sizes.items() if each and size}


def bodies(chain: list[Link], erasures: bool) -> dict[str, str]:
    """Of the functions that size, encode and decode the word of a message of `size` bytes."""
    length = chain[-1].sent if chain else "size"
    in_bytes = not chain or chain[-1].in_bytes
    word_size = f"return {length};" if in_bytes else f"return BYTES({length});"
    word_bits = f"return 8 * (bits_t){length};" if in_bytes else f"return {length};"
    encoding = [f"{it.id}_encode({it.word}, {it.message}, {it.argument});" for it in chain]
    statements = {
        "sizing": [word_size],
        "sizing_in_bits": [word_bits],
        "encoding": [*(encoding or ["memcpy(word, message, size);"]), word_size],
        "decoding": _decoding(chain, erasures),
    }
    if erasures and len(chain) <= 1:
        statements["encoding"].insert(0, "(void)scratch;")
    lengths = "".join(
        f"const {it.type} {it.argument} = {it.reaching};\n" for it in chain if it.argument != "size"
    )
    return {
        function: textwrap.indent("\n".join([lengths, *lines]).strip(), "    ")
        for function, lines in statements.items()
    }


def _decoding(chain: list[Link], erasures: bool) -> list[str]:
    lines = [] if chain else ["memcpy(message, word, size);"]
    for link in reversed(chain):
        arguments = [link.message, link.word, link.argument]
        if link.stage.only_reorders:
            lines.append(f"{link.id}_decode({', '.join(arguments)});")
            if link.erased:
                lines.append(f"{link.id}_decode({link.lost}, {link.erased}, {link.argument});")
            continue
        arguments += filter(None, (link.erased, link.lost))
        call = f"{link.id}_decode({', '.join(arguments)})"
        if not link.follows_a_check:
            lines.append(f"int status = {call};")
        elif link.erased:
            lines += ["status = overruled(status,", f"    {call});"]
        else:
            lines.append(f"status = worse(status, {call});")
    if not all(link.stage.only_reorders for link in chain):
        return [*lines, "return status;"]
    unless_erased = f"any_set({_GIVEN}, size) ? NAME_DETECTED : " if erasures else ""
    return [*lines, f"return {unless_erased}NAME_CLEAN;"]


def _ids(stages: list[Stage], name: str) -> list[str]:
    """A stage is called after its family, with a number if that is not its alone."""
    families = [stage.family for stage in stages]
    ids: list[str] = []
    for family in families:
        is_shared = families.count(family) > 1 or family == name.lower()
        choices = (f"{family}{number}" for number in count(1)) if is_shared else iter([family])
        ids.append(next(each for each in choices if each not in (*ids, name.lower())))
    return ids
