"""A counterparty that the reporter will not name: "p&c", "CNR" or "cannot say"."""

from dataclasses import dataclass

from bot.reading.line.text import Line, Span, asking

_WITHHELD = r"""(?P<label>(?:<with>|<and>(?=[ ]))[.:]?~(?:(?:is|ist|est|an?)[ ])?|(?:name|naam|nom)[ ])?
                (?:(?P<party><withheld>)|<secret>|(?(label)<not_known>|(?!)))"""


@dataclass(frozen=True)
class Secret(Span):
    may_be_the_price: bool


def take_secrets(line: Line) -> list[Secret]:
    found = []
    for match in line.find(_WITHHELD):
        is_party = bool(match["label"] or match["party"])
        is_in_a_name = not is_party and line.after(match.end(), "[ ](?:<trade>|<legal_form>)")
        if is_in_a_name or line.before(match.start(), r"<vessel>[.:]?~"):
            continue
        line.set_aside(*match.span())
        if not is_party and line.before(match.start(), r"<price>:?~(?:is[ ])?"):
            line.doubt(
                "price", f"{line.cite(*match.span())} is not an exact price. {line.example.price_hint}"
            )
        else:
            found.append(Secret(*match.span(), may_be_the_price=not is_party))
    # With nothing else in the text, it is said of a card that has its price.
    if any(line.find(r"\w")):
        for secret in (secret for secret in found if secret.may_be_the_price):
            text = f"{line.cite(secret.start, secret.end)} is not an exact price. {line.example.price_hint}"
            line.unless_priced.append(asking("price", text))
    return found


def is_withheld(line: Line, secrets: list[Secret]) -> bool:
    """Whether the secrets stand for the counterparty, in a line that names none."""
    meant = [secret for secret in secrets if not (secret.may_be_the_price and "price" in line.doubts)]
    for secret in meant:
        line.take_back(secret.start)
    return bool(meant)
