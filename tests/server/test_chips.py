from dataclasses import replace

import pytest
from leaderdyn.layouts.result.chips import chips, reason_with_chips, with_chips

from leaderdyn import Tracks, analyze
from tests.groups import single_file


def read(words):
    return "".join(word if isinstance(word, str) else f"[{word.children}]" for word in words)


@pytest.fixture(scope="module")
def result():
    return analyze(Tracks.from_array(single_file([0, 2, 4, 6], 900), ["a", "the", "3", "{}"]), test_repeats=0)


def test_chips_read_as_a_list_whose_count_is_no_chip(result):
    assert read(chips(result, ["the", "{}"])) == "[the] and [{}]"
    assert read(chips(result, ["a", "the", "3", "{}"], most=2)) == "[a] and 3 more"


def test_a_word_that_is_also_an_id_stays_a_word(result):
    assert read(reason_with_chips(result)).count("[") == 1
    verdict = result.summary["verdict"] | {"reason": "The group turns after a, beyond what a shared route explains."}
    other = replace(result, summary=result.summary | {"verdict": verdict})
    assert read(reason_with_chips(other)) == "The group turns after [a], beyond what a shared route explains."
    assert read(with_chips(result, "13 leads, and 3 leads", [("{} leads", ["3"])])) == "13 leads, and [3] leads"
