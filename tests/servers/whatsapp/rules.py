"""What the Cloud API takes. Each function checks one form, and gives the text and buttons that a person would see."""

import re

MEDIA_TYPES = {
    "image": ("image/png", "image/jpeg"),
    "document": (
        "text/plain",
        "application/pdf",
        "application/msword",
        "application/vnd.ms-excel",
        "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ),
}
VARIABLE = re.compile(r"\{\{(\d+)\}\}")


class Refusal(Exception):
    def __init__(self, code, says, status=400, **more):
        super().__init__(f"{code}: {says}")
        self.status, self.error = status, {"message": f"(#{code}) {says}", "code": code, **more}


class Violation(Refusal):
    """The caller has broken a rule that it could have known."""


def require(holds, says, code=100):
    if not holds:
        raise Violation(code, says)


def sized(text, longest, what):
    require(isinstance(text, str) and text.strip(), f"{what} is empty")
    require(len(text.encode("utf-16-le")) // 2 <= longest, f"{what} is longer than {longest}")
    return text


def only(content, *keys):
    require(set(content) <= set(keys), f"Unexpected keys {set(content) - set(keys)}")


def text(content):
    only(content, "body", "preview_url")
    return sized(content.get("body"), 4096, "The text"), {}


def interactive(content):
    only(content, "type", "body", "action")
    action = content["action"]
    if content["type"] == "button":
        only(action, "buttons")
        require(all(button["type"] == "reply" for button in action["buttons"]), "A button is no reply")
        choices, most, title, id_ = [button["reply"] for button in action["buttons"]], 3, 20, 256
    else:
        require(content["type"] == "list", "Unknown interactive type")
        only(action, "button", "sections")
        sized(action["button"], 20, "The list's button")
        choices, most, title, id_ = [row for s in action["sections"] for row in s["rows"]], 10, 24, 200
    require(1 <= len(choices) <= most, f"There must be 1 to {most} choices")
    buttons = {sized(c["title"], title, "A title"): sized(c["id"], id_, "An id") for c in choices}
    for choice in choices:
        if "description" in choice:
            require(content["type"] == "list", "Only a row has a description")
            sized(choice["description"], 72, "A description")
    require(len(set(buttons.values())) == len(choices), "Titles and ids must be unique", 131009)
    require(all(each == each.strip() for each in buttons.values()), "An id has a space at its end")
    return sized(content["body"]["text"], 1024, "The body"), buttons


def definition(content):
    """A template as it is submitted."""
    require(re.fullmatch(r"[a-z0-9_]{1,512}", content["name"]), "The name is not valid")
    require(content["category"] in ("UTILITY", "MARKETING", "AUTHENTICATION"), "Unknown category")
    parts = {component["type"]: component for component in content["components"]}
    body = sized(parts["BODY"]["text"], 1024, "The body")
    numbers = [int(number) for number in VARIABLE.findall(body)]
    require(numbers == list(range(1, len(numbers) + 1)), "The variables are not in order")
    require(not re.search(r"^\W*\{\{|\}\}\W*$", body), "The body starts or ends with a variable")
    require(len(body.split()) > 3 * len(numbers), "There are too many variables for the body's length")
    [examples] = parts["BODY"]["example"]["body_text"]
    require(len(examples) == len(numbers), "Each variable needs an example")
    replies = parts["BUTTONS"]["buttons"]
    require(len(replies) <= 10 and all(b["type"] == "QUICK_REPLY" for b in replies), "Wrong buttons")
    return body, [sized(button["text"], 25, "A quick reply") for button in replies]


def template(content, body, labels):
    """A template as it is sent."""
    [values] = (c["parameters"] for c in content["components"] if c["type"] == "body")
    require(len(values) == len(VARIABLE.findall(body)), "The number of parameters does not match", 132000)
    for value in values:
        sized(value["text"], 1024, "A parameter")
        require(not re.search(r"[\n\t]| {5}", value["text"]), "A parameter has a line break or a tab", 132018)
    filled = VARIABLE.sub(lambda variable: values[int(variable[1]) - 1]["text"], body)
    replies = {
        c["index"]: c["parameters"][0]["payload"] for c in content["components"] if c["type"] == "button"
    }
    require(list(replies) == [str(n) for n in range(len(labels))], "The buttons do not match", 132000)
    payloads = (sized(payload, 128, "A payload") for payload in replies.values())
    return sized(filled, 1024, "The filled body"), dict(zip(labels, payloads, strict=True))
