"""A company installs the Slack app in its own workspace, works there, and removes it."""

import httpx

from storage import audit
from storage.database import Database
from tests.end_to_end.site import eventually
from tests.office import LINE
from tests.servers.slack.oauth import CLIENT_ID, CLIENT_SECRET

KEY = "a secret key that is long enough to use"
PANEL = """company,name,role,telegram_id,slack_id
Aldebaran,Aldebaran desk,member,101,
Cygnus,Cygnus desk,member,,U201
Draco,Draco desk,member,,TDRACO/U201
,Admin,admin,801,
"""


def install(site, slack, team):
    with httpx.Client(timeout=60) as browser:
        at_slack = browser.get(f"{site.url}/slack/install").headers["location"]
        assert at_slack.startswith(f"{slack.origin}/")
        return browser.get(browser.get(f"{at_slack}&team={team}").headers["location"])


def test_a_deal_from_telegram_is_confirmed_in_an_installed_workspace(site, telegram, slack):
    site.env |= {
        "SLACK_CLIENT_ID": CLIENT_ID,
        "SLACK_CLIENT_SECRET": CLIENT_SECRET,
        "FREIGHTDESK_SECRET_KEY": KEY,
        "FREIGHTDESK_PUBLIC_URL": site.url,
    }
    (site.folder / "panel.csv").write_text(PANEL)
    site.run("panel", "import", "panel.csv")
    site.start()
    bootes, draco = slack.workspace("TBOOTES"), slack.workspace("TDRACO")
    for workspace in (bootes, draco):
        assert "is installed" in install(site, slack, workspace.team).text

    bootes.say("U201", "mydeals")
    bootes.wait_for("U201", "invit")
    telegram.say(801, "/invite member Bootes")
    bootes.say(
        "U201", f"start {telegram.wait_for(801, 'start ').text.partition('message: start ')[2].split()[0]}"
    )
    bootes.wait_for("U201", "joined as member for Bootes")

    telegram.say(101, f"/deal {LINE}")
    telegram.tap(101, telegram.wait_for(101, "Is this right?"), "Submit")
    request = bootes.wait_for("U201", "Is this your deal?")
    bootes.open_home("U201")
    assert request.text[:5] in eventually(lambda: bootes.homes.get("U201")).text
    bootes.tap("U201", request, "Confirm")
    telegram.wait_for(101, "Bootes has confirmed")
    assert slack.messages("U201") + draco.messages("U201") == []

    draco.uninstall()
    eventually(lambda: draco.events[-1]["event_id"] in slack.delivery.acknowledged)
    telegram.say(101, f"/deal {LINE.replace('Bootes', 'Draco').replace('2500', '3000')}")
    telegram.tap(101, telegram.wait_for(101, "3,000"), "Submit")
    eventually(lambda: "slack:TDRACO/U201 cannot be delivered: The app was removed" in site.log)
    site.kill()

    stored = b"".join(file.read_bytes() for file in site.folder.glob("freightdesk.db*"))
    assert b"Workspace TBOOTES" in stored
    for secret in (*bootes.issued, *draco.issued, slack.token, CLIENT_SECRET, KEY):
        assert secret.encode() not in stored + site.log.encode()
    database = Database(f"sqlite:///{site.folder / 'freightdesk.db'}")
    with database.read() as tx:
        kinds = [record.kind for record in audit.records(tx)]
    database.close()
    assert (kinds.count("slack_installed"), kinds.count("slack_removed")) == (2, 1)
