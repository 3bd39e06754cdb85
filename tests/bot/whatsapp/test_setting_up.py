"""The settings, the panel's column, `doctor` and the templates' command."""

import pytest

from bot.desk.subscribers.subscriptions import read_chat
from bot.reading.files import read_panel
from bot.settings import load_settings
from engine.errors import BadInput
from tests.servers.whatsapp import WhatsAppServer


def number(cell):
    [row] = read_panel(f'company,whatsapp\nLyra,"{cell}"\n'.encode()).whole("panel")
    return row.ids["whatsapp"]


@pytest.mark.parametrize(
    "cell",
    [
        "+31 6 1234 5678",
        "0031 6-12345678",
        "+31 (0)6 12 34 56 78",
        "31612345678.0",
        "'+31612345678",
        "\u202a+31\u00a06\u201112345678\u202c",
    ],
)
def test_a_number_is_read_however_it_is_written(cell):
    assert number(cell) == read_chat(f"whatsapp:{cell}").id == "31612345678"


@pytest.mark.parametrize("cell", ["06 12345678", "612345678", "3.16123E+10", "+31612345678 / +31687654321"])
def test_a_number_that_could_be_a_strangers_is_refused(cell):
    with pytest.raises(BadInput, match=r"country code|lost digits"):
        number(cell)


def test_the_four_settings_go_together(server):
    for name in ("WHATSAPP_TOKEN", "WHATSAPP_PHONE_ID", "WHATSAPP_APP_SECRET", "WHATSAPP_VERIFY_TOKEN"):
        with pytest.raises(BadInput, match=f"but {name} is not"):
            load_settings(server.env | {name: ""})
    assert len(load_settings(server.env).secrets) == 3


def test_an_operator_submits_the_templates_and_doctor_checks_everything(ara, cli, monkeypatch):
    assert "not switched on" in cli("whatsapp", "templates", status=2)
    with WhatsAppServer(approved=False) as server:
        for name, value in (server.env | {"FREIGHTDESK_REPORTS": "ara-cpp"}).items():
            monkeypatch.setenv(name, value)
        assert cli("whatsapp", "templates", status=1).count("is not submitted") == 4
        for _ in range(2):
            assert cli("whatsapp", "templates", "--submit").count("waits for Meta's review") == 4
        for (name, _), template in server.api.templates.items():
            template[0] = "REJECTED" if name == "freightdesk_post" else "APPROVED"
        server.api.blocked = True
        faults = [line for line in cli("doctor", status=1).splitlines() if "WhatsApp" in line]
        assert faults == [
            "fault  Meta lets nothing be sent on WhatsApp (WABA). The payment method has failed. Add another.",
            "fault  The WhatsApp template freightdesk_post is rejected. Ask for a review in WhatsApp Manager.",
        ]

        monkeypatch.setenv("WHATSAPP_PHONE_ID", "31105550100")
        assert "Copy the phone number ID, not the number" in cli("whatsapp", "templates", status=2)
        server.api.token = "another"
        said = cli("doctor", status=1)
        assert "Meta refused WHATSAPP_TOKEN" in said
        assert server.env["WHATSAPP_TOKEN"] not in said
    assert (server.violations, server.api.bodies) == ([], [])
