"""A second, plain implementation of the barge rules, written from the method and sharing no code.

It knows no groups of companies, and too few days for a cell to go stale.
"""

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
SURE = ("confirmed", "approved")
WIDE = Context(prec=80)


def rounded(value, step=F(1, 100)):
    return floor(abs(value) / step + F(1, 2)) * step * (1 if value >= 0 else -1)


def root(value):
    return WIDE.divide(WIDE.sqrt(value.numerator * value.denominator), value.denominator)


def within(ratio, factor):
    return max(ratio, 1 / ratio) <= factor


def companies(price):
    return {price.record.reporter, price.record.counterparty} - {None}


def weighted(prices):
    return sum(p.price * p.record.quantity for p in prices) / sum(p.record.quantity for p in prices)


class Oracle:
    """Call `assess` once for each publication day, in order."""

    def __init__(self, report, cells, last):
        self.report, self.cells, self.last = report, cells, dict(last)
        self.live, self.rhine = report.endswith("live"), report == "rhine-cpp"
        self.earlier, self.set_aside = [], []
        self.applied = set()  # the rules that have decided something

    def assess(self, records, eurchf=None):
        prices, excluded, volume = self.screen(records, eurchf)
        far = self.far(prices)
        self.set_aside.append(far)
        prices = [p for p in prices if p not in far]
        deals = {c: [p for p in prices if p.cell == c and p.record.kind == "deal"] for c in self.cells}
        quotes = {c: [p for p in prices if p.cell == c and p.record.kind != "deal"] for c in self.cells}
        used = {c: self.trim(c, deals[c]) if self.live else self.sift(c, deals) for c in self.cells}
        outliers = {(p.record.ref, c[0]) for c in self.cells for p in deals[c] if p not in used[c]}
        outliers |= {(p.record.ref, p.cell[0]) for p in far}
        variance = None if self.live else self.variance(used)
        s = None if variance is None else F(root(variance))
        self.earlier.append(used)

        average = weighted if self.live else lambda prices: mean(p.price for p in prices)
        traded = {c: rounded(average(used[c])) for c in self.cells if len(used[c]) > self.live}
        lone = {c: used[c][0].price for c in self.cells if self.live and len(used[c]) == 1}
        movers = {c: value for c, value in (traded | lone).items() if self.is_verified(used[c])}
        parties = {c: self.parties(used[c] + quotes[c]) for c in self.cells}
        rates = {}
        for cell in self.cells:
            value, basis = self.estimate(cell, movers)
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
        latest, replaced = {}, set()  # by company, side and cell; and places in `prices`
        smallest, largest = SIZES.get(self.report, (0, 10**9))
        for record in self.paired(records) if self.live else records:
            for route, price, currency in dict.fromkeys(record.options):
                sides = frozenset((record.reporter, record.counterparty))
                key = (record.kind, sides, record.product, route, price, currency, *record[6:8])
                twin = prices[seen[key]] if key in seen and seen[key] not in replaced else None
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
                if record.kind != "deal":
                    places = latest.setdefault((record.reporter, record.kind, route, record.product), [])
                    replaced |= {n for n in places if prices[n].record.ref != record.ref}
                    if record.days_ahead < 0:
                        excluded.add((record.ref, "laycan"))
                        continue
                    places.append(len(prices))
                seen[key] = len(prices)
                cell = (route, "gasoil" if self.rhine else record.product)
                prices.append(Price(record, cell, price, record.status))
        excluded |= {(prices[n].record.ref, "replaced") for n in replaced}
        self.applied |= {"replaced"} if replaced else set()
        return [p for n, p in enumerate(prices) if n not in replaced], excluded, sum(volume.values())

    def related(self, one, other):
        return self.report == "rhine-live" or one[1] == other[1]

    def is_verified(self, deals):
        return any(p.status in SURE for p in deals) or len({p.record.reporter for p in deals}) > 1

    def far(self, prices):
        def move(p):
            todays = [q.price for q in prices if q.cell == p.cell]
            level = self.last.get(p.cell) or (median(todays) if len(todays) >= 3 else None)
            return level and p.price / level

        def backs(q, p):
            near = q.cell == p.cell or (self.related(q.cell, p.cell) and within(move(p), 5))
            apart = not companies(p) & companies(q)
            return near and apart and move(q) and within(move(q) / move(p), F("1.15"))

        def is_backed(p, among):
            backers = [q for q in among if backs(q, p)]
            if any(p.status in SURE or q.status in SURE for q in backers):
                return True
            return len({q.record.reporter for q in backers}) >= 2

        earlier, out = [p for day in self.set_aside[-2:] for p in day], []
        for p in (p for p in prices if move(p) and not within(move(p), F("1.2"))):
            if p.record.status == "approved":
                self.applied.add("approved")
            elif is_backed(p, prices + earlier):
                self.applied.add("backed" if is_backed(p, prices) else "backed from before")
            else:
                self.applied.add("far")
                out.append(p)
        return out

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
        beyond = [p for p in deals[cell] if ((p.price - middle) / scale) ** 2 > 4 * variance]
        out = [p for p in beyond if abs(p.price - middle) > middle / 20]
        self.applied |= {"spared" if p not in out else "deviation" for p in beyond}
        return [p for p in deals[cell] if p not in out] or deals[cell]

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

    def estimate(self, cell, movers):
        if cell not in self.last:
            return None, "none"
        last = self.last[cell]
        others = [c for c in movers if c != cell and self.related(c, cell) and c in self.last]
        pairs = [(movers[c], self.last[c]) for c in others]
        if not pairs:
            return last, "carried"
        if self.report.startswith("ara"):
            moved = last + median(new - old for new, old in pairs)
        else:
            moved = last * median(new / old for new, old in pairs)
        return (moved, "related-routes") if rounded(moved) > 0 else (last, "carried")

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
            low, high = rounded(value * (1 - s), F(1, 20)), rounded(value * (1 + s), F(1, 20))
        else:
            low, high = value - rounded(s), value + rounded(s)
        return {"low": low, "high": high} if low > 0 else {"low": None, "high": None}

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
