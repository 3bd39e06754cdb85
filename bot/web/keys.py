"""The page on which a subscriber makes and revokes their own API keys. A key cannot open it, only a link can."""

from fastapi import APIRouter, Request, Response

from bot.desk.desk import Desk
from bot.desk.subscribers import keys
from bot.web.readers import Visit
from bot.web.sign_in import Posted, Visitors
from engine.errors import BadInput


def routes(visitors: Visitors) -> APIRouter:
    router = APIRouter(prefix="/keys", include_in_schema=False)

    def shown(request: Request, desk: Desk, new: str = "", error: str = "") -> Response:
        visit = Visit(desk, request.cookies[visitors.cookie])
        return visit.page(
            "keys.html", 400 if error else 200, keys=keys.own(desk), new=new, error=error, desk=desk
        )

    @router.get("")
    def listing(request: Request) -> Response:
        with visitors.reading(request) as desk:
            return shown(request, desk)

    @router.post("")
    def change(request: Request, form: Posted) -> Response:
        """A new key is in this answer and nowhere else."""
        with visitors.acting(request, form) as desk:
            try:
                if "revoke" in form:
                    keys.revoke_own(desk, form["revoke"])
                    return shown(request, desk)
                return shown(request, desk, new=keys.create_own(desk))
            except BadInput as refusal:
                return shown(request, desk, error=str(refusal))

    return router
