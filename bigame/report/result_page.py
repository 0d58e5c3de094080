"""One result as a web page, and in a notebook."""

from bigame.model.records import ResultRecord
from bigame.report.impacts import impact_html, impact_sections
from bigame.report.page import chart_html, facts_html, paragraph, table_html
from bigame.report.plan import shown_rows
from bigame.report.summary import advice, all_notices, facts, headline


def result_sections(result: ResultRecord) -> list[tuple[str, str]]:
    from bigame.report.result_plot import draw_bounds, result_views
    from bigame.report.zoomable import zoomable

    game, notices = result.instance, all_notices(result)
    sections = [(f"Interdiction report: {result.game}", _prose(result) + facts_html(facts(result)))]
    if game is not None:
        sections.append(("Drawing", zoomable(game, result_views(result, game))))
    sections.append(("Plan", table_html(shown_rows(result)) or paragraph("Nothing is removed.")))
    sections += impact_sections(result)
    if any(step.best is not None or step.bound is not None for step in result.trace):
        alt = "The best plan and the proven bound while the search ran"
        sections.append(("Bounds over time", chart_html(lambda figure: draw_bounds(figure, result), alt)))
    if notices:
        sections.append(("Notices", "".join(map(paragraph, notices))))
    return sections


def notebook_html(result: ResultRecord) -> str:
    """The classes keep a notebook's MathJax away from labels with dollar signs."""
    notes = [("Note", notice) for notice in all_notices(result)]
    body = _prose(result) + table_html(shown_rows(result), most=40) + impact_html(result)
    body += facts_html([*facts(result), *notes])
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _prose(result: ResultRecord) -> str:
    return "".join(map(paragraph, [headline(result), *advice(result)]))
