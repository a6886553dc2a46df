"""What passes between the stages of an exported code: lengths, buffers, and marks of erasure."""

import re
from dataclasses import dataclass
from itertools import count

from picofec.codes import Code, Stage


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
    erased: str | None  # marks the bits of its word that a later stage gave up on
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
    >>> [(it.id, it.reaching, it.erased) for it in links(code("rs:12,8+golay:24"), 8, "uplink")]
    [('rs', 'size', 'rs_erased'), ('golay', '8 * (bits_t)rs_length(size)', None)]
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
            word="word" if at == len(stages) - 1 else f"{ids[at]}_word",
            room=-(-lengths[-1] // 8),
            erased=f"{ids[at]}_erased" if later_check and not ignores_marks else None,
            lost=before.erased if before else None,
            follows_a_check=later_check,
        )
        found.append(link)
    return found


def word_size(chain: list[Link]) -> str:
    """The bytes of the codeword of a message of `size` bytes."""
    if not chain:
        return "size"
    return chain[-1].sent if chain[-1].in_bytes else f"BYTES({chain[-1].sent})"


def nested_size(chain: list[Link]) -> str:
    """`word_size` in one expression, with no variables.

    >>> from picofec import code
    >>> nested_size(links(code("crc:modbus+golay:24+interleave:3"), 8, "uplink"))
    'BYTES(golay_length(8 * (bits_t)crc_length(size)))'
    """
    expression = word_size(chain)
    for link in reversed(chain):
        is_operand = link.stage.only_reorders and " " in link.reaching and link is not chain[-1]
        reaching = f"({link.reaching})" if is_operand else link.reaching
        expression = re.sub(rf"\b{link.argument}\b", reaching, expression)
    return expression


def buffer_bytes(chain: list[Link]) -> int:
    """Of the words and marks between the stages, in decoding."""
    return sum(link.room * (2 if link.erased else 1) for link in chain[:-1])


def _ids(stages: list[Stage], name: str) -> list[str]:
    """A stage is called after its family, with a number if that is not its alone."""
    families = [stage.family for stage in stages]
    ids: list[str] = []
    for family in families:
        is_shared = families.count(family) > 1 or family == name.lower()
        choices = (f"{family}{number}" for number in count(1)) if is_shared else iter([family])
        ids.append(next(each for each in choices if each not in (*ids, name.lower())))
    return ids
