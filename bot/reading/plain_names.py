"""Names that one company types and another reads must be names, and not messages or links."""

import re

LONGEST_VESSEL, MOST_VESSEL_WORDS = 40, 6
LONGEST_NAME = 80
# What a chat app would make tappable: an address, a domain, a mention, a command or a telephone number.
_LINK = re.compile(
    r"://|\w[.。．][^\W\d_]{2,}|\d\.\d+\.\d+\.\d|@\w|(?<!\S)/\w|\d(?:[ -]?\d){7,}", re.IGNORECASE
)
_VESSEL = re.compile(r"(?:[^\W_]|[ .'’&()/-])+")


def vessel_fault(name: str) -> str:
    """What is wrong with it, as the rest of a sentence. Empty if nothing is."""
    if len(name) > LONGEST_VESSEL or len(name.split()) > MOST_VESSEL_WORDS:
        return f"is too long: it can have {MOST_VESSEL_WORDS} words and {LONGEST_VESSEL} characters."
    if not _VESSEL.fullmatch(name):
        return "can hold only letters, digits, spaces and the signs . ' & - / ( )"
    return name_fault(name)


def name_fault(name: str) -> str:
    """Of a company, a port or a product that the desk does not know."""
    if len(name) > LONGEST_NAME:
        return f"is too long: it can have {LONGEST_NAME} characters."
    return "looks like a link or a telephone number. Put a space after any dot." if _LINK.search(name) else ""
