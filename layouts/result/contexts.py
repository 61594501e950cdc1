"""Whether the lead depends on the context, and whether the same individuals lead again."""

from dash import dcc, html
from leaderdyn.layouts.ids import Ids, error_id
from leaderdyn.layouts.parts import Content, card, columns, figure_card, labelled

from leaderdyn.narrative.effects import context_sentences, repeatability_sentences
from leaderdyn.pipeline.contexts import possible_contexts
from leaderdyn.workspace.store import StoredAnalysis


def context_cards(entry: StoredAnalysis) -> Content:
    result, by = entry.result, entry.settings.by
    options = list(dict.fromkeys([*possible_contexts(result.tracks), *([by] if by else [])]))
    choice = dcc.Dropdown(options, by, id=Ids.SPLIT_BY, placeholder="nothing", disabled=not options)
    upload = dcc.Upload(html.Button("Use a table of periods", className="button"), id=Ids.PERIODS)
    asking = card(
        "Split the result",
        "A table of periods has the columns start, end and one such as season. For a column of the tracks' own file, "
        "read them again with that Context column.",
        html.Div([labelled("split-by", "Split by", choice), upload], className="radii"),
        html.Div(id=error_id(Ids.SPLIT_BY)),
        *map(html.P, context_sentences(result.stored)),
        name="context",
    )
    again = figure_card(entry, "repeatability", *map(html.P, repeatability_sentences(result.stored)))
    return [columns(asking, figure_card(entry, "contexts")), again]
