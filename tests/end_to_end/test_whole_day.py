"""The real libraries, in a real process, against the strict local Telegram and Slack."""

import csv
import io
import json
from datetime import timedelta

from tests.office import LINE
from tests.servers.postgresql import free_port

CHANNEL = -1001
MARKUP = "<b>Hydra</b> & Sons"
FORM = {
    "product": "gasoil",
    "route": "Rotterdam-Antwerp",
    "quantity": "3000",
    "price": "3,65",
    "load_date": "18/01",
    "counterparty": f'between Aldebaran and "{MARKUP}"',
    "vessel": "Vega & Sirius",
}


def test_a_day_across_both_platforms_with_a_kill_on_the_way(database_url, site, telegram, slack):
    site.env["DATABASE_URL"] = database_url
    site.import_panel()
    site.run("subscribe", f"telegram:{CHANNEL}", "ara-cpp")
    site.run("subscribe", "slack:C100", "ara-cpp")
    telegram.block(202)  # one of the counterparty's people
    site.start()

    telegram.say(101, f"/deal {LINE}")
    telegram.tap(101, telegram.wait_for(101, "Is this right?"), "Submit", deliveries=2)
    slack.tap("U201", slack.wait_for("U201", "Is this your deal?"), "Confirm")
    telegram.wait_for(101, "Bootes has confirmed")

    slack.command("U201", "deal")
    assert slack.submit("U201", FORM) == {}
    slack.tap("U201", slack.wait_for("U201", "Is this right?"), "Submit")
    request = telegram.wait_for(101, "Is this your deal?")
    assert MARKUP in request.text
    telegram.say(301, "/deal 2000t gasoil Ghent-Antwerp 4.10 load 18/01")
    telegram.wait_for(301, "With which company?")

    site.kill()
    site.set_clock("2025-01-14 16:20")
    telegram.say(101, f"/confirm {request.text[:5]}")
    telegram.say(301, "Draco")
    telegram.say(301, "/submit")
    site.set_clock("2025-01-14 17:10")
    site.start()

    for post in (telegram.wait_for(CHANNEL, "Audit", 90), slack.wait_for("C100", "Audit", 90)):
        for text in (
            "Published late",
            "R'dam–Antwerp       3.60",
            "Ghent–Antwerp       4.10",
            "No outliers.",
        ):
            assert text in post.text
        assert not any(name in post.text for name in ("Aldebaran", "Bootes", "Cygnus", "Draco", "Vega"))
    [process] = site.processes
    process.terminate()
    assert process.wait(60) == 0

    assert (len(telegram.messages(CHANNEL)), len(slack.messages("C100"))) == (1, 1)
    deals = csv.DictReader(io.StringIO(site.run("deals", "export").stdout))
    assert [(d["reporter"], d["status"]) for d in deals] == [
        ("Aldebaran", "confirmed"),
        ("Bootes", "confirmed"),
        ("Cygnus", "unconfirmed"),
    ]
    site.run("audit", "verify", "--head", post.text.split()[-1])
    exported = site.run("audit", "export").stdout
    assert {"command", "received", "sent", "undelivered", "publication"} <= {
        json.loads(line)["kind"] for line in exported.splitlines()
    }
    for token in (telegram.token, slack.env["SLACK_BOT_TOKEN"], slack.env["SLACK_APP_TOKEN"]):
        assert token not in site.log + exported


def test_webhook_and_signed_http_and_the_scheduler_on_its_own(site, telegram, slack):
    site.env |= {
        "TELEGRAM_WEBHOOK_URL": f"{site.url}/telegram/webhook",
        "TELEGRAM_WEBHOOK_SECRET": "a-secret",
    }
    del site.env["SLACK_APP_TOKEN"]
    site.env |= slack.http_env(f"{site.url}/slack/events")
    site.import_panel()
    site.start()

    telegram.say(801, "/subscribe ara-cpp", chat=CHANNEL)
    telegram.throttle(retry_after=1)
    slack.say("U201", LINE.replace("Bootes", "Aldebaran"))
    slack.tap("U201", slack.wait_for("U201", "Is this right?"), "Submit")
    telegram.tap(101, telegram.wait_for(101, "Is this your deal?"), "Confirm")
    slack.wait_for("U201", "Aldebaran has confirmed")

    site.set_clock("2025-01-14 16:29:59")
    post = telegram.wait_for(CHANNEL, "Audit", 60)
    assert ("3.55" in post.text, "Published late" in post.text) == (True, False)


def test_the_first_admin_joins_from_the_command_line_and_invites_by_deep_link(site, telegram):
    site.set_offset(timedelta())
    code = site.run("invite", "admin").stdout.split()[-1]
    site.start()
    telegram.say(1, f"/start {code}")
    telegram.wait_for(1, "You have joined as admin")
    telegram.say(1, "/invite member Lyra")
    telegram.say(2, f"/start {telegram.wait_for(1, 'https://t.me/').text.partition('?start=')[2]}")
    telegram.wait_for(2, "joined as member for Lyra")


def test_a_wrong_token_stops_it_with_the_fix_and_without_the_token(site, telegram):
    site.env["TELEGRAM_BOT_TOKEN"] = "123456:not-the-right-one"
    done = site.run("serve", status=2)
    assert "TELEGRAM_BOT_TOKEN" in done.stderr
    assert "not-the-right-one" not in done.stdout + done.stderr


def test_a_second_desk_on_one_sqlite_file_is_refused(site, telegram):
    site.start()
    assert "Cannot listen" in site.run("serve", status=2).stderr
    site.env["FREIGHTDESK_PORT"] = str(free_port())
    assert "Another freightdesk is serving" in site.run("serve", status=2).stderr
