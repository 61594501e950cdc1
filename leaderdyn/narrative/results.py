"""A results paragraph for a paper."""

from leaderdyn.core.wording import count, listing, p_value
from leaderdyn.evidence.lines import LINES
from leaderdyn.narrative.company import association_sentence, hierarchy_sentences, subgroup_sentence
from leaderdyn.narrative.effects import attribute_sentences, context_sentences, repeatability_sentences, with_interval
from leaderdyn.narrative.findings import findings
from leaderdyn.narrative.verdict import headline, reason
from leaderdyn.pipeline.selection import selection_phrases
from leaderdyn.result import Analysis, settings_of
from leaderdyn.study.company import has_company
from leaderdyn.study.effects import effects_of


def results_paragraph(result: Analysis) -> str:
    tracks, summary = result.tracks, result.summary
    phrases = selection_phrases(tracks, settings_of(result))
    narrowed = f", and report on them {', '.join(phrases)}" * bool(phrases)
    sentences = [
        f"We tracked {count(len(tracks.ids), 'individual')} for {tracks.clock.both(tracks.steps)}, in "
        f"{count(len(tracks.clock.sessions), 'session')}{narrowed}.",
        *(_verdict(result) if "verdict" in summary else findings(result)[:2]),
        *([subgroup_sentence(result)] if has_company(result) else []),
        *([association_sentence(result)] if summary.get("day_test") else []),
        *(hierarchy_sentences(result) if summary.get("hierarchy") else []),
        *repeatability_sentences(result.stored),
        *context_sentences(result.stored),
        *(attribute_sentences(effects_of(result)) if tracks.attributes else []),
    ]
    return " ".join(sentences)


def _verdict(result: Analysis) -> list[str]:
    verdict, lines = result.summary["verdict"], result.lines
    sentences = [headline(verdict), reason(result)]
    rows = lines[(lines["line"] == verdict["line"]) & lines["id"].isin(verdict["leaders"])]
    if len(turns := rows.dropna(subset="in_turns")):
        # Over all the travel, each of those who take turns looks ordinary, and the p-value is not of that.
        own = listing([f"{row.in_turns:.2f} for individual {row.id}" for row in turns.itertuples()])
        return [
            *sentences,
            f"On “{LINES[turns['line'].iloc[0]].label}”, the values in their own turns were {own}, against "
            f"{turns['null'].iloc[0]:.2f} for an ordinary member. That the spells fell to so few was tested against "
            f"chance (corrected {p_value(turns['p'].max())}).",
        ]
    for row in rows.head(3).itertuples():
        sentences.append(
            f"On “{LINES[row.line].label}”, individual {row.id} had {with_interval(row.value, row.low, row.high)} "
            f"against {row.null:.2f} for an ordinary member, over {row.stretches:.0f} independent stretches "
            f"(corrected {p_value(row.p)})."
        )
    return sentences
