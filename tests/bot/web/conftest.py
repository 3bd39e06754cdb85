import threading

import httpx
import pytest
import uvicorn

from bot.service import Service
from bot.web.server import application, listen
from tests.end_to_end.site import eventually
from tests.office import LINE

COMMENT = "=1+1 <b>Tight</b> <!channel> <script>alert(1)</script>"
PLANTED = ("Aldebaran", "Bootes", "Zephyrine", "Firm ", "Owner ")


@pytest.fixture
def market(office):
    """Three days, with an outlier and a comment on the first, which was then corrected."""
    office.market(*["3.50"] * 7, "3.60")
    office.market("27.00", voyage="gasoil,Rotterdam,Karlsruhe")
    office.aldebaran.report(f"{LINE.replace('3.55', '4.90')} vessel Zephyrine")
    office.editor.say(f"comment ara-cpp {COMMENT}")
    office.at("2025-01-16 16:31")
    office.editor.say("correct ara-cpp 14/1 calculation set rotterdam-antwerp gasoil 3.52: A wrong sum.")
    office.editor.tap("Publish correction")
    return office


@pytest.fixture
def serve_office(office):
    """The real HTTP server, over the desk as it is set up at the time."""
    running = []

    def start(*, secure=False):
        listening = listen("127.0.0.1", 0)
        app = application(Service(office.database, office.agency, []), secure=secure)
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, lifespan="off", ws="none"))
        thread = threading.Thread(target=server.run, args=([listening],))
        thread.start()
        client = httpx.Client(base_url=f"http://127.0.0.1:{listening.getsockname()[1]}", timeout=120)
        running.append((server, thread, client))
        eventually(lambda: server.started)
        return client

    yield start
    for server, thread, client in running:
        client.close()
        server.should_exit = True
        thread.join()


@pytest.fixture
def serve(market, serve_office):
    return serve_office


@pytest.fixture
def web(serve_office):
    return serve_office()


@pytest.fixture
def key(market, cli):
    cli("grant", "Lyra Energy", "ara-cpp")
    return cli("keys", "create", "Lyra Energy").strip()


@pytest.fixture
def api(serve, key):
    client = serve()
    client.headers["Authorization"] = f"Bearer {key}"
    return client
