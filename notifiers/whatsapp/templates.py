"""The templates in which notices are sent, and their forms for the Graph API."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files

from notifiers.message import Notice
from notifiers.whatsapp.graph import Json
from notifiers.whatsapp.markup import plain

LANGUAGE = "en"
SHOW = "show-waiting"  # the payload of a tap that only opens the person's window
BODY_SIZE = 1024  # with its parameters filled in
LINE_BREAKS = 80  # room for the marks that stand for them


@dataclass(frozen=True)
class Template:
    name: str
    body: str
    examples: list[str]
    buttons: list[str]

    def definition(self) -> Json:
        """The template as it is submitted for approval."""
        replies = [{"type": "QUICK_REPLY", "text": label} for label in self.buttons]
        body = {"type": "BODY", "text": self.body, "example": {"body_text": [self.examples]}}
        components = [body, {"type": "BUTTONS", "buttons": replies}]
        return {"name": self.name, "language": LANGUAGE, "category": "UTILITY", "components": components}


_FILE = tomllib.loads(files(__package__).joinpath("templates.toml").read_text(encoding="utf-8"))
TEMPLATES = {kind: Template(**fields) for kind, fields in _FILE.items()}
NOTICE_SIZE = BODY_SIZE - LINE_BREAKS - max(len(template.body) for template in TEMPLATES.values())


def filled(notice: Notice) -> Json:
    """The template of the notice, as it is sent."""
    commands = [button.command for button in (*notice.buttons, *notice.files)] or [SHOW]
    body = {"type": "body", "parameters": [{"type": "text", "text": _line(text)} for text in notice.texts]}
    replies = (
        {
            "type": "button",
            "sub_type": "quick_reply",
            "index": str(index),
            "parameters": [{"type": "payload", "payload": command}],
        }
        for index, command in enumerate(commands)
    )
    language = {"policy": "deterministic", "code": LANGUAGE}
    return {"name": TEMPLATES[notice.kind].name, "language": language, "components": [body, *replies]}


def _line(text: str) -> str:
    """A parameter may hold no line break, no tab and no run of spaces, and may not be empty."""
    lines = (" ".join(line.split()) for line in text.splitlines())
    return plain(" · ".join(filter(None, lines))).replace("*", "∗") or "–"
