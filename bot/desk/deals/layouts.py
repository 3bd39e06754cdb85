"""A company says once which column of its files is which, and the desk remembers that for all its people."""

from collections.abc import Sequence
from dataclasses import replace

from bot.desk import access
from bot.desk.desk import Desk
from bot.reading.files.header import same
from storage import file_layouts, files
from storage.file_layouts import FileLayout, LastFile

MOST_KEPT = 10  # for a company


def remembered(desk: Desk) -> list[FileLayout]:
    """The company's layouts, the latest first. Those from before it was renamed count too."""
    return [layout for key in _keys(desk) for layout in file_layouts.of_company(desk.tx, key)]


def fitting(desk: Desk, labels: Sequence[str]) -> FileLayout:
    """The layout whose headings the file has, in any order. It may have gained a column since."""
    fits = (layout for layout in remembered(desk) if _has_all(labels, layout.labels))
    best = max(fits, key=lambda layout: len(layout.labels), default=FileLayout())
    is_unchanged = len(best.labels) == len(labels)
    # A new column may hold what the earlier files lacked.
    kept = best if is_unchanged else replace(best, constants={}, absent=())
    return replace(kept, labels=tuple(labels))


def remember(desk: Desk, layout: FileLayout) -> None:
    others = [each for each in remembered(desk) if not _are_the_same(each.labels, layout.labels)]
    _store(desk, [layout, *others][:MOST_KEPT])


def forget(desk: Desk) -> None:
    _store(desk, [])
    if file := last_file(desk):
        note(desk, replace(file, layout=FileLayout(file.layout.labels)))


def hold(desk: Desk, name: str, table: bytes, layout: FileLayout) -> LastFile:
    """Keeps the file, so that an answer about its columns needs no second upload."""
    return LastFile(access.member(desk)[1].key, name, files.put(desk.tx, table), layout)


def note(desk: Desk, file: LastFile) -> None:
    file_layouts.note_last_file(desk.tx, access.member(desk)[0].id, file)


def last_file(desk: Desk) -> LastFile | None:
    """Someone who has moved to another company no longer sees it."""
    file = file_layouts.last_file(desk.tx, access.member(desk)[0].id)
    return file if file and file.company_key in _keys(desk) else None


def _store(desk: Desk, layouts: Sequence[FileLayout]) -> None:
    current, *former = _keys(desk)
    file_layouts.store(desk.tx, current, layouts)
    for key in former:
        file_layouts.store(desk.tx, key, [])


def _keys(desk: Desk) -> list[str]:
    key = access.member(desk)[1].key
    return list(dict.fromkeys([key, *desk.names.all_keys(key)]))


def _has_all(labels: Sequence[str], wanted: Sequence[str]) -> bool:
    return all(any(same(label, each) for label in labels) for each in wanted)


def _are_the_same(labels: Sequence[str], others: Sequence[str]) -> bool:
    return len(labels) == len(others) and _has_all(labels, others)
