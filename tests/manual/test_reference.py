"""The generated pages are those of today's source, and nothing public lacks its text."""

import argparse

import pytest
import yaml
from docs.tools import commands_page, python_page
from docs.tools.markdown import UndocumentedError
from docs.tools.reference import pages

import feederlab
from helpers import ROOT


def test_the_committed_pages_are_up_to_date():
    for path, text in pages().items():
        assert path.read_text(encoding="utf-8") == text, "Run python start.py docs"


def test_a_parameter_without_a_text_is_refused(monkeypatch):
    def ui(path, colour):
        """Open it.

        Args:
            path: The folder.
        """

    ui.__module__ = feederlab.ui.__module__
    monkeypatch.setattr(feederlab, "ui", ui)
    with pytest.raises(UndocumentedError, match=r"feederlab\.ui"):
        list(python_page.paragraphs())


def test_an_option_without_a_text_is_refused(monkeypatch):
    parser = argparse.ArgumentParser()
    parser.add_argument("--colour")
    monkeypatch.setattr(commands_page, "parser_of", lambda name: parser)
    with pytest.raises(UndocumentedError, match="colour"):
        list(commands_page.paragraphs())


def test_the_citation_is_of_this_release():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == feederlab.__version__
