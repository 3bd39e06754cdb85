"""An invented afternoon on the ARA barges: thirty deals, of which five are flagged."""

from datetime import timedelta

LAST = {
    "cross-harbour": 2.50,
    "rotterdam-amsterdam": 3.45,
    "rotterdam-antwerp": 3.50,
    "antwerp-amsterdam": 4.55,
    "flushing-antwerp": 3.75,
    "flushing-rotterdam": 4.10,
    "flushing-amsterdam": 4.90,
    "flushing-ghent": 3.70,
    "ghent-antwerp": 4.00,
    "ghent-rotterdam": 4.45,
    "ghent-amsterdam": 5.10,
}
PLAIN = {
    "gasoil,Rotterdam,Rotterdam": "2.45 2.50 2.50 2.55",
    "gasoil,Rotterdam,Amsterdam": "3.45 3.50 3.55 3.50",
    "gasoil,Rotterdam,Antwerp": "3.50 3.55 3.60 3.55 3.65 3.55 3.60",
    "gasoil,Antwerp,Amsterdam": "4.50 4.60 4.45",
    "gasoline,Rotterdam,Antwerp": "3.00 3.05 2.95 3.10",
    "gasoline,Rotterdam,Amsterdam": "2.90 2.95 3.00",
}
COMPANIES = ("Aldebaran", "Bootes", "Cygnus", "Draco", "Eridanus")


def play(office):
    """Leaves the clock at 16:08, and gives the references of the flagged deals."""
    levels = (
        f"{route},{product},{value - less:.2f}"
        for route, value in LAST.items()
        for product, less in (("middle-distillates", 0), ("light-ends", 0.5))
    )
    office.start_from("ara-cpp", *levels)
    office.set_clock("15:30")
    plain = [(voyage, price) for voyage, prices in PLAIN.items() for price in prices.split()]
    office.load(
        "\n".join(
            f"A{101 + n},{(office.now - timedelta(minutes=n * 37 % 290)).isoformat()},{COMPANIES[n % 5]},"
            f"{COMPANIES[(n + 2) % 5]},confirmed,{voyage},{2000 + 50 * n},{price},EUR/t,2025-01-17"
            for n, (voyage, price) in enumerate(plain)
        )
    )
    refs = {"high": office.aldebaran.report("3000t gasoil Rotterdam-Antwerp 4.90 load 18/01 with Bootes")}
    office.set_clock("15:41")
    refs["disputed"] = office.cygnus.report("2600t gasoil Antwerp-Amsterdam 4.70 load 19/01 with Draco")
    office.draco.say(f"dispute {refs['disputed']} We fixed at 4.60")
    office.set_clock("15:50")
    refs["typo"] = office.draco.report("2400t gasoline Rotterdam-Antwerp 30.5 load 18/01 with Cygnus")
    office.set_clock("15:57")
    refs["challenged"] = office.bootes.report("3500t gasoil Ghent-Antwerp 4.20 load 17/01 with Draco")
    office.cygnus.say("challenge gasoil Ghent-Antwerp 4.20: that barge is still in the yard")
    office.set_clock("16:05")
    refs["low"] = office.cygnus.report("2200t gasoil Rotterdam-Amsterdam 2.70 load 20/01 with Bootes")
    office.set_clock("16:08")
    return refs
