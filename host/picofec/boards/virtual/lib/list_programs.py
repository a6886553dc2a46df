"""Makes a code for PIO on the virtual board, and prints its programs or the refusal, as JSON.

Standard input has the module, the class and the arguments of the code.
"""

import json
import sys

from fec.pio.assembler import Program
from fec.pio.machine import Machine

programs: list[object] = []


def note(machine: Machine, program: Program, words: bool) -> None:
    programs.append(program.__dict__)
    set_up(machine, program, words)


set_up, Machine.__init__ = Machine.__init__, note  # type: ignore[method-assign, assignment]
module, name, arguments = json.loads(sys.stdin.readline())
try:
    __import__(module)
    getattr(sys.modules[module], name)(engine="pio", **arguments)
    print(json.dumps(programs))
except (ImportError, ValueError) as refusal:
    print(json.dumps(str(refusal)))
