HEADER = "id seconds x_m y_m habitat"


def test_a_step_has_the_commonest_known_label_of_its_fixes(read_rows):
    labels = {"A": ["wood", "wood", "NA", "NA"], "B": ["wood", "field", "NA", "NA"], "C": ["field"] * 3 + ["NA"]}
    rows = [(name, step, step, 1, label) for name, own in labels.items() for step, label in enumerate(own)]
    tracks, _ = read_rows(rows, HEADER, context_column="habitat")
    assert tracks.contexts == {"habitat": ((0, 1, "wood"), (1, 3, "field"))}


def test_a_label_lasts_through_a_gap_but_not_into_the_next_session(read_rows):
    first = [(name, time, time, 1, "wood", 1) for name in "AB" for time in (0, 1, 2, 4, 5)]
    second = [(name, time, time, 1, "field", 2) for name in "AB" for time in range(7, 12)]
    # This fix begins the second session, whose first step, at 6 s, is then the nearest to none.
    early = ("A", 5.3, 5.3, 1, "NA", 2)
    tracks, _ = read_rows([*first, early, *second], f"{HEADER} trial", context_column="habitat")
    assert tracks.clock.session_starts == (0, 6)
    assert tracks.contexts == {"habitat": ((0, 6, "wood"), (7, 12, "field"))}
