import pytest
from leaderdyn.layouts.glossary import TERMS, with_terms
from leaderdyn.layouts.help import help_page
from leaderdyn.layouts.messages import with_buttons
from leaderdyn.layouts.parts import notice

from leaderdyn.core.errors import NotFoundError


def read(parts):
    return "".join(part if isinstance(part, str) else f"[{part.children}]" for part in parts)


def test_only_the_first_use_of_a_whole_term_is_marked():
    text = "Brief spells are spells. A co-faction is no faction, nor are factions or windowsills."
    assert read(with_terms(text)) == (
        "[Brief spells] are [spells]. A [co-faction] is no [faction], nor are factions or windowsills."
    )


def test_each_term_is_found_by_its_name_with_its_own_meaning():
    for term in TERMS:
        [marked] = with_terms(term.name)
        assert getattr(marked, "data-meaning") == term.meaning


def test_a_button_takes_the_place_of_each_flag_that_has_a_field():
    text, *buttons = with_buttons("Another range (--from-step, --to-step), or trials (--each). Not a--b (-3).")
    assert text == "Another range, or trials. Not a--b (-3)."
    assert [button.field for button in buttons] == ["from_step", "to_step"]
    assert notice("error", "Raise Fastest speed (--max-speed).").children[0] == "Raise Fastest speed."


def test_help_shows_only_the_pages_of_the_manual():
    for name in ("..", "make", "__init__", "nothing"):
        with pytest.raises(NotFoundError):
            help_page(name)
