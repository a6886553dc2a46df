"""What passes between the stages of an exported code, and the C that calls them in turn."""

import textwrap
from dataclasses import dataclass, replace
from itertools import count

from picofec.codes import Code, Stage

ERASING = "_erasures"  # ends the name of a function's second form, which takes the caller's marks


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


def links(code: Code, longest: int, name: str) -> list[Link]:
    """For messages of up to `longest` bytes, and public names that start with `name`.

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
        link = Link(
            *(stage, ids[at], takes_bytes, in_bytes, argument, reaching),
            message=before.word if before else "message",
            word="word" if at == len(stages) - 1 else f"scratch->{ids[at]}_word",
            room=-(-lengths[-1] // 8),
            erased=f"scratch->{ids[at]}_erased" if later_check and not ignores_marks else None,
            lost=before.erased if before else None,
            follows_a_check=later_check,
        )
        found.append(link)
    return found


def with_erasures(chain: list[Link]) -> list[Link]:
    """The chain in which the caller's `marks` reach the first stage to check the word."""
    checks = [at for at, link in enumerate(chain) if not link.stage.only_reorders]
    found = chain[: checks[-1]] if checks else list(chain)
    for link in chain[len(found) :]:
        erased = "marks" if link is chain[-1] else f"{link.id}_erased"
        found.append(replace(link, erased=erased, lost=found[-1].erased if found else None))
    return found


def buffers(chain: list[Link]) -> dict[str, int]:
    """The bytes of each word, and of each set of marks, between the stages."""
    return {each: link.room for link in chain[:-1] for each in (link.word, link.erased) if each}


def bodies(chain: list[Link]) -> dict[str, str]:
    """Of the functions that size, encode and decode the word of a message of `size` bytes."""
    length = chain[-1].sent if chain else "size"
    in_bytes = not chain or chain[-1].in_bytes
    word_size = f"return {length};" if in_bytes else f"return BYTES({length});"
    encoding = [f"{it.id}_encode({it.word}, {it.message}, {it.argument});" for it in chain]
    marked = with_erasures(chain)
    own_marks = [
        f"uint8_t {each}[{size}] = {{0}};"
        for each, size in buffers(marked).items()
        if each not in buffers(chain)
    ]
    statements = {
        "sizing": [word_size],
        "sizing_in_bits": [f"return 8 * (bits_t){length};" if in_bytes else f"return {length};"],
        "encoding": [*(encoding or ["memcpy(word, message, size);"]), word_size],
        "decoding": _decoding(chain, unchecked="NAME_CLEAN"),
        "decoding_erasures": own_marks
        + _decoding(marked, unchecked="any_set(marks, size) ? NAME_DETECTED : NAME_CLEAN"),
    }
    lengths = "".join(
        f"const {it.type} {it.argument} = {it.reaching};\n" for it in chain if it.argument != "size"
    )
    return {
        function: textwrap.indent("\n".join([lengths, *lines]).strip(), "    ")
        for function, lines in statements.items()
    }


def _decoding(chain: list[Link], unchecked: str) -> list[str]:
    """`unchecked` is the status if no stage has one."""
    lines = [] if chain else ["memcpy(message, word, size);"]
    for link in reversed(chain):
        arguments = [link.message, link.word, link.argument]
        if link.stage.only_reorders:
            lines.append(f"{link.id}_decode({', '.join(arguments)});")
            if link.erased:
                lines.append(f"{link.id}_decode({link.lost}, {link.erased}, {link.argument});")
            continue
        arguments += filter(None, (link.erased, link.lost))
        form = ERASING if link.erased and not link.follows_a_check else ""
        call = f"{link.id}_decode{form}({', '.join(arguments)})"
        if not link.follows_a_check:
            lines.append(f"int status = {call};")
        elif link.erased:
            lines += ["status = overruled(status,", f"    {call});"]
        else:
            lines.append(f"status = worse(status, {call});")
    is_checked = not all(link.stage.only_reorders for link in chain)
    return [*lines, f"return {'status' if is_checked else unchecked};"]


def _ids(stages: list[Stage], name: str) -> list[str]:
    """A stage is called after its family, with a number if that is not its alone."""
    families = [stage.family for stage in stages]
    ids: list[str] = []
    for family in families:
        is_shared = families.count(family) > 1 or family == name.lower()
        choices = (f"{family}{number}" for number in count(1)) if is_shared else iter([family])
        ids.append(next(each for each in choices if each not in (*ids, name.lower())))
    return ids
