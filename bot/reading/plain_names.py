"""Names that one company types and another reads must be names, and not messages or links."""

import re

LONGEST_VESSEL, MOST_VESSEL_WORDS = 40, 6
LONGEST_NAME, MOST_NAME_WORDS = 80, 8
# What a chat app would make tappable: an address, a domain, a mention, a command or a telephone number.
# A ship's own number has at most eight digits.
_LINK = re.compile(r"://|\w[.。．][^\W\d_]{2,}|\d\.\d+\.\d+\.\d|@\w|(?<!\S)/\w|\d(?:[ -]?\d){8,}")
_ABBREVIATION = re.compile(r"\b(?:St|Ste|Dr|Mt|Mv|Ms)\.(?=[A-Z][a-z]{3,}\b)")  # as in St.Antonius
_VESSEL = re.compile(r"(?:[^\W_]|[ .'’&()/-])+")


def vessel_fault(name: str) -> str:
    """The end of a sentence that says what is wrong with a vessel's name, or "" if nothing is."""
    if len(name) > LONGEST_VESSEL or len(name.split()) > MOST_VESSEL_WORDS:
        return f"is too long: it can have {MOST_VESSEL_WORDS} words and {LONGEST_VESSEL} characters."
    if not _VESSEL.fullmatch(name):
        return "can hold only letters, digits, spaces and the signs . ' & - / ( )"
    return name_fault(name)


def name_fault(name: str) -> str:
    """The fault, if any, in the name of a company, port or product that the desk does not know."""
    if len(name) > LONGEST_NAME or len(name.split()) > MOST_NAME_WORDS:
        return f"is too long: it can have {MOST_NAME_WORDS} words and {LONGEST_NAME} characters."
    if _LINK.search(_ABBREVIATION.sub("", name)):
        return "looks like a link or a telephone number. Put a space after any dot."
    return "cannot hold the signs : ! ?" if re.search("[:!?]", name) else ""
