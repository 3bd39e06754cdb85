"""Where each part falls on the pages. Nothing is drawn, so trying a layout is cheap."""

from collections import deque
from collections.abc import Iterable

from reportlab.lib.pagesizes import A4
from reportlab.platypus import Flowable

from notifiers.documents.pdf.grid import Grid
from notifiers.documents.pdf.typeset import WIDTH

TOP, BOTTOM = A4[1] - 30, 45

Page = list[tuple[Flowable, float]]  # each with the height of its lower edge


def paginate(story: Iterable[Flowable]) -> list[Page]:
    pages: list[Page] = [[]]
    waiting = deque(story)
    while waiting:
        part, page, top = waiting.popleft(), pages[-1], TOP
        if page:
            above, edge = page[-1]
            top = edge - max(above.getSpaceAfter(), part.getSpaceBefore())
        _, height = part.wrap(WIDTH, top - BOTTOM)
        if height <= top - BOTTOM:
            page.append((part, top - height))
            continue
        if pieces := part.split(WIDTH, top - BOTTOM):
            first, *rest = pieces
            page.append((first, top - first.wrap(WIDTH, top - BOTTOM)[1]))
            waiting.extendleft(reversed(rest))
        elif all(_leads(placed) for placed, _ in page):
            page.append((part, top - height))  # no other page would have more room
            continue
        else:
            waiting.appendleft(part)
            while _leads(page[-1][0]):
                waiting.appendleft(page.pop()[0])
        pages.append([])
        if isinstance(opening := waiting[0], Grid):
            waiting.extendleft(opening.reminder())
    return pages


def _leads(part: Flowable) -> bool:
    """Whether the part must stay with the next, and so cannot end a page."""
    return bool(part.getKeepWithNext())  # type: ignore[no-untyped-call]
