"""The examples in the guide and in the package's docstring run, and give what they show."""

import doctest
import re
from pathlib import Path

import fossick

GUIDE = Path(__file__).parents[3] / "docs" / "python.md"


def test_the_guide(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sessions = "\n".join(re.findall(r"```pycon\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL))
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(sessions, {}, "guide", str(GUIDE), 0))
    assert result.attempted > 0 == result.failed


def test_the_docstring():
    result = doctest.testmod(fossick)
    assert result.attempted > 0 == result.failed
