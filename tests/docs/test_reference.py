import runpy

from tests.helpers import ROOT


def test_the_page_is_current():
    generator = runpy.run_path(str(ROOT / "docs" / "reference.py"))
    written = generator["PAGE"].read_text(encoding="utf-8")
    assert written == generator["page"](), "Rewrite it with: python docs/reference.py"
