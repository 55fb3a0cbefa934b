"""Every relative link, anchor and picture of the manual leads somewhere."""

import re

import pytest
from conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them: lower case, no punctuation, and a hyphen for each space."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    texts = [re.sub(r"\]\(.*?\)", "", heading).lower() for heading in headings]
    return {re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in texts}


def links(page):
    """The file and the anchor of each relative link."""
    text = re.sub(r"`[^`\n]*`|^    .*", "", prose(page), flags=re.M)
    targets = [each for each in re.findall(r"\]\(([^)\s]+)\)", text) if "://" not in each]
    parts = [target.partition("#") for target in targets]
    return [((page.parent / name).resolve() if name else page, anchor) for name, _, anchor in parts]


def resolves(file, anchor):
    return file.exists() and (not anchor or anchor in anchors(file))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_links_of_a_page_resolve(page):
    assert [f"{link[0].name}#{link[1]}" for link in links(page) if not resolves(*link)] == []


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# One `cell`: it's\n[a](#one-cell-its) [b](#two) ![c](c.png) `x[0](y)`\n")
    assert [resolves(*link) for link in links(page)] == [True, False, False]


def test_every_page_and_picture_is_linked():
    linked = {file for page in PAGES for file, _ in links(page) if file != page}
    files = [file for file in (ROOT / "docs").rglob("*") if file.suffix in (".md", ".png")]
    assert [file.name for file in files if file not in linked] == []
