"""An answer comes where the question was asked."""

import json
from datetime import timedelta

import pytest

from bot.desk.subscribers import subscriptions
from engine.errors import BadInput
from notifiers import mailing
from notifiers.message import Button, Message
from storage import deals, outbox
from storage.outbox import Chat, Origin
from storage.tables import Fact
from tests.bot.serving import serving
from tests.bot.slack.desk import until

ADMIN, BROKER, FORUM = 801, 101, -1002000000001
SLACK_ADMIN = "U802"


def documents(office, ref):
    with office.database.read() as tx:
        return [document.name for document in deals.by_ref(tx, ref).documents]


def offer_pdf(office, chat):
    with office.desk() as desk:
        mailing.send(desk.tx, [chat], Message.of("Want a PDF?", buttons=[[Button("PDF", "rates pdf")]]))


@pytest.fixture
def published(ara):
    ara.join(f",,Second admin,admin,,{SLACK_ADMIN},")
    with ara.desk() as desk:
        subscriptions.subscribe(desk, Chat("slack", "CRATES"), "ara-cpp", from_within=False)
    ara.market("3.55")
    ara.at("16:31")
    return ara


def test_a_forums_topics_are_subscribed_answered_and_posted_to(ara, telegram_server, cli, monkeypatch):
    server = telegram_server
    server.api.closed_topics.add((FORUM, None))
    server.api.topics[FORUM].add(9)
    cli("subscribe", f"telegram:{FORUM}/9", "ara-cpp")
    ara.market("3.55")
    with serving(ara, server):
        server.say_in_topic(ADMIN, "/subscribe ara-cpp", FORUM, 7)
        answer = server.wait_for(FORUM, "This topic is now subscribed")
        assert (answer.topic, f"also gets it in telegram:{FORUM}/9" in answer.text) == (7, True)

        ara.set_clock("16:31")
        until(lambda: len(server.messages(FORUM)) == 5)
        posts = {(seen.topic, bool(seen.file)) for seen in server.messages(FORUM)[1:]}
        assert posts == {(7, False), (7, True), (9, False), (9, True)}

        last = server.messages(FORUM)[-1].id
        server.say_in_topic(BROKER, "/rates", FORUM, 8)  # everyone in a forum can read all its topics
        rates = server.wait_for(FORUM, "3.55", after=last)
        offer_pdf(ara, Chat("telegram", f"{FORUM}/8"))
        server.tap(BROKER, server.wait_for(FORUM, "Want a PDF"), "PDF")
        assert (rates.topic, server.wait_for(FORUM, ".pdf").topic) == (8, 8)

        server.say_in_topic(ADMIN, "/unsubscribe ara-cpp", FORUM, 7)
        assert server.wait_for(FORUM, "This topic no longer gets").topic == 7
    for name, value in server.env.items():
        monkeypatch.setenv(name, value)
    assert "telegram, with 2 subscribed chats" in cli("doctor", status=0)


def test_a_reply_is_no_topic_a_private_topic_is_answered_and_a_closed_one_is_reported(
    published, telegram_server
):
    server = telegram_server
    with serving(published, server):
        server.send(ADMIN, -1001, text="/history gasoil nowhere", message_thread_id=55)
        assert server.wait_for(-1001, "nowhere").topic is None
        server.say_in_topic(BROKER, "/help", BROKER, 3)
        assert server.wait_for(BROKER, "Type a deal on one line").topic == 3

        with published.desk() as desk:
            mailing.send(desk.tx, [Chat("telegram", f"{FORUM}/4")], Message.of("rates"), bulk=True)
        until(lambda: published.audit("undelivered"))
        published.now += timedelta(minutes=1)
        server.wait_for(ADMIN, "The topic is closed or deleted")


def test_a_groups_own_subscription_holds_in_its_topics_and_ends_from_one(published):
    published.cygnus.post("/rates", chat="-1001/7")
    assert not published.cygnus.answer.refused
    published.cygnus.post("/rates", chat="-10011/7")
    assert published.cygnus.answer.refused
    published.admin.post("/unsubscribe ara-cpp", chat="-1001/7")
    assert published.audit("unsubscribed")[0]["content"]["chat"] == "telegram:-1001"


def test_a_topic_is_written_after_its_group():
    assert subscriptions.read_chat("telegram:-1001/42") == Chat("telegram", "-1001/42")
    assert subscriptions.read_chat("telegram:-1001/1") == Chat("telegram", "-1001")
    for id_ in ("-1001/", "-1001/0", "-1001/x", "-1001/2/3", "101/2"):
        with pytest.raises(BadInput, match="add its number"):
            subscriptions.read_chat(f"telegram:{id_}")


def test_a_groups_topics_share_its_pace(ara):
    with ara.desk() as desk:
        chats = [Chat("telegram", id_) for id_ in ("-5/2", "-5/3", "-5", "-6/2")]
        mailing.send(desk.tx, chats, Message.of("rates"), bulk=True)
        first, _ = outbox.next_in_line(desk.tx, "telegram", 30)
        assert [row.chat for row in first] == ["-5/2", "-6/2"]
        for row in first:
            row.status, row.chat_free_at = "sent", desk.tx.now + timedelta(seconds=3)
        assert outbox.next_in_line(desk.tx, "telegram", 30)[0] == []


def test_a_question_in_a_slack_thread_is_answered_in_it(published, slack_server):
    slack = slack_server
    with serving(published, slack):
        post = slack.wait_for("CRATES", "3.55")
        question = slack.mention("U201", "rates", "CRATES", thread=post.ts)
        answer = slack.wait_for("CRATES", "3.55", after=question)
        offer_pdf(published, Chat("slack", "CRATES", Origin(post.ts)))
        slack.tap("U201", slack.wait_for("CRATES", "Want a PDF"), "PDF")
        slack.mention("U201", "mydeals", "CRATES", thread=post.ts)
        seen = [answer, slack.wait_for("CRATES", ".pdf"), slack.wait_for("CRATES", "in private")]
        assert [each.thread for each in seen] == [post.ts] * 3
        private = slack.wait_for("U201", "")
        assert private.thread is None

        slack.reply("U201", "help", private)
        assert slack.wait_for("U201", "Type a deal on one line").thread == private.ts
        slack.fail("chat.postMessage", "thread_not_found")
        question = slack.reply("U201", "help", private)
        assert slack.wait_for("U201", "Type a deal on one line", after=question).thread is None

        slack.mention(SLACK_ADMIN, "subscribe ara-cpp", "CNEW", thread=post.ts)
        slack.wait_for("CNEW", "now subscribed")
    assert published.audit("subscribed")[-1]["content"]["chat"] == "slack:CNEW"


def test_a_command_is_answered_in_a_channel_that_the_app_has_not_joined(published, slack_server):
    slack = slack_server
    slack.channels_without_app.add("CNEW")
    with serving(published, slack):
        slack.command(SLACK_ADMIN, "subscribe ara-cpp", channel="CNEW")
        answer = slack.wait_for("CNEW", "now subscribed")
        assert (answer.only_for, "/invite @freightdesk" in answer.text) == (SLACK_ADMIN, True)

        slack.command("U201", "rates", channel="CNEW")
        slack.wait_for("CNEW", "3.55")
        slack.command("U201", "rates pdf", channel="CNEW")
        assert slack.wait_for("CNEW", ".pdf could not be sent here").only_for == "U201"
    assert "/respond/" not in json.dumps(published.audit())


def test_a_slack_file_that_arrives_as_an_id_is_looked_up(ara, slack_server):
    slack, ref = slack_server, ara.aldebaran.report()
    slack.losing_events = True
    slack.document("U201", "missed.pdf", b"%PDF 1", f"attach {ref}", as_id=True)
    slack.losing_events = False
    with serving(ara, slack):
        slack.document("U201", "live.pdf", b"%PDF 2", f"attach {ref}", as_id=True)
        slack.wait_for("U201", "live.pdf is stored")
        slack.wait_for("U201", "missed.pdf is stored")
        slack.document("U201", "photo.png", b"\x89PNG", as_id=True)
        slack.wait_for("U201", "not pictures")
        slack.fail("files.info", "file_not_found")
        slack.document("U201", "gone.pdf", b"%PDF 3", f"attach {ref}", as_id=True)
        slack.wait_for("U201", "Please send it again")

        slack.say("U201", f"attach {ref}")
        slack.wait_for("U201", "Send the document")
        message = {"type": "message", "channel": "DU201", "user": "U201", "ts": slack.new_ts()}
        pair = [each for each in slack.file_details.values() if each["name"] in ("gone.pdf", "live.pdf")]
        slack.emit(message | {"files": pair})
        slack.wait_for("U201", "gone.pdf is stored")
    assert sorted(documents(ara, ref)) == ["gone.pdf", "live.pdf", "missed.pdf"]


def test_one_caption_speaks_for_a_whole_album(ara, telegram_server):
    server, ref = telegram_server, ara.aldebaran.report()

    def send(album, *captions):
        for number, caption in enumerate(captions):
            name = f"{album}{number}.pdf"
            server.document(BROKER, name, f"%PDF-1.4 {name}".encode(), caption, album)

    with serving(ara, server):
        send("first", f"attach {ref}", "")
        send("last", "", "", f"attach {ref}")
        server.say(BROKER, f"/attach {ref}")
        send("asked", "", "")
        send("none", "", "")
        until(lambda: not server.waiting)
        ara.now += timedelta(seconds=20)
        assert "attach REF" in server.wait_for(BROKER, "I have not used none0.pdf, none1.pdf").text
    names = ["first0", "first1", "last0", "last1", "last2", "asked0", "asked1"]
    assert documents(ara, ref) == [f"{name}.pdf" for name in names]
    assert (len(ara.aldebaran.about("I have not used")), ara.audit("refusal")) == (1, [])

    ara.wait(days=3)
    with ara.database.read() as tx:
        assert tx.session.get(Fact, f"album:telegram:{BROKER}:last") is None
