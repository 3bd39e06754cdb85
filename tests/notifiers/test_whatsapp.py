"""Messages are fitted to WhatsApp, and sent to the strict local server. All markets are invented."""

import asyncio
from collections import Counter

import pytest

from bot.desk.subscribers.subscriptions import Choice
from bot.views import post_cards, short_forms
from notifiers import details
from notifiers.adapting.layout import pieces, with_extras
from notifiers.message import Button, File, Message, heading, size_of, table
from notifiers.sender import SendError
from notifiers.whatsapp.graph import Graph
from notifiers.whatsapp.markup import markup
from notifiers.whatsapp.sender import ABILITIES, WhatsAppSender
from tests.notifiers.documents.markets import invented
from tests.servers.whatsapp import WhatsAppServer
from tests.servers.whatsapp.graph import PHONE_ID, TOKEN

USER = "31600000001"


@pytest.fixture(scope="module")
def connected():
    with WhatsAppServer(rate_limits=False) as server, asyncio.Runner() as runner:
        graph = Graph(TOKEN, PHONE_ID, server.env["WHATSAPP_API_URL"])
        server.say(USER, "Hello")
        yield server, WhatsAppSender(graph), runner.run
        runner.run(graph.http.aclose())
    assert server.violations == []


@pytest.fixture
def shown(connected):
    server, sender, run = connected

    def send(message):
        server.api.shown.clear()
        for piece in [message] if message.notice else pieces(message, ABILITIES):
            run(sender.send(USER, piece))
        return server.messages(USER)

    return send


def buttons(*labels):
    return [[Button(label, f"pick {number}")] for number, label in enumerate(labels)]


@pytest.mark.parametrize(
    ("labels", "kinds"),
    [
        (["Submit", "Edit", "x" * 20], ["button"]),
        (["Submit", "x" * 21], ["list"]),
        (list("ABCD"), ["list"]),
        (["Same", "Same"], ["button"]),
        (["🚢" * 13], ["list"]),
        (list("ABCDEFGHIJKLMNOPQRSTUV"), ["list", "list", "button"]),
    ],
)
def test_every_choice_can_be_tapped(shown, labels, kinds):
    seen = shown(Message.of("Which?", buttons=buttons(*labels)))
    assert [each.kind for each in seen] == kinds
    assert [c for each in seen for c in each.buttons.values()] == [f"pick {n}" for n in range(len(labels))]


def test_labels_that_differ_only_at_their_ends_are_told_apart(shown):
    labels = "Rotterdam–Antwerp, middle distillates", "Rotterdam–Antwerp, middle grades"
    [seen] = shown(Message.of("Which?", buttons=buttons(*labels)))
    assert seen.text == f"Which?\n\n1. {labels[0]}\n2. {labels[1]}"
    assert list(seen.buttons) == ["1. Rotterdam–Antwerp, m…", "2. Rotterdam–Antwerp, m…"]


def test_a_long_label_stands_whole_in_its_row_and_no_number_is_given_twice(shown, connected):
    [seen] = shown(Message.of("Which?", buttons=buttons("Flushing–Antwerp, light ends", "Cancel")))
    assert seen.text == "Which?"
    assert connected[0].api.bodies[-1]["interactive"]["action"]["sections"][0]["rows"] == [
        {"id": "pick 0", "title": "Flushing–Antwerp, light…", "description": "Flushing–Antwerp, light ends"},
        {"id": "pick 1", "title": "Cancel"},
    ]
    _, more = shown(Message.of("Which?", buttons=buttons(*["Same"] * 12)))
    assert list(more.buttons) == ["11. Same", "12. Same"]


def test_the_chart_is_worth_no_message_of_its_own_under_a_full_list(shown):
    post = Message.of("Rates", buttons=buttons(*"ABCDEFGHIJ"))
    files = Button("Chart", "rates de-fuels chart"), Button("PDF", "pick 9")
    [seen] = shown(with_extras(post, files, ABILITIES.choices))
    assert seen.text == "Rates\n\nChart: type rates de-fuels chart"


def test_a_long_text_goes_before_its_buttons(shown):
    first, last = shown(Message.of(heading("Title"), "x" * 1020, "Is this right?", buttons=buttons("Yes")))
    assert (first.text, last.text) == (f"*Title*\n\n{'x' * 1020}", "Is this right?")


def test_a_wide_table_keeps_its_columns():
    rows = [
        "Gasoil, EUR/t                  Chg",
        "Ghent                 12.50  +0.25",
        "Rotterdam–Birsfelden 112.50 -10.00",
    ]
    [narrow] = pieces(Message.of(table(rows)), ABILITIES)
    assert narrow.text.splitlines() == [
        "Gasoil, EUR/t            Chg",
        "Ghent           12.50  +0.25",
        "Rotterdam–Birsfelden",
        "               112.50 -10.00",
    ]


def test_peoples_words_are_never_formatting():
    said = "Price ~3.55~ is *wrong*, _not_ `ours`\n* see desk_1@a_b.example, 2*1500t"
    assert markup(Message.of(heading("A *b"), said)) == (
        "*A ∗b*\n\nPrice ∼3.55~ is ∗wrong*, ˍnot_ ˋoursˋ\n∗ see desk_1@a_b.example, 2*1500t"
    )


@pytest.mark.parametrize("report", ["ara-cpp", "de-fuels", "rhine-survey"])
def test_a_post_fits_a_phone_with_every_figure_and_fits_its_template(shown, report):
    publication = invented(report, 1, full=True).publication
    post = post_cards.post(publication, Choice())
    answers = (post_cards.answer(publication, each, publication) for each in details.of(publication).values())
    for message in (post, *(page for answer in answers for page in answer)):
        tables = [
            part for piece in pieces(message, ABILITIES) for part in piece.parts if part.style == "table"
        ]
        wide = " ".join(part.text for part in message.parts if part.style == "table")
        assert all(len(line) <= 28 for part in tables for line in part.text.splitlines())
        assert Counter("".join(" ".join(part.text for part in tables).split())) == Counter(
            "".join(wide.split())
        )
        shown(message)
    short = short_forms.post(post, publication, None)
    assert sum(map(size_of, short.notice.texts)) <= ABILITIES.notice_size
    assert list(shown(short)[0].buttons) == ["All rates", "Chart", "PDF"]


def test_a_csv_goes_as_text_and_an_unknown_file_is_given_up(connected):
    server, sender, run = connected
    run(sender.send_file(USER, File("rates.csv", b"a,b", "Rates")))
    assert server.messages(USER)[-1].file == ("rates.csv", b"a,b")
    with pytest.raises(SendError) as refusal:
        run(sender.send_file(USER, File("party.zip", b"PK")))
    assert refusal.value.permanent


def test_the_sender_slows_down_before_a_persons_burst_is_used_up():
    async def burst(server):
        graph = Graph(TOKEN, PHONE_ID, server.env["WHATSAPP_API_URL"])
        sender = WhatsAppSender(graph)
        while sender.pace(USER).seconds < 6:
            await sender.send(USER, Message.of("Hello"))
        assert server.violations == []
        with pytest.raises(SendError) as refusal:
            await asyncio.gather(*(sender.send(USER, Message.of("Too many")) for _ in range(20)))
        await graph.http.aclose()
        return refusal.value

    with WhatsAppServer() as server:
        server.say(USER, "Hello")
        refusal = asyncio.run(burst(server))
    assert (refusal.permanent, refusal.retry_after) == (False, 6)
