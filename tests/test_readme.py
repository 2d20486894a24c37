"""Each headline figure of the README stands in the section of the docs that it links to."""

import re

import pytest

from harness import ROOT

NUMBER = re.compile(r"(?<![\w.])\d+(?:[.,]\d+)*%?")
LINK = re.compile(r"\]\(([^)#]+)#([^)]+)\)")


def section(path, anchor):
    """Return a page's heading with this anchor, and the text up to the next heading."""
    parts = re.split(r"^#+ ", (ROOT / path).read_text("utf-8"), flags=re.M)
    for part in parts:
        heading = part.partition("\n")[0]
        if re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") == anchor:
            return part
    raise LookupError(f"{path} has no heading #{anchor}")


HEADLINES = section("README.md", "how-well-it-does").split("\n- ")[1:]


def test_the_readme_has_a_handful_of_headlines():
    assert 3 <= len(HEADLINES) <= 6


@pytest.mark.parametrize("headline", HEADLINES, ids=range(len(HEADLINES)))
def test_a_headlines_figures_are_in_the_section_that_it_links_to(headline):
    [(path, anchor)] = LINK.findall(headline)
    figures = set(NUMBER.findall(LINK.sub("", headline)))
    assert figures
    assert figures - set(NUMBER.findall(section(path, anchor))) == set()
