"""A real process, at the real pace, against the strict local WhatsApp, Telegram and Slack."""

from tests.end_to_end.site import eventually
from tests.end_to_end.steps import CHANNEL
from tests.office import LINE

LYRA, ORION, READER = "31600000001", "4915100000002", "6590000003"
PANEL = f"company,name,whatsapp\nLyra,Lyra desk,+31 6 0000 0001\nOrion,Orion desk,00{ORION}\n"


def test_a_day_across_three_platforms_with_a_kill_on_the_way(site, records, telegram, slack, whatsapp):
    office = records(f"sqlite:///{site.folder / 'desk.db'}", [CHANNEL])
    site.prepare(PANEL.encode(), [f"whatsapp:{READER}"])
    site.tune({"bot.platforms.whatsapp.platform.SETTLING": 1})
    site.start()

    whatsapp.say(LYRA, LINE)
    whatsapp.repeat(whatsapp.tap(LYRA, whatsapp.wait_for(LYRA, "Is this right?"), "Submit"))
    telegram.say(101, "/deal 2500t gasoil Rotterdam-Antwerp 3.65 load 18/01 with Orion")
    telegram.say(101, "/submit")
    slack.tap("U201", slack.wait_for("U201", "Is this your deal?"), "Confirm")
    whatsapp.wait_for(LYRA, "Bootes has confirmed")
    request = whatsapp.wait_for(ORION, "Is this your deal?")
    assert request.template
    assert site.health() == "ok"

    site.kill()
    site.set_clock("2025-01-14 16:20")
    whatsapp.tap(ORION, request, "Confirm")
    whatsapp.say(LYRA, "2000t gasoil Ghent-Antwerp 4.10 load 18/01 with Draco")
    whatsapp.say(LYRA, "submit")
    site.set_clock("2025-01-14 17:10")
    site.start()

    telegram.wait_for(101, "Orion has confirmed")
    post = whatsapp.wait_for(READER, "Audit")
    # Two deals of one size, at 3.55 and 3.65.
    for text in (
        "Published late",
        "R'dam–Antwerp, middle distillates: 3.60",
        "Ghent–Antwerp, middle distillates: 4.10",
    ):
        assert text in post.text
    assert not any(name in post.text for name in ("Lyra", "Orion", "Bootes", "Aldebaran", "Draco"))
    assert "3.60" in telegram.wait_for(CHANNEL, "Audit").text
    whatsapp.tap(READER, post, "PDF")
    assert whatsapp.wait_for(READER, ".pdf").kind == "document"
    eventually(lambda: not whatsapp.waiting)
    site.kill()

    assert sorted((deal.reporter, deal.status) for deal in office.deals()) == [
        ("Aldebaran", "confirmed"),
        ("Lyra", "confirmed"),
        ("Lyra", "unconfirmed"),
    ]
    assert office.audit("delivery")
    for name in ("WHATSAPP_TOKEN", "WHATSAPP_APP_SECRET", "WHATSAPP_VERIFY_TOKEN"):
        assert whatsapp.env[name] not in site.log + str(office.audit())
