"""The buttons under a post: in private, in a channel, on an old post and after a correction. Deals are invented."""

import json

import pytest

from bot.desk.subscribers import subscriptions
from storage import subscribers
from storage.outbox import Chat, Origin
from storage.tables import Subscription
from tests.bot.serving import serving
from tests.bot.slack.desk import until
from tests.office import LINE, Seat

CHANNEL = "-1001"


@pytest.fixture
def day(ara):
    """The mean of 3.40, 3.50 and 3.60 is 3.50, and s = √(0.02 / 2) = 0.10. Ghent follows by +0.10."""
    ara.start_from(
        "ara-cpp", *(f"{route}-antwerp,middle-distillates,3.40" for route in ("rotterdam", "ghent"))
    )
    ara.market("3.40", "3.50")
    ara.ref = ara.aldebaran.report(f"{LINE.replace('3.55', '3.60')} vessel Zephyrine")
    ara.bootes.tap("Confirm")
    ara.editor.say("comment ara-cpp Barges are tight.")
    return ara


def publish(office):
    office.at("16:31")
    office.print_all(lambda job: b"drawn")
    return office.channel.messages[0]


def tap_in_channel(seat, label, post):
    seat.tap(label, post, chat=CHANNEL, aside=Origin(under="7"))
    return seat.answer.note


def correct(office):
    office.editor.say(f"correct ara-cpp 14/1 fraud exclude {office.ref}: Invented.")
    office.editor.tap(next(label for label in office.editor.last.buttons if label.startswith("Publish")))


def test_the_post_leads_with_what_happened_and_rates_gives_the_same(day):
    post = publish(day)
    volume = sum(deal.terms.quantity for deal in day.deals())
    assert post.text.splitlines()[3:-2] == [
        f"3 deals, {volume:,} t. 1 of 2 rates traded: 1 up.",
        "",
        "Barges are tight.",
        "",
        "Middle distillates, EUR/t  Chg  #",
        "R'dam–Antwerp       3.50 +0.10  3",
        "",
        "No outliers.",
        "",
        "Not traded: from related routes",
        "",
        "Middle distillates, EUR/t      Chg",
        "Ghent–Antwerp           3.50 +0.10",
        "",
        "#: number of deals",
    ]
    asked = day.subscriber.say("rates")
    assert (asked.message.parts, asked.buttons) == (post.message.parts, post.buttons)
    assert "3.40–3.60  3 deals" in day.subscriber.tap("Rates and ranges").text
    assert "3.40–3.60  3 deals" in day.subscriber.say("details 14/1 ranges").text
    assert "3.40–3.60  3 deals" in day.subscriber.say("rates full").text
    assert "Type it like: details ara-cpp" in day.subscriber.say("details").text
    assert "I do not have that post" in day.subscriber.send("tap", "details #99 ranges").text


def test_no_answer_names_a_company_a_vessel_or_a_deal(day):
    post = publish(day)
    for label in post.buttons:
        day.subscriber.tap(label, post)
        tap_in_channel(day.outsider, label, post)
    said = day.subscriber.everything + day.channel.everything
    assert said.count("3.60 (2,500 t)") == 2
    for secret in ("Aldebaran", "Bootes", "Firm ", "Owner ", "Zephyrine", day.ref):
        assert secret not in said


def test_a_subscription_from_the_first_release_keeps_its_posts(day):
    with day.desk() as desk:
        for chat, short in (("-2", False), ("-3", True)):
            subscribers.put(
                desk.tx, Subscription(platform="telegram", chat=chat, report="ara-cpp", short=short)
            )
    publish(day)
    full, short = (Seat(day, chat).messages[0] for chat in ("-2", "-3"))
    assert ("How it was made" in full.text, "How it was made" in short.text) == (True, False)
    assert all("Ghent–Antwerp          3.50 +0.10*" in post.text for post in (full, short))


def test_the_buttons_keep_to_the_routes_that_the_chat_chose(day):
    day.subscriber.say("subscribe ara-cpp ghent-antwerp")
    publish(day)
    ranges = day.subscriber.tap("Rates and ranges").text
    assert ("Ghent–Antwerp" in ranges, "R'dam" in ranges) == (True, False)


def test_in_a_channel_a_subscriber_is_answered_in_private_and_others_share_one_reply(day):
    post, before = publish(day), len(day.channel.messages)
    assert tap_in_channel(day.subscriber, "Rates and ranges", post) == "I will answer you in private."
    assert "3.40–3.60" in day.subscriber.last.text
    assert len(day.channel.messages) == before

    for seat in (day.outsider, day.cygnus):
        for label in ("Rates and ranges", "How it was made", "PDF"):
            tap_in_channel(seat, label, post)
        assert seat.messages == []
    day.print_all(lambda job: b"drawn")
    reply, pdf = day.channel.messages[before:]
    assert reply.text.startswith("How it was made")
    assert pdf.message.origin == Origin(under="7")
    assert any(name.endswith(".pdf") for name in day.channel.files)


def test_a_tap_shows_nothing_where_the_subscription_has_ended_or_to_someone_suspended(day):
    post, before = publish(day), len(day.channel.messages)
    day.admin.say("suspend Subscriber: unpaid")
    assert "suspended" in tap_in_channel(day.subscriber, "Rates and ranges", post)
    day.admin.say(f"unsubscribe ara-cpp telegram:{CHANNEL}")
    assert "no subscription" in tap_in_channel(day.cygnus, "Rates and ranges", post)
    assert "no subscription" in day.cygnus.tap("Rates and ranges", post).text
    assert len(day.channel.messages) == before
    assert "3.50" not in day.subscriber.everything + day.cygnus.everything


def test_an_old_posts_button_gives_its_own_day_as_corrected(day):
    post = publish(day)
    tap_in_channel(day.subscriber, "Rates and ranges", post)
    day.at("2025-01-15 16:31")
    correct(day)
    assert day.subscriber.last.text.startswith("Correction")

    # Without the deal at 3.60, the mean of 3.40 and 3.50.
    for shown in (day.subscriber.tap("Rates and ranges", post), day.subscriber.say("rates 14/1")):
        assert "Tue 14 Jan 2025, CORRECTED (revision 2)" in shown.message.parts[0].text
        assert all(text in shown.text for text in ("corrected for fraud", "3.45 +0.05"))
    for shown in (day.subscriber.say("rates 14/1 v1"), day.subscriber.tap("Rates and ranges")):
        assert all(text in shown.text for text in ("replaced it with revision 2", "3.50 +0.10"))


def test_a_long_answer_in_a_channel_is_one_reply_whose_pages_turn(open_office):
    office = open_office("de-fuels")
    cells = [
        row.cell for row in office.agency.catalogue.report("de-fuels").rows.values() if row.formula is None
    ]
    office.start_from("de-fuels", *(f"{cell.route},{cell.product},3.00" for cell in cells))
    office.at("23:00")
    before, pages = len(office.channel.messages), []
    command = office.channel.last.buttons["95 Ron E5"].replace("section1", "ranges")
    while command:
        office.outsider.send("tap", command, chat=CHANNEL, aside=Origin(under="7"))
        pages.append(office.channel.last)
        command = next((c for label, c in pages[-1].buttons.items() if label.startswith("Page")), None)
    assert (len(pages) > 1, len(office.channel.messages)) == (True, before + 1)
    assert all(page.text.startswith("Rates and ranges") for page in pages)
    assert ("Back" in pages[-1].buttons, "Audit" in pages[-1].text) == (True, True)


def test_on_telegram_the_answer_is_a_silent_reply_with_an_expandable_quote(day, telegram_server):
    telegram = telegram_server
    day.at("16:31")
    with serving(day, telegram):
        post = telegram.wait_for(CHANNEL, "Audit")
        assert "my reply to this post" in telegram.note(telegram.tap(999, post, "Rates and ranges"))
        reply = telegram.wait_for(CHANNEL, "3.40–3.60")
        telegram.tap(998, post, "Extreme deals")
        edited = telegram.wait_for(CHANNEL, "3.60 (2,500 t)")
    assert edited.id == reply.id
    assert "</b>\n\n<blockquote expandable>" in edited.html
    [sent] = [call[1] for call in telegram.api.calls if "reply_parameters" in call[1]]
    assert (json.loads(sent["reply_parameters"])["message_id"], sent["disable_notification"]) == (
        post.id,
        "true",
    )


def test_on_slack_each_answer_is_in_the_posts_thread_once(day, slack_server):
    slack = slack_server
    with day.desk() as desk:
        subscriptions.subscribe(desk, Chat("slack", "C100"), "ara-cpp", from_within=False)
    day.at("16:31")
    with serving(day, slack):
        post = slack.wait_for("C100", "Audit")
        for user, label in (("U201", "Rates and ranges"), ("U999", "Rates and ranges"), ("U999", "PDF")):
            slack.tap(user, post, label)
        slack.tap("U999", post, "Extreme deals")
        slack.wait_for("C100", "3.60 (2,500 t)")
        until(lambda: sum(bool(each.file) for each in slack.messages("C100")) == 2)
    seen = [each for each in slack.messages("C100") if not each.only_for]
    replies = [each for each in seen if each.thread == post.ts]
    assert (len(seen), len(replies)) == (5, 3)  # the post and its chart are in the channel
