"""PIO instruction words as assembly text, after the RP2040 datasheet. Side-set is taken as off."""

_CONDITIONS = "", "!x, ", "x--, ", "!y, ", "y--, ", "x!=y, ", "pin, ", "!osre, "
_WAIT_SOURCES = "gpio", "pin", "irq", "?"
_IN_SOURCES = "pins", "x", "y", "null", "?", "?", "isr", "osr"
_OUT_TARGETS = "pins", "x", "y", "null", "pindirs", "pc", "isr", "exec"
_MOV_TARGETS = "pins", "x", "y", "?", "exec", "pc", "isr", "osr"
_MOV_OPERATIONS = "", "~", "::", "?"
_MOV_SOURCES = "pins", "x", "y", "null", "?", "status", "isr", "osr"
_SET_TARGETS = "pins", "x", "y", "?", "pindirs", "?", "?", "?"


def disassemble(word: int) -> str:
    """A reserved field shows as a question mark.

    >>> disassemble(0xA02E), disassemble(0xE101)
    ('mov x, ~isr', 'set pins, 1 [1]')
    """
    delay = word >> 8 & 31
    return _instruction(word >> 13, word >> 5 & 7, word & 31) + (f" [{delay}]" if delay else "")


def _instruction(opcode: int, high: int, low: int) -> str:
    irq = f"{low & 7} rel" if low >> 4 else f"{low & 7}"
    match opcode:
        case 0:
            return f"jmp {_CONDITIONS[high]}{low}"
        case 1:
            source = _WAIT_SOURCES[high & 3]
            return f"wait {high >> 2} {source} {irq if source == 'irq' else low}"
        case 2:
            return f"in {_IN_SOURCES[high]}, {low or 32}"
        case 3:
            return f"out {_OUT_TARGETS[high]}, {low or 32}"
        case 4:
            name, condition = ("pull", " ifempty") if high & 4 else ("push", " iffull")
            return f"{name}{condition if high & 2 else ''} {'block' if high & 1 else 'noblock'}"
        case 5:
            return f"mov {_MOV_TARGETS[high]}, {_MOV_OPERATIONS[low >> 3]}{_MOV_SOURCES[low & 7]}"
        case 6:
            return f"irq {'clear' if high & 2 else 'wait' if high & 1 else 'set'} {irq}"
        case _:
            return f"set {_SET_TARGETS[high]}, {low}"
