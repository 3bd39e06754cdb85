"""An assessment as JSON, in the shape that `schema` declares. Amounts are decimal strings, never floats."""

from datetime import date
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from engine.assessment import Assessment, Entry, Price, Rate, Trade
from engine.exact import rounded
from engine.input_shares import input_shares
from engine.report import Report
from engine.revision import Correction
from engine.settlement import Settlement
from notifiers import schema

if TYPE_CHECKING:  # `assess` prints JSON without loading the database's libraries
    from storage.corrections import Change, Revised
    from storage.history import Point
    from storage.publications import Publication

Json = dict[str, Any]


def for_subscribers(report: Report, assessment: Assessment, *, licensed: bool = False) -> Json:
    """Inputs that may be under licence have no value here, unless `licensed` is set for the operator."""
    figures = _filled(
        schema.Publication,
        report=report.id,
        date=assessment.day,
        stdev=assessment.stdev,
        total_volume=assessment.total_volume.normalize(),
        rates=[_rate(report, rate) for rate in assessment.rates],
        outliers=[_outlier(report, price) for price in assessment.outlying_prices],
        restated=[_filled(schema.Restatement, each) for each in assessment.restated],
        made_from=_made_from(report, assessment),
        inputs=[
            _filled(
                schema.Input,
                each,
                date=each.day,
                value=each.value if licensed or report.is_public(each.series) else None,
                old=report.is_old(each.series, each.day, assessment.day),
            )
            for each in assessment.inputs
        ],
        missing_inputs=assessment.missing_inputs,
        averages=[_filled(schema.Average, each) for each in assessment.averages],
        four_weeks=[_filled(schema.FourWeeks, each) for each in assessment.statistics],
    )
    if report.shows.route_corrections:
        figures["route_corrections"] = [way.model_dump(mode="json") for way in report.corrections.routes]
    return figures


def for_operator(report: Report, assessment: Assessment) -> Json:
    """The subscriber's figures, and the deals' references and reported prices."""

    def priced(entry: Entry) -> Json:
        standard = rounded(entry.price, report.rows[entry.cell].step)
        prices = {"price": amount(entry.reported), "standard_price": amount(standard)}
        return {"ref": entry.ref, **entry.cell._asdict(), **prices}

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
    """The fields that a publication has beyond its assessment."""
    row, remarks = publication.row, publication.remarks
    return _filled(
        schema.Publication,
        revision=row.revision,
        published_at=row.published_at,
        late=row.late,
        comment=remarks.comment or None,
        notices=remarks.notices,
        correction=_correction(remarks.correction),
        audit=str(publication.head),
    )


def point(item: "Point", report: str | None = None) -> Json:
    """Given its report's id, the point has its code too."""
    code = {"code": item.cell.code(report)} if report else {}
    return _filled(schema.Point, item, date=item.day, volume=item.volume.normalize(), **code)


def revised(report: str, day: "Revised") -> Json:
    return _filled(
        schema.Revised,
        day,
        date=day.day,
        published_at=day.at,
        imported=day.revision is None,
        correction=_correction(day.cause),
        rates=[_change(report, change) for change in day.changes],
    )


def settlement(found: Settlement, notes: list[str]) -> Json:
    contract, (first, last) = found.contract, found.span
    return _filled(
        schema.Settlement,
        contract,
        code=contract.cell.code(contract.report),
        unit=found.unit,
        first=first,
        last=last,
        average=found.average,
        price=found.price,
        measure=found.measure or None,
        total=found.total,
        final=found.final,
        imported=bool(found.imported),
        days=[_filled(schema.SettledDay, value, date=value.day) for value in found.values],
        missing=[_filled(schema.MissingDay, date=day, reason=gap) for day, gap in found.gaps.items()],
        notes=notes,
    )


def description(report: Report) -> Json:
    rows = []
    for cell in report.cells:
        row, name, derived = report.rows[cell], report.name_of(cell), report.is_derived(cell)
        rows.append(
            _filled(
                schema.Row, row, code=cell.code(report.id), name=name, section=row.section, derived=derived
            )
        )
    return _filled(schema.Report, report, rows=rows)


def amount(value: Decimal | None) -> str | None:
    return None if value is None else f"{value:f}"


def _correction(cause: Correction | None) -> Json | None:
    return _filled(schema.Correction, cause, of=cause.day) if cause else None


def _change(report: str, change: "Change") -> Json:
    old, new = (item and _filled(schema.Level, item) for item in change)
    either = next(filter(None, change))
    return _filled(schema.Change, either, code=either.cell.code(report), old=old, new=new)


def _made_from(report: Report, assessment: Assessment) -> Json:
    made = input_shares(report, assessment)
    prices = [
        _filled(schema.Prices, unit=unit, low=low, high=high) for unit, (low, high) in made.prices.items()
    ]
    volume = made.volume.normalize()
    return _filled(
        schema.MadeFrom, made, volume=volume, corrected=made.corrected, prices=prices, percent=made.shares
    )


def _outlier(report: Report, price: Price) -> Json:
    standard = rounded(price.amount, report.rows[price.cell].step)
    return _filled(schema.Outlier, price, price=standard, reason=price.why)


def _rate(report: Report, rate: Rate) -> Json:
    optional: Json = {"code": rate.cell.code(report.id), "last_traded": rate.last_traded}
    if rate.year:
        optional["year"] = rate.year
    if rate.judgement_basis:
        optional["judgement_basis"] = rate.judgement_basis
    if report.range.mid:
        optional["mid"] = rate.mid
    if report.survey:
        optional["indications"] = rate.indications
    if rate.missing:
        optional["missing"] = rate.missing
    if report.shows.last_quote:
        optional["last_quote"] = rate.latest and rate.latest.price
        optional["last_quote_at"] = rate.latest and rate.latest.at.astimezone(report.schedule.zone)
    ends = {"lowest_deal": _trade(rate.lowest), "highest_deal": _trade(rate.highest)}
    return _filled(schema.Rate, rate, volume=rate.volume.normalize(), **ends, **optional)


def _trade(trade: Trade | None) -> Json | None:
    return _filled(schema.Trade, trade, quantity=trade.quantity.normalize()) if trade else None


def _filled(shape: type[BaseModel], source: Any = None, /, **given: object) -> Json:
    """A shape's required fields from the source's attributes of the same names, and then the given fields."""
    keys, required = _fields(shape)
    values = source.cell._asdict() if "route" in keys else {}
    values |= {
        name: getattr(source, name) for name in required if name not in given and hasattr(source, name)
    }
    return {keys[name]: _as_json(value) for name, value in (values | given).items()}


@cache
def _fields(shape: type[BaseModel]) -> tuple[dict[str, str], list[str]]:
    """Each field's key in the JSON, and the names of the required fields."""
    fields = shape.model_fields
    keys = {name: field.alias or name for name, field in fields.items()}
    return keys, [name for name, field in fields.items() if field.is_required()]


def _as_json(value: object) -> object:
    if isinstance(value, Decimal):
        return amount(value)
    if isinstance(value, date):
        return value.isoformat()
    return list(value) if isinstance(value, tuple) else value
