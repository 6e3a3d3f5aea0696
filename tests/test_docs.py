"""The docs' links and TOML. Their commands, Python and SQL run in app/test_demo.py, in the demo's folder."""

import re
import tomllib

import pytest

from support import ROOT
from support.doc_examples import PAGES, examples
from tractwise.analytics.studies import read_study
from tractwise.api.project import Project, read_project


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("text", examples("toml"))
def test_toml_is_a_valid_study_or_project_or_a_part_of_one(text, tmp_path):
    content = tomllib.loads(text)
    (path := tmp_path / "example.toml").write_text(text, encoding="utf-8")
    if "model" in content:
        assert read_study(path).model == content["model"]
    elif content.keys() <= Project.model_fields.keys():
        assert read_project(path, required=True)[0].model_fields_set == content.keys()
    else:
        keys = (ROOT / "tests/public_surface.txt").read_text(encoding="utf-8")
        assert [key for key in content if not re.search(rf"^study \S+ {key}$", keys, re.MULTILINE)] == []
