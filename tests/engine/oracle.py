"""A second, plain implementation of the barge rules, written apart from the engine and sharing no code."""

from collections import Counter, namedtuple
from decimal import Context
from fractions import Fraction as F
from math import floor
from statistics import mean, median

# `options` holds (route, price, currency); a route or product of None is not one of the report's.
Record = namedtuple("Record", "ref kind reporter counterparty status product quantity days_ahead options")
Price = namedtuple("Price", "record cell price status")
Day = namedtuple("Day", "rates stdev total_volume outliers excluded")

GASOLINE = {"duisburg": "0.55", "dortmund": "0.55", "cologne": "0.55", "basel": "1.50"}
SIZES = {"ara-cpp": (2000, 10**9), "ara-dpp": (3000, 6000)}
NO_VALUE = {"basis": "none", "deals": 0, "low_liquidity": True}
OUT = ("withdrawn", "rejected", "disputed")
WIDE = Context(prec=80)


def rounded(value, step=F(1, 100)):
    return floor(abs(value) / step + F(1, 2)) * step * (1 if value >= 0 else -1)


def root(value):
    return WIDE.divide(WIDE.sqrt(value.numerator * value.denominator), value.denominator)


def weighted(prices):
    return sum(p.price * p.record.quantity for p in prices) / sum(p.record.quantity for p in prices)


class Oracle:
    """Call `assess` once for each publication day, in order."""

    def __init__(self, report, cells, last):
        self.report, self.cells, self.last = report, cells, dict(last)
        self.live, self.rhine = report.endswith("live"), report == "rhine-cpp"
        self.earlier = []

    def assess(self, records, eurchf=None):
        prices, excluded, volume = self.screen(records, eurchf)
        deals = {c: [p for p in prices if p.cell == c and p.record.kind == "deal"] for c in self.cells}
        quotes = {c: [p for p in prices if p.cell == c and p.record.kind != "deal"] for c in self.cells}
        used = {c: self.trim(c, deals[c]) if self.live else self.sift(c, deals) for c in self.cells}
        outliers = {(p.record.ref, c[0]) for c in self.cells for p in deals[c] if p not in used[c]}
        variance = None if self.live else self.variance(used)
        s = None if variance is None else F(root(variance))
        self.earlier.append(used)

        average = weighted if self.live else lambda prices: mean(p.price for p in prices)
        traded = {c: rounded(average(used[c])) for c in self.cells if len(used[c]) > self.live}
        parties = {c: self.parties(used[c] + quotes[c]) for c in self.cells}
        rates = {}
        for cell in self.cells:
            value, basis = self.estimate(cell, traded)
            if cell in traded:
                value, basis = traded[cell], "deals"
            elif used[cell]:
                price = used[cell][0].price
                value, basis = price if value is None else (price + value) / 2, "blend"
            else:
                value, basis = self.bound(value, basis, quotes[cell])
            alone = {p.record.ref: p.record.reporter for p in used[cell] if p.status == "unconfirmed"}
            count = len({p.record.ref for p in used[cell]})
            thin = (
                not count
                or len({p.record.ref for p in used[cell] + quotes[cell]}) < 3
                or len(parties[cell]) < 3
                or 2 * max(Counter(alone.values()).values(), default=0) > count
                or len(set().union(*parties.values())) < 5
            )
            value = None if value is None else rounded(value)
            rates[cell] = {"value": value, "basis": basis, "deals": count}
            rates[cell] |= {"low_liquidity": count < 2 if self.live else thin}
            rates[cell] |= self.band(value, s, used[cell])
        if self.rhine:
            self.derive(rates, s, eurchf)
        for cell, rate in rates.items():
            known = rate["value"] is not None
            rate["change"] = rate["value"] - self.last[cell] if known and cell in self.last else None
            if known:
                self.last[cell] = rate["value"]
        stdev = None if s is None else rounded(s * 100 if self.rhine else s)
        return Day(rates, stdev, volume, outliers, excluded)

    def screen(self, records, eurchf):
        prices, excluded, volume, seen = [], set(), {}, {}
        smallest, largest = SIZES.get(self.report, (0, 10**9))
        for record in self.paired(records) if self.live else records:
            for route, price, currency in dict.fromkeys(record.options):
                sides = frozenset((record.reporter, record.counterparty))
                key = (record.kind, sides, record.product, route, price, currency, *record[6:8])
                twin = prices[seen[key]] if key in seen else None
                late = not 0 <= record.days_ahead <= 14
                unconfirmed = record.kind == "deal" and record.status == "unconfirmed"
                reasons = {
                    **{status: record.status == status for status in OUT},
                    "product": record.product is None,
                    "route": route is None,
                    "affiliated": len(sides) == 1,
                    "duplicate": twin,
                    "unconfirmed": self.live and unconfirmed,
                    "volume": not smallest <= record.quantity <= largest,
                    "laycan": self.live and late,
                    "input": route == "basel" and currency == "EUR" and eurchf is None,
                }
                failed = [reason for reason, applies in reasons.items() if applies]
                if record.kind == "deal" and failed in ([], ["volume"]):
                    volume[record.ref] = record.quantity
                if failed[:1] == ["duplicate"] and twin.record.reporter != record.reporter:
                    prices[seen[key]] = twin._replace(status="confirmed")
                if failed:
                    excluded.add((record.ref, failed[0]))
                    continue
                if route == "basel" and currency == "EUR":
                    price *= eurchf
                if self.rhine and record.product == "gasoline":
                    price -= F(GASOLINE.get(route, "0.80"))
                seen[key] = len(prices)
                cell = (route, "gasoil" if self.rhine else record.product)
                prices.append(Price(record, cell, price, record.status))
        return prices, excluded, sum(volume.values())

    def paired(self, records):
        """In a live index a waiting deal is confirmed by the other side's report of it."""
        for place, record in enumerate(records):
            mirror = (record.counterparty, record.reporter, *record[5:])
            answered = any(
                (r.reporter, r.counterparty, *r[5:]) == mirror and r.status not in OUT
                for r in records[place + 1 :]
            )
            waiting = record.status == "unconfirmed" and 0 <= record.days_ahead <= 14
            yield record._replace(status="confirmed") if waiting and answered else record

    def variance(self, today):
        days = [*self.earlier[-4:], today] if self.rhine else [today]
        pools = [[p.price for day in days for p in day[cell]] for cell in self.cells]
        squares = []
        for pool in filter(None, pools):
            middle = mean(pool)
            squares += [((x - middle) / (middle if self.rhine else 1)) ** 2 for x in pool]
        return sum(squares) / (len(squares) - 1) if len(squares) > 1 else None

    def sift(self, cell, deals):
        if not deals[cell] or (variance := self.variance(deals)) is None:
            return deals[cell]
        middle = mean(p.price for p in deals[cell])
        scale = middle if self.rhine else 1
        return [p for p in deals[cell] if ((p.price - middle) / scale) ** 2 <= 4 * variance]

    def trim(self, cell, deals):
        left = list(deals)
        while len(left) > 1:
            middle = weighted(left)
            if all(abs(p.price - middle) <= middle / 10 for p in left):
                break
            anchor = self.last.get(cell, middle) if len(left) == 2 else middle
            distances = [(abs(p.price - anchor), place) for place, p in enumerate(left)]
            del left[max(distances)[1]]
        return left

    def estimate(self, cell, traded):
        if cell not in self.last:
            return None, "none"
        last = self.last[cell]
        pairs = [(v, self.last[c]) for c, v in traded.items() if c[1] == cell[1] and c in self.last]
        if not pairs:
            return last, "carried"
        if self.report.startswith("ara"):
            moved = last + median(new - old for new, old in pairs)
        else:
            moved = last * median(new / old for new, old in pairs)
        return (moved, "related-routes") if moved > 0 else (last, "carried")

    def bound(self, value, basis, quotes):
        bid = max((p.price for p in quotes if p.record.kind == "bid"), default=None)
        offer = min((p.price for p in quotes if p.record.kind == "offer"), default=None)
        if bid and offer and bid > offer:
            return value, basis
        if value is None:
            return ((bid + offer) / 2, "bids-offers") if bid and offer else (None, basis)
        if bid and value < bid:
            return bid, "bids-offers"
        return (offer, "bids-offers") if offer and value > offer else (value, basis)

    def parties(self, prices):
        confirmed = [p for p in prices if p.status == "confirmed" and p.record.kind == "deal"]
        return {p.record.reporter for p in prices} | {p.record.counterparty for p in confirmed}

    def band(self, value, s, used):
        if self.live or self.report == "ara-dpp":
            prices = [rounded(p.price) for p in used]
            return {"low": min(prices, default=None), "high": max(prices, default=None)}
        if value is None or s is None:
            return {"low": None, "high": None}
        if self.rhine:
            return {"low": rounded(value * (1 - s), F(1, 20)), "high": rounded(value * (1 + s), F(1, 20))}
        return {"low": value - rounded(s), "high": value + rounded(s)}

    def derive(self, rates, s, eurchf):
        for route, _ in self.cells:
            pool = rates[route, "gasoil"]
            value = pool["value"] and pool["value"] + F(GASOLINE.get(route, "0.80"))
            rates[route, "gasoline"] = pool | {"value": value} | self.band(value, s, [])
        for product in ("gasoil", "gasoline"):
            francs = rates["basel", product]
            euros = francs["value"] and eurchf and francs["value"] / eurchf
            rate = francs | {"value": euros and rounded(euros)} | self.band(euros, s, [])
            rates["basel-eur", product] = rate if euros else rate | NO_VALUE
