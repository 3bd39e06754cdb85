"""`invite` and `panel` keep the panel's companies and people."""

from typing import Annotated

import typer

from bot.cli.common import TableFile, app, group, open_desk, read_file
from bot.platforms.registry import CHAT_PLATFORMS
from bot.reading.files import read_panel
from engine.errors import BadInput
from notifiers import words

app.add_typer(panel := group("Companies and their people."), name="panel")
Name = Annotated[str, typer.Argument(help="A company, a person, or # and a person's number.")]


@app.command()
def invite(
    role: Annotated[str, typer.Argument(help="admin, editor, auditor, member or subscriber")],
    name: Annotated[str | None, typer.Argument(help="The person's name.")] = None,
    company: Annotated[
        str | None, typer.Option(help="Needed for a member. For an editor, their own, or none.")
    ] = None,
    group: Annotated[str | None, typer.Option(help="The company's group.")] = None,
) -> None:
    """Make a code that lets one person in. This is how the first admin joins."""
    from bot.desk.panel import membership
    from storage.tables import Role

    if (role := role.lower()) not in tuple(Role):
        raise BadInput(f'"{role}" is not a role. Use {words.listed(list(Role), "or")}.')
    with open_desk(changing=True) as desk:
        code = membership.invite(desk, Role(role), company=company, group=group, name=name)
    print(f"Within {membership.INVITATION_LASTS.days} days, the new {role} sends the bot one of these:")
    for spec in CHAT_PLATFORMS:
        print(f"  on {spec.name.title():<9} {spec.start_command} {code}")


@panel.command("import")
def import_panel(
    file: TableFile,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and change nothing.")
    ] = False,
    remove_absent: Annotated[
        bool, typer.Option("--remove-absent", help="Remove the companies and people that the file lacks.")
    ] = False,
) -> None:
    """Add or update companies and people."""
    from bot.desk.panel import membership

    rows = read_file(file, read_panel)
    with open_desk(changing=True) as desk:
        changes = membership.import_panel(desk, rows, remove_absent=remove_absent, dry_run=dry_run)
    absent = "Removed" if remove_absent else "On the panel, but not in the file"
    for title, lines in (("Added", changes.added), ("Changed", changes.changed), (absent, changes.absent)):
        if lines:
            print("\n  ".join([f"{title}{' (dry run)' if dry_run else ''}:", *lines]))
    if changes.absent and not remove_absent:
        print("They keep their access. To end it, add --remove-absent, or run: freightdesk panel remove NAME")
    companies = words.some(len({row.company for row in rows if row.company}), "company", "companies")
    people = words.some(sum(row.is_person for row in rows), "person", "people")
    print("This was a dry run, so nothing was changed." if dry_run else f"Stored {companies} and {people}.")


@panel.command("list")
def list_panel() -> None:
    """Show the companies, people and subscriptions."""
    from bot.desk.panel import membership

    with open_desk() as desk:
        print("\n".join(membership.roster(desk)) or "The panel is empty.")


@panel.command()
def rename(name: Name, new_name: Annotated[str, typer.Argument(help="The name from now on.")]) -> None:
    """Rename a company or a person."""
    from bot.desk.panel import membership

    with open_desk(changing=True) as desk:
        done = membership.rename(desk, name, new_name)
    print(done)


@panel.command()
def move(
    name: Name,
    to: Annotated[str, typer.Argument(help="A person's new company, a company's new group, or none.")],
) -> None:
    """Move a person to a company, or a company to a group."""
    from bot.desk.panel import membership

    with open_desk(changing=True) as desk:
        done = membership.move(desk, name, to)
    print(done)


@panel.command()
def remove(name: Name) -> None:
    """Remove a person, or a company with its people."""
    from bot.desk.panel import membership

    with open_desk(changing=True) as desk:
        done = membership.remove(desk, name)
    print(done)
