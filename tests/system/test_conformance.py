"""docs/conformance.md names only tests that exist."""

import re

from harness.system import ROOT


def test_every_row_names_tests_that_exist_or_gives_a_reason():
    defined = set()
    for file in (ROOT / "tests").rglob("*.py"):
        defined.update(re.findall(r"^def (test_\w+)", file.read_text(), re.MULTILINE))
    for file in (ROOT / "tests").rglob("*.cpp"):
        defined.update(map(".".join, re.findall(r"^TEST\w*\((\w+),\s*(\w+)\)", file.read_text(),
                                                re.MULTILINE)))
    rows = re.findall(r"^\| \d.*", (ROOT / "docs" / "conformance.md").read_text(), re.MULTILINE)
    assert rows
    for row in rows:
        named = set(re.findall(r"\btest_\w+\b(?!\.py)|(?<=`)[A-Z]\w+\.[A-Z]\w+(?=`)", row))
        assert named <= defined, row
        assert row.split("|")[-2].strip(), row
