from tests.engine.tables import DAY, assessed, prices

LAST = {"frankfurt gasoil": "20", "florsheim gasoil": "19.50", "duisburg gasoil": "10"}


def test_ara_has_three_rates_for_all_products_and_a_differential():
    table = """
        load,discharge,product,price
        Rotterdam,Amsterdam,gasoil,3.00
        Antwerp,Rotterdam,gasoline,3.25
        Antwerp,Amsterdam,gasoil,4.00
    """
    found = assessed("ara-survey", table, last={"antwerp-amsterdam": "3.80", "cross-harbour": "2"})
    assert {rate["route"]: rate["value"] for rate in found["rates"]} == {
        "rotterdam-amsterdam-antwerp": "3.13",
        "antwerp-amsterdam": "4.00",
        "cross-harbour": "2.20",
        "antwerp-amsterdam-differential": "0.87",  # of the published rates, not 4 − 3.125
    }


def test_a_survey_removes_only_far_prices():
    assert assessed("rhine-survey", prices(*[10] * 6, "11.75")).row("duisburg") == ("10.25", "deals")
    assert assessed("rhine-survey", prices(*[10] * 6, 80)).row("duisburg") == ("10.00", "deals")


def test_gasoline_is_a_euro_over_gasoil_and_converted_for_basel():
    table = "discharge,product,price,unit\nDuisburg,gasoline,12\nDuisburg,gasoil,10\nBasel,gasoil,30,CHF/t"
    found = assessed("rhine-survey", table, inputs=f"{DAY},EURCHF,0.9350")
    assert found.row("duisburg gasoil", "value", "low", "high") == ("10.50", "10.00", "11.00")
    assert found.row("duisburg gasoline", "value", "low", "high") == ("11.50", "11.00", "12.00")
    assert found.row("basel gasoline") == ("30.94", "deals")  # 30.935
    assert assessed("rhine-survey", table).row("basel gasoline") == (None, "none")


def test_florsheim_keeps_its_distance_to_frankfurt_until_it_trades():
    found = assessed("rhine-survey", prices(24, discharge="Frankfurt"), last=LAST)
    assert found.row("florsheim gasoil") == ("23.50", "related-routes")  # not 19.50 × 1.2
    assert found.row("duisburg gasoil") == ("12.00", "related-routes")
    assert found.row("florsheim-differential", "value") == ("-0.50",)
    found = assessed("rhine-survey", "discharge,price\nFrankfurt,24\nFlörsheim,23", last=LAST)
    assert found.row("florsheim-differential", "value") == ("-1.00",)


def test_a_differential_never_takes_a_rate_below_zero():
    last = {"frankfurt gasoil": "100", "florsheim gasoil": "80"}
    found = assessed("rhine-survey", prices(15, discharge="Frankfurt", status="approved"), last=last)
    assert found.row("frankfurt gasoil") == ("15.00", "deals")
    assert found.row("florsheim gasoil") == ("12.00", "related-routes")  # 80 × 15 / 100, not 15 − 20
