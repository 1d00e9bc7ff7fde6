"""The stored counts of the verdict on absorbed fits keep their promise, and are in the docs."""

from scripts import pages
from studies.absorbed import __main__ as study


def test_every_design_is_stored_with_a_size_that_holds():
    counts = study.read()
    assert list(counts) == list(study.DESIGNS)
    assert [name for name in counts if study.is_broken(counts[name])] == []


def test_the_docs_have_the_stored_counts():
    page = (pages.DOCS / "verdict.md").read_text(encoding="utf-8")
    assert [name for name, counts in study.read().items() if " | ".join(study.row(name, counts)) not in page] == []
