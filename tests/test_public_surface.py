"""Whatever was once public stays, and whatever is public is pinned and documented."""

import re

import pytest

from support import ROOT
from support.surface import DICTIONARY, PINNED, dictionary, surface


@pytest.fixture(scope="module")
def current():
    return set(surface())


def test_nothing_public_was_removed_or_changed(current):
    assert set(PINNED.read_text(encoding="utf-8").splitlines()) - current == set()


def test_additions_are_pinned(current):
    assert current - set(PINNED.read_text(encoding="utf-8").splitlines()) == set(), "run `make docs`"


def test_the_data_dictionary_is_current():
    assert DICTIONARY.read_text(encoding="utf-8") == dictionary(), "run `make docs`"


def test_the_docs_name_every_function_key_and_indicator(current):
    words = set(
        re.findall(r"\w+", "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md")))
    )
    named = (line for line in current if re.fullmatch(r"(python|project|indicator|study \S+) [\w.]+", line))
    assert sorted(line for line in named if re.split(r"[ .]", line)[-1] not in words) == []


def test_every_command_has_help(current, cli):
    commands = [
        line.split()[2:] for line in current if line.startswith("command ") and line.endswith(" --db")
    ]
    for *words, _ in commands:
        shown = cli(*words, "--help")
        assert (shown.code, "Usage: tractwise" in shown.out) == (0, True)
    assert len(commands) > 15
