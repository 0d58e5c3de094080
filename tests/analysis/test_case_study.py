import runpy

from tests.analysis.reference import EXAMPLES


def test_the_case_study_gives_the_figures_of_its_page(tmp_path, capsys):
    runpy.run_path(str(EXAMPLES / "case_study.py"))["main"](tmp_path)
    text, page = capsys.readouterr().out, (EXAMPLES.parent / "docs/case-study.md").read_text()
    assert text.count("Optimal:") == 3
    for figure in (10175, 12490, 11534, 11229):
        assert str(figure) in text and f"{figure:,}" in page
    assert {path.name for path in tmp_path.iterdir()} == {"weak-links.png", "curve.png", "defence.png", "defence.html"}
