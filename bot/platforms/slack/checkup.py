"""What is wrong with the Slack set-up, in words. Nothing here sends a message."""

import asyncio
from collections import defaultdict
from collections.abc import Sequence

from bot.platforms.slack.installing import NEEDED_SCOPES
from bot.platforms.slack.outages import APP_TOKEN_FIX, BOT_TOKEN_FIX, refusal_text
from bot.platforms.slack.workspaces import INSTALL_FIX, NotInstalled, Workspaces
from notifiers.sender import SendError
from notifiers.slack import FIXES, OWN, SlackRefusal, is_user, split_id
from storage.installations import Installations


async def problems(
    workspaces: Workspaces, installations: Installations, app_token: str | None, chats: Sequence[str]
) -> list[str]:
    installed = [row.workspace for row in await asyncio.to_thread(installations.live)]
    wanted: defaultdict[str, list[str]] = defaultdict(list, {name: [] for name in (OWN, *installed)})
    for chat in dict.fromkeys([*chats, *await asyncio.to_thread(installations.people)]):
        wanted[split_id(chat)[0]].append(chat)
    found = await asyncio.gather(
        _app_token(workspaces, app_token), *(_workspace(workspaces, *each) for each in wanted.items())
    )
    return list(dict.fromkeys(problem for some in found for problem in some))


async def _app_token(workspaces: Workspaces, app_token: str | None) -> list[str]:
    if app_token:
        try:
            async with workspaces.calling(OWN) as client:
                # Only an address: connecting to it would take events from the running desk.
                await client.apps_connections_open(app_token=app_token)
        except SendError as error:
            return [_token_problem(error, APP_TOKEN_FIX)]
    return []


async def _workspace(workspaces: Workspaces, workspace: str, chats: Sequence[str]) -> list[str]:
    try:
        async with workspaces.calling(workspace) as client:
            answer = await client.auth_test()
    except NotInstalled as error:
        return [f"{error} Until then, nothing reaches {', '.join(chats) or 'it'}."]
    except SendError as error:
        if workspace == OWN:
            return [_token_problem(error, BOT_TOKEN_FIX)]
        return [f"Slack workspace {workspace} could not be checked. {error}"]
    found = []
    granted = {name.lower(): value for name, value in answer.headers.items()}.get("x-oauth-scopes", "")
    if missing := sorted(NEEDED_SCOPES - set(granted.replace(",", " ").split())):
        fix = FIXES["missing_scope"] if workspace == OWN else INSTALL_FIX
        found.append(f"In Slack workspace {answer['team_id']}, the app lacks {', '.join(missing)}. {fix}")
    for chat in chats:
        if not is_user(chat) and (problem := await _channel(workspaces, chat)):
            found.append(problem)
    return found


async def _channel(workspaces: Workspaces, chat: str) -> str | None:
    workspace, local = split_id(chat)
    try:
        async with workspaces.calling(workspace) as client:
            channel = (await client.conversations_info(channel=local))["channel"]
    except SendError as error:
        return f"Slack channel {chat} could not be checked. {error}"
    if channel.get("is_archived"):
        return f"Slack channel {chat} is archived. {FIXES['is_archived']}"
    if not channel.get("is_member"):
        return f"The app is not in Slack channel {chat}. {FIXES['not_in_channel']}"
    return None


def _token_problem(error: SendError, fix: str) -> str:
    if isinstance(error, SlackRefusal) and error.refuses_token:
        return refusal_text(error.code, fix)
    return f"{error} Check the network and SLACK_API_URL, and try again."
