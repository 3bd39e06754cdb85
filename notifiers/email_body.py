"""Lays a subscriber's e-mail out twice, as plain text and as HTML. The HTML loads nothing from anywhere."""

from collections.abc import Iterator

from jinja2 import Environment, PackageLoader, StrictUndefined

from notifiers.message import Letter, Message, Part

_TEMPLATES = Environment(
    loader=PackageLoader("notifiers"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def text(agency: str, message: Message, letter: Letter, unsubscribe: str) -> str:
    paragraphs = ["\n".join(_aligned(part)) if part.style == "grid" else part.text for part in message.parts]
    ending = f"{_why(agency, letter)} To unsubscribe, open this page:\n{unsubscribe}"
    return "\n\n".join(filter(None, [*paragraphs, _file_note(letter), ending]))


def html(agency: str, message: Message, letter: Letter, unsubscribe: str) -> str:
    return _TEMPLATES.get_template("letter.html").render(
        agency=agency,
        parts=message.parts,
        file_note=_file_note(letter),
        why=_why(agency, letter),
        unsubscribe=unsubscribe,
    )


def _aligned(part: Part) -> Iterator[str]:
    names, values, changes, _ = (max(map(len, column)) for column in zip(*part.rows, strict=True))
    for name, value, change, note in part.rows:
        yield f"{name:<{names}}  {value:>{values}}  {change:>{changes}}  {note}".rstrip()


def _file_note(letter: Letter) -> str:
    if letter.file is not None:
        return f"The file {letter.file_name} is attached."
    if letter.file_name:
        return (
            f"The file {letter.file_name} was not ready, so it is not attached. The rates are not affected."
        )
    return ""


def _why(agency: str, letter: Letter) -> str:
    return f"{agency} sends you this because your address is subscribed to {letter.report}."
