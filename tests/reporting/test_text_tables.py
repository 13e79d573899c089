from feederlab.reporting.text_tables import aligned


def test_cells_that_look_like_numbers_stay_as_they_are():
    rows = [["port", "load", "note"], ["007", "1.50", ""], ["1e3", "12,000", "True"]]
    assert aligned(rows, left=(0, 2)).splitlines() == [
        "port    load  note",
        "007     1.50",
        "1e3   12,000  True",
    ]


def test_headings_alone_make_a_table():
    assert aligned([["from", "to"]]) == "from  to"
