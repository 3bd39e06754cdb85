"""The months in English, Dutch, German and French, for commands, files and deal lines alike."""

from engine.vocabulary import Names

MONTHS = Names(
    {
        "1": ["january", "jan", "januari", "januar", "janvier", "janv"],
        "2": ["february", "feb", "febr", "februari", "februar", "février", "fév", "févr"],
        "3": ["march", "mar", "maart", "mrt", "märz", "maerz", "mrz", "mars"],
        "4": ["april", "apr", "avril", "avr"],
        "5": ["may", "mei", "mai"],
        "6": ["june", "jun", "juni", "juin"],
        "7": ["july", "jul", "juli", "juillet", "juil"],
        "8": ["august", "aug", "augustus", "août"],
        "9": ["september", "sep", "sept", "septembre"],
        "10": ["october", "oct", "oktober", "okt", "octobre"],
        "11": ["november", "nov", "novembre"],
        "12": ["december", "dec", "dezember", "dez", "décembre"],
    }
)


def month_number(written: str) -> int | None:
    """The number of a month that is written in digits or by name, or None for any other word."""
    found = written if written.isdecimal() else MONTHS.find(written)
    return int(found) if found else None
