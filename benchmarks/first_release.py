"""A shipped report as the first release calculated it, for the benchmarks to compare with."""

from engine.report import Report
from engine.rules import Deviation, Worldscale


def first_release(report: Report) -> Report:
    """Switches off the safeguards that came later. Ports that were added later stay: no benchmark names them."""
    outliers = report.outliers
    if isinstance(outliers, Deviation):
        outliers = outliers.model_copy(update={"spare_percent": None})
    return changed(
        report,
        far=None,
        differentials=False,
        outliers=outliers,
        worldscale=Worldscale(),
        eligibility=report.eligibility.model_copy(update={"latest_quotes": False, "held_over": False}),
        fallback=report.fallback.model_copy(update={"verified": False, "lump_sum_step": None}),
        range=report.range.model_copy(update={"above_zero": False}),
        routes=tuple(route.model_copy(update={"family": None}) for route in report.routes),
        products=tuple(group.model_copy(update={"family": None}) for group in report.products),
    )


def changed(report: Report, **keys: object) -> Report:
    """`model_copy` would keep the rows and families that the report has cached."""
    return Report.model_construct(**{key: getattr(report, key) for key in Report.model_fields} | keys)
