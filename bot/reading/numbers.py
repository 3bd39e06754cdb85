"""Numbers as four languages write them, to and from exact decimals.

Commands, files and deal lines all read a number here. They differ only over an ambiguous one, such as 2.500:
a command asks, a file goes by the rest of the column, and a line goes by the unit.
"""

import re
from decimal import Decimal

_MAX_CHARACTERS = 18  # of a figure in a deal line
_SPELLINGS = {
    mark: re.compile(
        rf"(?P<whole>[-+]?(?:\d*|[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*))"
        rf"(?:[{mark}](?P<decimals>\d+))?(?P<exponent>[eE][-+]?\d\d?)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_PLAIN_SIGNS = str.maketrans("\u00a0\u202f\u2009’−", "   '-")


def readings(written: str) -> dict[str, Decimal]:
    """The text's value under each decimal mark that it allows: both for 2500 and 2.500, one for 3.55."""
    plain = written.translate(_PLAIN_SIGNS)
    found = {}
    for mark, spelling in _SPELLINGS.items():
        if (match := spelling.fullmatch(plain)) and (match["whole"].strip("+-") or match["decimals"]):
            if match["gap"] and match["exponent"]:
                continue
            whole = match["whole"].replace(match["gap"], "") if match["gap"] else match["whole"]
            found[mark] = Decimal(f"{whole}.{match['decimals'] or ''}{match['exponent'] or ''}")
    return found


def is_ambiguous(written: str | Decimal) -> bool:
    """Whether the mark could be decimal or could group thousands, as in 2.500."""
    return isinstance(written, str) and len(set(readings(written).values())) > 1


def value_of(figure: str, *, thousands: bool) -> Decimal | None:
    """The figure's value, or None if it is no number. `thousands` settles an ambiguous one."""
    if len(figure) > _MAX_CHARACTERS:
        return None
    if not figure.isascii():  # a phone's keyboard may have digits of its own
        figure = re.sub(r"\d", lambda digit: str(int(digit[0])), figure)
    values = readings(figure).values()
    return max(values, default=None) if thousands else min(values, default=None)


def scaled(value: Decimal, factor: int) -> Decimal:
    product = value * factor
    return Decimal(int(product)) if product == int(product) else product.normalize()


def unambiguous(amount: Decimal) -> str:
    """The amount, with a fourth decimal where three could be taken for thousands."""
    written = f"{amount:f}"
    return written + "0" if written[-4:-3] == "." and is_ambiguous(written) else written


def with_thousands(amount: Decimal) -> str:
    return f"{amount:,f}" if abs(amount) >= 1000 else unambiguous(amount)
