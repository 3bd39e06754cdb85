"""The editor's page, over HTTP. Each form is sent with the hidden fields that the page gave it."""

import pytest

from bot.desk.deals import coverage
from bot.web import desk_views
from tests.bot.web.visiting import hidden_fields, link, text_of
from tests.office import AUDITOR, LINE, Seat

RATE = 'value="rotterdam-antwerp"'


@pytest.fixture
def office(open_office):
    """Gasoil from Rotterdam to Antwerp stands at 3.55, from two deals. A third, at 4.90, is in the queue."""
    office = open_office("ara-cpp", signoff="required")
    office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,3.50")
    office.market("3.50", "3.60")
    office.far = office.aldebaran.report(LINE.replace("3.55", "4.90"))
    return office


@pytest.fixture
def editor(office, web):
    web.post(link(office.editor))
    return web


def send(web, action, holding="", *, on=None, **typed):
    form = hidden_fields(on or web.get("/desk"), f"/desk/{action}", holding)
    return web.post(f"/desk/{action}", data=form | typed)


def choose(web, action, answer, label):
    return web.post(f"/desk/{action}", data=hidden_fields(answer, "data-in-place", label))


def test_a_decision_does_what_the_page_said_and_is_on_record_under_the_editors_name(office, editor):
    shown = text_of(editor.get("/desk"))
    assert "R'dam–Antwerp 2 deals · low liquidity 3.50 3.55 +0.05" in shown
    # (3.50 + 3.60 + 4.90) / 3
    assert (
        "Include It counts. That takes R'dam–Antwerp from 3.55 to 4.00. Reject It is left out. No rate"
        in shown
    )
    assert "Please type a reason" in send(editor, "decide", verb="include").text

    assert send(editor, "decide", verb="include", reason="Saw the <b>charter</b>").status_code == 200
    assert "3.50 4.00 +0.50" in text_of(editor.get("/desk"))
    assert "Saw the <b>charter</b>" in office.aldebaran.say(f"why {office.far}").text
    assert "Saw the &lt;b&gt;charter" in editor.get("/desk/deals/3").text
    actors = [office.audit(kind)[-1]["actor"] for kind in ("command", "refusal", "deal_event")]
    assert actors == ["page:#8 Editor"] * 3


def test_a_form_needs_its_sessions_token_and_this_site(office, editor):
    form = hidden_fields(editor.get("/desk"), "/desk/decide") | {"verb": "reject", "reason": "no"}
    refused = [
        editor.post("/desk/decide", data=form | {"token": ""}),
        editor.post("/desk/decide", data=form, headers={"Sec-Fetch-Site": "same-site"}),
    ]
    editor.post(link(office.editor))
    refused.append(editor.post("/desk/decide", data=form))
    assert [answer.status_code for answer in refused] == [403] * 3
    assert office.deal(office.far).status == "unconfirmed"

    secret = dict(editor.cookies)
    editor.post("/sign-out", data=hidden_fields(editor.get("/desk"), "/sign-out"))
    editor.cookies = secret
    assert editor.get("/desk").status_code == 401


def test_nobody_decides_on_terms_that_they_have_not_seen(office, editor):
    seen = editor.get("/desk")
    office.aldebaran.say(f"amend {office.far} 5.90")
    office.aldebaran.tap("Submit")
    assert "amended to" in send(editor, "decide", on=seen, verb="include", reason="fine").text
    assert not office.deal(office.far).included


def test_a_far_value_gets_a_second_look_and_its_basis_is_published(office, editor):
    asked = send(editor, "set", RATE, figure="36", reason="two offers", basis="bids-offers")
    assert "Did you mean 3.60?" in asked.text
    assert not office.audit("note")
    choose(editor, "set", asked, "Keep it")
    assert "3.50 36.00" in text_of(editor.get("/desk"))
    send(editor, "set", RATE, undo="yes")
    assert "3.50 3.55" in text_of(editor.get("/desk"))
    choose(editor, "set", asked, "Use 3.60")
    assert "editor's value, on bids and offers" in text_of(editor.get("/desk"))

    asked = send(editor, "adjust", figure="0.35", reason="two ports")
    assert "3.50 EUR/t on R'dam–Antwerp" in text_of(choose(editor, "adjust", asked, "Use 3.50"))
    office.at("16:31")
    send(editor, "publish", on=editor.get("/desk/draft"))
    assert office.rate()["value"] == "3.60"
    assert "rests on bids and offers" in office.channel.everything


def test_a_commentary_names_no_source_and_does_not_silently_replace_anothers(office, editor):
    assert "names a company" in send(editor, "comment", text="Bootes paid up.").text
    seen = editor.get("/desk")
    office.admin.say("comment Barges were scarce.")
    asked = send(editor, "comment", on=seen, text="A quiet day.\r\nRates held.")
    assert "Barges were scarce." in asked.text
    choose(editor, "comment", asked, "Replace it")
    assert "A quiet day.\nRates held." in office.admin.say("draft").text


def test_publishing_asks_about_the_queue_and_a_changed_draft_and_happens_once(office, editor):
    before = editor.get("/desk")
    assert "/desk/publish" not in editor.get("/desk/draft").text
    office.at("16:31")
    seen = editor.get("/desk/draft")
    office.admin.say("comment Quiet.")
    assert "has changed since you saw it" in send(editor, "publish", on=seen).text

    seen = editor.get("/desk/draft")
    for _ in ("a double", "click"):
        asked = send(editor, "publish", on=seen)
        assert "1 undecided deal" in asked.text
    assert office.published("ara-cpp") is None
    assert "Published ARA barges" in choose(editor, "publish", asked, "Publish anyway").text
    assert office.rate()["value"] == "3.55"

    late = [
        choose(editor, "publish", asked, "Publish anyway"),
        send(editor, "comment", on=before, text="Firm."),
    ]
    assert all("That day has been published" in answer.text for answer in late)


def test_whoever_decided_on_the_page_cannot_be_the_only_one_to_sign(office, serve_office):
    office.restart(second_editor=True)
    web = serve_office()
    web.post(link(office.editor))
    assert "goes out by itself" in web.get("/desk").text
    send(web, "decide", verb="reject", reason="a typo")
    office.at("16:31")
    assert "another editor must sign this day" in web.get("/desk").text
    assert "Signed, but not published yet" in send(web, "publish", on=web.get("/desk/draft")).text
    assert office.published("ara-cpp") is None

    web.post(link(office.admin))
    draft = web.get("/desk/draft")
    assert "Editor has signed this draft" in draft.text
    send(web, "publish", on=draft)
    assert office.rate()["value"] == "3.55"


def test_an_auditor_reads_the_day_and_is_offered_no_form(office, web):
    office.join(AUDITOR)
    web.post(link(office.auditor))
    office.at("16:31")
    for page in ("/desk", "/desk/deals/3", "/desk/draft"):
        shown = web.get(page).text
        assert office.far in shown
        assert 'method="post" action="/desk' not in shown


def test_an_editor_learns_nothing_of_the_flags_on_their_groups_deal(office, editor):
    office.join("Pleiades,Taurus,Pleiades chief,editor,602,,")
    office.cygnus.say("challenge gasoil Rotterdam-Antwerp 4.90: it never loaded")
    office.bootes.say(f"reply {office.far} they pressed us")
    office.admin.say("set rotterdam-antwerp gasoil 3.55 Aldebaran talks it up")
    pages, kept = (
        ("/desk", "/desk/deals/3", "/desk/draft"),
        ("never loaded", "pressed us", "awaits a decision", "talks it up"),
    )
    form = hidden_fields(impartial := editor.get("/desk"), "/desk/decide")
    assert all(words in impartial.text for words in kept)

    editor.post(link(Seat(office, "602")))
    for shown in (editor.get(page).text.partition("</style>")[2] for page in pages):
        assert office.far in shown
        assert not any(words in shown for words in (*kept, ' flagged"', "1 flagged", "badge", "undecided"))
    form |= hidden_fields(editor.get("/desk"), "/sign-out") | {"verb": "include", "reason": "ours"}
    refused = [
        editor.post("/desk/decide", data=form),
        send(editor, "set", RATE, figure="3.60", reason="ours"),
    ]
    assert all("another editor must decide" in answer.text for answer in refused)


def test_a_refresh_is_answered_in_full_only_after_a_change(office, editor):
    seen = {"If-None-Match": editor.get("/desk").headers["ETag"]}
    assert editor.get("/desk", headers=seen).status_code == 304
    office.market("3.70")
    assert "3.50 3.60 +0.10" in text_of(editor.get("/desk", headers=seen))


def test_a_wrong_address_or_form_is_refused_in_words(editor):
    for path in (
        "?report=nowhere",
        "?company=Botes",
        "?route=x",
        "/deals/99",
        "/deals/" + "9" * 40,
        "/nothing",
    ):
        answer = editor.get(f"/desk{path}")
        assert (answer.status_code in (404, 405), "That did not work" in answer.text) == (True, True), path
    form = hidden_fields(editor.get("/desk"), "/desk/comment")
    for action in ("decide", "adjust", "ask", "set", "publish"):
        assert "not complete" in editor.post(f"/desk/{action}", data=form).text


def test_a_barge_deal_is_no_business_of_a_tanker_report_with_its_route(open_office):
    office = open_office("ara-cpp", "tanker-clean", second_editor=True)
    office.start_from("ara-cpp", "rotterdam-antwerp,middle-distillates,2.50")
    ref = office.aldebaran.report()
    with office.desk() as desk:
        [record] = queue = desk_views.queue(desk)
        assert coverage.has_route(desk.sitting("tanker-clean").report, record.deal)
        assert [len(desk_views.waiting(desk, sitting, queue)) for sitting in desk.sittings] == [1, 0]
    assert ref not in office.editor.say("deals tanker-clean").text
    office.editor.say(f"reject {ref} too high")
    assert "must sign" in office.editor.say("draft ara-cpp").text
    assert "must sign" not in office.editor.say("draft tanker-clean").text
