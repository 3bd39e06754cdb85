"""Signs a seat of the office in to the desk's pages."""

import html
import re
from urllib.parse import urlsplit

from bot.desk.panel import sessions
from notifiers import mailing
from storage import outbox, panel, sign_ins


def link(seat, command="desk"):
    """The path of a new sign-in link, with the secret that the dispatcher would give it."""
    shown = seat.say(command)
    with seat.office.database.write("test") as tx:
        [row] = outbox.by_id(tx, [shown.row])
        sent = mailing.with_secret(tx, row, shown.message)
    return urlsplit(re.search(r"http\S+", sent.text)[0]).path


def cookie(seat):
    """A session for anyone on the panel, even for a role that the chat would give no link."""
    with seat.office.desk() as desk:
        account, desk.person = panel.user(desk.tx, seat.platform, seat.user)
        return sign_ins.new_cookie(sessions.begin(desk, account, "/desk")) if account else "unknown"


def text_of(response):
    """The words of a page, on one line."""
    body = response.text.partition("</header>")[2]
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", body)).split())


def hidden_fields(response, action, holding=""):
    """The hidden fields of the first form for that action whose markup holds those words."""
    forms = re.findall(r"<form ([^>]*)>(.*?)</form>", response.text, re.DOTALL)
    found = next(inner for tag, inner in forms if action in tag and holding in inner)
    return {
        name: html.unescape(value)
        for name, value in re.findall(r'"hidden" name="(\w+)" value="([^"]*)"', found)
    }
