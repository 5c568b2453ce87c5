"""A public name is kept for ever, so none may be added without a place in the manual."""

import re
from importlib import import_module

import pytest

from tests.support import ROOT


@pytest.mark.parametrize("module", ["geomgen.model", "geomgen.plugin", "geomgen.testing"])
def test_the_plugin_manual_names_all_that_is_public(module):
    page = (ROOT / "docs/plugins.md").read_text(encoding="utf-8")
    assert set(import_module(module).__all__) - set(re.findall(r"`(\w+)[`(]", page)) == set()
