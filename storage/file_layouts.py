"""What a company has said about the columns of its files, and the file that a person sent last."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from storage import audit, codec, facts
from storage.database import Tx


@dataclass(frozen=True)
class FileLayout:
    labels: tuple[str, ...] = ()  # the headings of the file that it was given for
    columns: dict[str, str] = field(default_factory=dict)  # by heading
    constants: dict[str, str] = field(default_factory=dict)  # by column
    absent: tuple[str, ...] = ()  # columns that such a file does not have
    day_first: bool | None = None

    @property
    def says_anything(self) -> bool:
        return self != FileLayout(self.labels)


@dataclass(frozen=True)
class LastFile:
    company_key: str
    name: str
    sha256: str  # of its table as CSV
    layout: FileLayout
    batch: int | None = None  # the drafts that were made from it

    @property
    def token(self) -> str:
        return self.sha256[:8]


def of_company(tx: Tx, key: str) -> list[FileLayout]:
    """The latest comes first."""
    return codec.load(dict[str, list[FileLayout]], facts.get(tx, f"layouts:{key}") or "{}").get("layouts", [])


def store(tx: Tx, key: str, layouts: Sequence[FileLayout]) -> None:
    if list(layouts) != of_company(tx, key):
        facts.put(tx, f"layouts:{key}", codec.dump({"layouts": list(layouts)}))
        audit.record(tx, "file_layouts", {"company": key, "layouts": list(map(codec.dump, layouts))})


def last_file(tx: Tx, person_id: int) -> LastFile | None:
    text = facts.get(tx, f"file:{person_id}")
    return codec.load(LastFile, text) if text else None


def note_last_file(tx: Tx, person_id: int, file: LastFile) -> None:
    facts.put(tx, f"file:{person_id}", codec.dump(file))
