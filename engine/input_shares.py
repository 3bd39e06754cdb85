"""What a publication was made from, in figures that name nobody."""

from dataclasses import dataclass
from decimal import Decimal

from engine.assessment import Assessment, Basis
from engine.deal import Kind, Status
from engine.liquidity import count, volume
from engine.report import Report

ESTIMATED = (Basis.INDICATIONS, Basis.RELATED_ROUTES, Basis.CARRIED, Basis.JUDGEMENT)


@dataclass(frozen=True)
class InputShares:
    confirmed: int  # by a counterparty, or approved by an editor
    one_sided: int
    quotes: int
    estimates: int  # assessed cells whose value rests on no deal or quote
    volume: Decimal
    corrected: int
    prices: dict[str, tuple[Decimal, Decimal]]

    @property
    def deals(self) -> int:
        return self.confirmed + self.one_sided

    @property
    def shares(self) -> dict[str, int]:
        """Whole percentages that add up to 100: the largest remainders are rounded up."""
        counts = {
            "confirmed": self.confirmed,
            "one_sided": self.one_sided,
            "quotes": self.quotes,
            "estimates": self.estimates,
        }
        if not (whole := sum(counts.values())):
            return counts
        shares = {name: 100 * part // whole for name, part in counts.items()}
        for name in sorted(counts, key=lambda n: -(100 * counts[n] % whole))[: 100 - sum(shares.values())]:
            shares[name] += 1
        return shares


def input_shares(report: Report, assessment: Assessment) -> InputShares:
    deals = [deal for cell in assessment.used().values() for deal in cell]
    confirmed = count(deal for deal in deals if deal.status is not Status.UNCONFIRMED)
    prices: dict[str, list[Decimal]] = {}
    for rate in assessment.rates:
        if rate.lowest and rate.highest:
            prices.setdefault(rate.unit, []).extend((rate.lowest.price, rate.highest.price))
    return InputShares(
        confirmed=confirmed,
        one_sided=count(deals) - confirmed,
        quotes=count(
            entry for entry in assessment.entries if entry.kind is not Kind.DEAL and not entry.outlier
        ),
        estimates=sum(
            rate.basis in ESTIMATED and not report.is_derived(rate.cell) for rate in assessment.rates
        ),
        volume=volume(deals),
        corrected=sum(entry.corrected for entry in assessment.entries),
        prices={unit: (min(ends), max(ends)) for unit, ends in prices.items()},
    )
