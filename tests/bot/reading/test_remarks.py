import pytest

from bot.reading.remarks import change_in, read_remark

REMARKS = {
    "yes": [
        "Yes please!",
        "ok, thanks",
        "thats right",
        "👍🏽",
        ":+1::skin-tone-2:",
        "ja klopt",
        "Bestätigt.",
        "D’accord",
    ],
    "no": ["no thanks", "Nee", "klopt niet", "stimmt nicht", "pas d'accord", "not ok"],
    "cancel": ["sorry, cancel that", "no cancel it", "ok forget it", "doch nicht", "annule ça"],
    "undo": ["oops undo", "Rückgängig"],
    None: [
        "",
        "thanks",
        "ok?",
        "yes no",
        "ok but",
        "yes 3.60",
        "no problem",
        "do not cancel",
        "yesterday",
        "no subs",
    ],
}


@pytest.mark.parametrize("meaning", REMARKS)
def test_a_remark_says_nothing_else(meaning):
    assert {text: read_remark(text) for text in REMARKS[meaning]} == dict.fromkeys(REMARKS[meaning], meaning)


def test_only_the_words_that_lead_to_a_change_are_left_out():
    assert [change_in(text) for text in ("yes but 3.60", "no 3.60", "sorry -1.5", "oops .55")] == [
        "3.60",
        "3.60",
        "-1.5",
        ".55",
    ]
    for text in ("no subs", "no Bootes, Cygnus", "cancel 3.60"):
        assert change_in(text) == text
