"""A person asks for a link to a page of the desk, manages their API keys, or signs out."""

from bot.desk import access
from bot.desk.panel import sessions
from bot.desk.subscribers import keys, subscriptions
from bot.dialogs.turn import Turn, command, split
from bot.views import access_cards, key_cards
from engine.errors import BadInput


@command("desk", "auditor", "get a link to the editor's page")
def desk(turn: Turn, _: str) -> None:
    assert turn.account
    sessions.send_link(turn.desk, turn.account, "/desk", "The editor's page")


@command("page", "subscriber", "get a link to the rates page", only_with="")
def page(turn: Turn, _: str) -> None:
    if not subscriptions.entitled(turn.desk, access.known(turn.desk)):
        how = access_cards.how_to_get(turn.desk, turn.desk.person, turn.desk.agency.running)
        raise access.Refused(f"You have no subscription, so the page would be empty. {how}")
    assert turn.account
    sessions.send_link(turn.desk, turn.account, "/rates", "Your rates page")


@command("key", "subscriber", "make or revoke your API keys", only_with=r"(?i)|new|revoke\b.*")
def key(turn: Turn, text: str) -> None:
    verb, prefix = split(text)
    match verb.lower():
        case "":
            turn.send(key_cards.listing(turn.desk, keys.own(turn.desk)))
        case "new":
            keys.require_reader(turn.desk)
            assert turn.account
            title = "Make your key on this page, so that no chat keeps it"
            sessions.send_link(turn.desk, turn.account, "/keys", title)
        case "revoke":
            keys.revoke_own(turn.desk, prefix)
            turn.say(f"The key {prefix[:10]}… is revoked. It no longer opens the API or the page.")
        case _:
            raise BadInput("Type key to see your keys, or to make one: key new")


@command("signout", "subscriber", "sign out in every browser")
def signout(turn: Turn, _: str) -> None:
    sessions.sign_out_everywhere(turn.desk)
    turn.say("You are signed out in every browser, and your unused links no longer work.")
