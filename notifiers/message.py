"""A message that any platform can show. All its text is plain: senders do the escaping."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Literal

from storage.origin import Origin

# In UTF-16 units, as Telegram counts. It leaves room under its 4,096 for the breaks between parts, and a closing line.
COMMAND_BYTES = 64  # what a Telegram button can carry
PAGE_SIZE = 3800
CLOSING_LINE = 80  # a last part as short as this, such as the audit head, never gets a page to itself
PARTS_A_PAGE = 20  # Slack takes 50 blocks, and may need two for a part
LONG_AGO = datetime(2000, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Part:
    """A paragraph. A table is set in monospace, and a link is an address alone. Only e-mail has grids."""

    text: str
    style: Literal["text", "heading", "table", "link", "grid"] = "text"

    @property
    def rows(self) -> list[list[str]]:
        """A grid's rows, of which the first is the header."""
        return [line.split("\t") for line in self.text.split("\n")]


@dataclass(frozen=True)
class Button:
    """A tap says the command, so every button has a typed twin. Telegram allows it 64 bytes."""

    label: str
    command: str
    style: Literal["plain", "primary", "danger"] = "plain"


Buttons = Sequence[Sequence[Button]]


@dataclass(frozen=True)
class File:
    """A file, sent as a message of its own. A ".png" is shown as a picture."""

    name: str
    data: bytes
    caption: str = ""
    origin: Origin | None = None


@dataclass(frozen=True)
class Letter:
    """What an e-mail to a report's subscribers has beside its text."""

    report: str  # which its link unsubscribes from
    file_name: str = ""
    file: bytes | None = None  # set by the dispatcher, if the file was drawn in time


@dataclass(frozen=True)
class Notice:
    """A message's short form, for a reader who can be sent nothing else until they write.

    A request and a reminder have a title and the terms. A post has a title, a summary, rates and the audit head.
    With the kind "title" the message itself is held, and a "waiting" notice gives the reader its title.
    """

    kind: Literal["request", "reminder", "post", "title", "waiting"]
    texts: tuple[str, ...]
    buttons: tuple[Button, ...] = ()
    files: tuple[Button, ...] = ()  # these ask for the files that follow unasked elsewhere
    until: datetime | None = None  # after which it asks for nothing


@dataclass(frozen=True)
class Message:
    parts: tuple[Part, ...]
    buttons: tuple[tuple[Button, ...], ...] = ()
    origin: Origin | None = None  # set by `mailing`, from the chat that it is sent to
    letter: Letter | None = None
    folded: bool = False  # where the platform can, all but the first part opens on a tap
    notice: Notice | None = None
    useful_until: datetime | None = None  # if it is still held for its reader then, it is dropped
    # For where nothing can be edited: a change that is "news" is sent anew, and a "live" card is left out.
    editing: Literal["quiet", "news", "live"] = "quiet"

    @classmethod
    def of(cls, *parts: Part | str | None, buttons: Buttons = ()) -> "Message":
        """Empty parts and rows are left out, so callers can pass optional ones in line."""
        paragraphs = (Part(part) if isinstance(part, str) else part for part in parts if part)
        return cls(tuple(p for p in paragraphs if p.text), tuple(tuple(row) for row in buttons if row))

    @property
    def text(self) -> str:
        return "\n\n".join(part.text for part in self.parts)

    def pages(self, size: int = PAGE_SIZE) -> list["Message"]:
        """The message cut to a size that every platform takes, with the buttons on the last page."""
        texts = [part.text for part in self.parts]
        fits = all(texts) and len(texts) <= PARTS_A_PAGE and size_of("".join(texts)) <= size
        if fits or self.letter:  # an e-mail has room for all of it
            return [self]
        pages: list[list[Part]] = [[]]
        for part in self.parts:
            is_closing = part is self.parts[-1] and size_of(part.text) <= CLOSING_LINE
            for text in _pieces(part.text, size):
                page = pages[-1]
                is_full = (
                    len(page) >= PARTS_A_PAGE or size_of(text) + sum(size_of(p.text) for p in page) > size
                )
                if is_full and not is_closing:
                    # A heading goes along with what it heads.
                    leads = (
                        len(page) > 1
                        and page[-1].style == "heading"
                        and size_of(page[-1].text + text) <= size
                    )
                    pages.append([page.pop()] if leads else [])
                pages[-1].append(Part(text, part.style))
        *first, last = (replace(self, parts=tuple(page)) for page in pages)
        # A notice stands for all the pages, so the others need not be held once it has gone.
        until = LONG_AGO if self.notice and self.notice.kind == "post" else self.useful_until
        return [*(replace(page, buttons=(), notice=None, useful_until=until) for page in first), last]


def heading(text: str) -> Part:
    return Part(text, "heading")


def table(lines: Sequence[str]) -> Part:
    return Part("\n".join(line.rstrip() for line in lines), "table")


def grid(rows: Sequence[Sequence[str]]) -> Part:
    """A table whose layout is the sender's. Each row has a name, a rate, its change and a note."""
    return Part("\n".join("\t".join(" ".join(cell.split()) for cell in row) for row in rows), "grid")


def size_of(text: str) -> int:
    """The length in UTF-16 units, in which an emoji can count as two."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _pieces(text: str, size: int) -> Iterator[str]:
    """The text in pieces that fit a page. A line is cut only if it fills a page by itself."""
    while size_of(text) > size:
        doubles = size_of(text[:size]) - len(text[:size])
        end = max(size - doubles, size // 2)
        line_break = text.rfind("\n", 1, end)
        end = line_break if line_break > 0 else end
        yield text[:end]
        text = text[end:].removeprefix("\n")
    if text:
        yield text


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    hint: str = ""
    value: str = ""
    required: bool = True
    multiline: bool = False


@dataclass(frozen=True)
class Form:
    """Several questions at once, where the platform has modals. Submitting it says the command."""

    title: str
    command: str
    fields: tuple[Field, ...]
    submit: str = "Next"
