"""The pages of the manual, and their code blocks."""

import re

from support import ROOT

README, INDEX = ROOT / "README.md", ROOT / "docs/README.md"
PAGES = [README, ROOT / "hw/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def name_of(page):
    return str(page.relative_to(ROOT))


def blocks(page, language):
    return [text for kind, text in FENCED.findall(page.read_text()) if kind == language]
