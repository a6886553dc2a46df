"""The manual's links lead somewhere, and its index leads to every page."""

import re

import pytest

from pages import FENCED, INDEX, PAGES, README, name_of


def prose(page):
    return FENCED.sub("", page.read_text())


def links(page):
    """The file and the anchor of each relative link."""
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", re.sub(r"`[^`]*`", "", prose(page))):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_each_link_has_its_file_and_one_heading(page):
    for path, anchor in links(page):
        assert path.exists(), path
        assert not anchor or anchors(path).count(anchor) == 1, f"{path.name}#{anchor}"


def test_the_readme_links_to_the_index_and_that_to_every_page():
    assert INDEX in {path for path, _ in links(README)}
    assert {README, INDEX, *(path for path, _ in links(INDEX))} >= set(PAGES)
