"""One HTML file that tells the whole of an analysis, and needs nothing else."""

import platform
import re
from datetime import date
from importlib.metadata import version

from markupsafe import Markup

from leaderdyn.core.wording import p_value, percent
from leaderdyn.export.settings_table import settings_rows
from leaderdyn.export.source import Source
from leaderdyn.export.static.figure import print_figure
from leaderdyn.export.templating import template
from leaderdyn.figures.catalogue import Figure, figures_of
from leaderdyn.narrative.evidence import attribute_findings, evidence_findings, order_verdict
from leaderdyn.narrative.findings import findings, track_facts
from leaderdyn.narrative.methods import methods_paragraph, references
from leaderdyn.result import Analysis, Evidence
from leaderdyn.study.attributes import attribute_tests

_LIBRARIES = ("numpy", "numba", "scipy", "pandas", "networkx", "matplotlib")


def report(result: Analysis, evidence: Evidence | None, source: Source, title: str) -> str:
    methods = methods_paragraph(result, evidence)
    verdicts = [*(evidence_findings(result, evidence) if evidence else ()), order_verdict(result)]
    return template("report.html.jinja").render(
        title=title,
        today=date.today().isoformat(),
        facts=track_facts(result.tracks),
        findings=findings(result),
        warnings=result.summary["warnings"],
        verdicts=[*verdicts, *attribute_findings(attribute_tests(result))],
        is_weighed=evidence is not None,
        figures=[(figure, _inline(figure)) for figure in figures_of(result, evidence).values()],
        individuals=_individuals(result, evidence),
        notes=result.tracks.notes,
        methods=methods,
        references=references(methods),
        settings=settings_rows(result, source),
        files=[(path.name, digest) for path, digest in source.checksums.items()],
        versions={
            "leaderdyn": result.summary["version"],
            "Python": platform.python_version(),
            **{name: version(name) for name in _LIBRARIES},
        },
    )


def _inline(figure: Figure) -> Markup:
    """matplotlib has escaped the text. Its groups' ids would repeat from figure to figure."""
    svg = print_figure(figure.draw(), "svg").decode()
    return Markup(re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :]))


def _individuals(result: Analysis, evidence: Evidence | None) -> list[list[str]]:
    """A header, and a row for each individual from the one that leads most."""
    table = result.individuals.merge(result.clusters, on="id").sort_values(
        "leading_share", ascending=False, kind="stable"
    )
    chances = dict(zip(evidence.leading["id"], evidence.leading["p"], strict=True)) if evidence else {}
    rows = [["Individual", "Leading", *["Against chance"] * bool(chances), "In a faction", "Cluster", "Steps observed"]]
    for row in table.to_dict("records"):
        chance = [p_value(chances[row["id"]]) if row["leading_share"] > 0 else ""] if chances else []
        leading, joined = (
            percent(row[name]) if row["observed_steps"] else "" for name in ("leading_share", "faction_share")
        )
        rows.append([row["id"], leading, *chance, joined, str(row["cluster"]), f"{row['observed_steps']:,}"])
    return rows
