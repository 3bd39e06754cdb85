"""An assessment as JSON. Amounts are decimal strings, never floats."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any

from engine.assessment import Assessment, Entry, Price, Rate, Trade
from engine.exact import rounded
from engine.input_shares import input_shares
from engine.report import Report

if TYPE_CHECKING:  # `assess` prints JSON without loading the database's libraries
    from storage.history import Point
    from storage.publications import Publication

Json = dict[str, Any]


def for_subscribers(report: Report, assessment: Assessment, *, licensed: bool = False) -> Json:
    """The values of inputs that may be `licensed` are the operator's alone."""
    made = input_shares(report, assessment)
    figures: Json = {
        "report": report.id,
        "date": assessment.day.isoformat(),
        "stdev": amount(assessment.stdev),
        "total_volume": amount(assessment.total_volume.normalize()),
        "rates": [_rate(report, rate) for rate in assessment.rates],
        "outliers": [_outlier(report, price) for price in assessment.outlying_prices],
        "restated": [
            {**r.cell._asdict(), "cause": r.cause, "old": amount(r.old), "new": amount(r.new)}
            for r in assessment.restated
        ],
        "made_from": {
            "deals": made.deals,
            "quotes": made.quotes,
            "volume": amount(made.volume.normalize()),
            "corrected": made.corrected,
            "prices": [
                {"unit": u, "low": amount(low), "high": amount(high)}
                for u, (low, high) in made.prices.items()
            ],
            "percent": made.shares,
        },
        "inputs": [
            {
                "series": i.series,
                "date": i.day.isoformat(),
                "value": amount(i.value) if licensed or report.is_public(i.series) else None,
                "old": report.is_old(i.series, i.day, assessment.day),
            }
            for i in assessment.inputs
        ],
        "missing_inputs": list(assessment.missing_inputs),
        "averages": [
            {
                **a.cell._asdict(),
                "period": a.period,
                "figure": a.figure,
                "from": a.first.isoformat(),
                "value": amount(a.value),
                "days": a.days,
            }
            for a in assessment.averages
        ],
        "four_weeks": [
            {
                **s.cell._asdict(),
                "low": amount(s.low),
                "mean": amount(s.mean),
                "high": amount(s.high),
                "days": s.days,
            }
            for s in assessment.statistics
        ],
    }
    if report.shows.route_corrections:
        figures["route_corrections"] = [way.model_dump(mode="json") for way in report.corrections.routes]
    return figures


def for_operator(report: Report, assessment: Assessment) -> Json:
    """The subscriber's figures, and the deals' references and reported prices."""

    def priced(entry: Entry) -> Json:
        standard = _standard(report, entry)
        return {
            "ref": entry.ref,
            **entry.cell._asdict(),
            "price": amount(entry.reported),
            "standard_price": standard,
        }

    reasons = dict.fromkeys((exclusion.ref, exclusion.reason) for exclusion in assessment.excluded)
    return for_subscribers(report, assessment, licensed=True) | {
        "outliers": [
            *({**priced(entry), "reason": entry.outlier} for entry in assessment.outliers),
            *({"ref": None, **_outlier(report, price)} for price in assessment.far_indications),
        ],
        "excluded": [{"ref": ref, "reason": reason} for ref, reason in reasons],
        "held": list(assessment.held),
        "corrected": [{**priced(e), "steps": list(e.steps)} for e in assessment.entries if e.corrected],
    }


def imprint(publication: "Publication") -> Json:
    row, remarks = publication.row, publication.remarks
    cause = remarks.correction
    return {
        "revision": row.revision,
        "published_at": row.published_at.isoformat(),
        "late": row.late,
        "comment": remarks.comment or None,
        "notices": list(remarks.notices),
        "correction": cause and {"of": cause.day.isoformat(), "ground": cause.ground, "reason": cause.reason},
        "audit": str(publication.head),
    }


def point(item: "Point") -> Json:
    return {
        "date": item.day.isoformat(),
        **item.cell._asdict(),
        **{name: getattr(item, name) for name in ("unit", "basis", "deals", "low_liquidity", "revision")},
        **{name: amount(getattr(item, name)) for name in ("value", "change", "low", "high")},
        "volume": amount(item.volume.normalize()),
    }


def description(report: Report) -> Json:
    rows = [
        {
            **cell._asdict(),
            "unit": report.rows[cell].unit,
            "name": report.name_of(cell),
            "section": report.rows[cell].section,
            "derived": report.is_derived(cell),
        }
        for cell in report.cells
    ]
    return {"id": report.id, "title": report.title, "source": report.source, "rows": rows}


def amount(value: Decimal | None) -> str | None:
    return None if value is None else f"{value:f}"


def _standard(report: Report, entry: Entry) -> str | None:
    return amount(rounded(entry.price, report.rows[entry.cell].step))


def _outlier(report: Report, price: Price) -> Json:
    standard = amount(rounded(price.amount, report.rows[price.cell].step))
    return {**price.cell._asdict(), "price": standard, "reason": price.why}


def _rate(report: Report, rate: Rate) -> Json:
    figures = {
        **rate.cell._asdict(),
        "unit": rate.unit,
        "value": amount(rate.value),
        "change": amount(rate.change),
        "low": amount(rate.low),
        "high": amount(rate.high),
        "basis": rate.basis,
        "deals": rate.deals,
        "low_liquidity": rate.low_liquidity,
        "quotes": rate.quotes,
        "volume": amount(rate.volume.normalize()),
        "lowest_deal": _trade(rate.lowest),
        "highest_deal": _trade(rate.highest),
        "last_traded": rate.last_traded and rate.last_traded.isoformat(),
    }
    if rate.year:
        figures["year"] = rate.year
    if report.range.mid:
        figures["mid"] = amount(rate.mid)
    if report.survey:
        figures["indications"] = rate.indications
    if rate.missing:
        figures["missing"] = list(rate.missing)
    if report.shows.last_quote:
        figures["last_quote"] = rate.latest and amount(rate.latest.price)
        figures["last_quote_at"] = rate.latest and rate.latest.at.astimezone(report.schedule.zone).isoformat()
    return figures


def _trade(trade: Trade | None) -> Json | None:
    if trade is None:
        return None
    return {"price": amount(trade.price), "quantity": amount(trade.quantity.normalize())}
