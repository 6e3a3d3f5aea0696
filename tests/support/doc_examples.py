"""The fenced examples in the README and docs."""

import re

import pytest

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(language):
    found = []
    for page in PAGES:
        blocks = re.findall(
            rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
        )
        found += [
            pytest.param(block, id=f"{page.stem}-{number}") for number, block in enumerate(blocks, start=1)
        ]
    return found
