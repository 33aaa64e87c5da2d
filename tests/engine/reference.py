"""The model's rules, done plainly from the case's tables: every hour, no screen, and HiGHS for every question.

It takes nothing from the engine but the forced outages.
"""

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp

from tiebenefits.schemas.tables import STUDY_TABLES

NOISE = 1e-6
FIRM = "firm supply"


class Network:
    """Some zones, with the limits of the links among them in one hour."""

    def __init__(self, zones, links, interfaces):
        self.zones = list(zones)
        self.links = [link for link in links if link["from"] in zones and link["to"] in zones]
        inflow = [[(link["to"] == zone) - (link["from"] == zone) for link in self.links] for zone in self.zones]
        sums = [[signs.get(link["name"], 0) for link in self.links] for signs, _, _ in interfaces]
        flows = np.array(inflow + sums, float).reshape(len(zones) + len(sums), len(self.links))
        self.flows, self.interfaces = flows, interfaces

    def solve(self, margin, sources, cost, extra=()):
        """Sources are (zone, least MW, most MW), or have no zone; `extra` are (coefficients on them, low, high)."""
        into = np.array([[source[0] == zone for source in sources] for zone in self.zones], float)
        matrix = np.c_[
            np.r_[into.reshape(len(self.zones), -1), np.zeros((len(self.interfaces), len(sources)))], self.flows
        ]
        low = [-margin[zone] - 1e-9 for zone in self.zones] + [limit[1] for limit in self.interfaces]
        high = [np.inf] * len(self.zones) + [limit[2] for limit in self.interfaces]
        for coefficients, least, most in extra:
            matrix = np.r_[matrix, [np.r_[coefficients, np.zeros(len(self.links))]]]
            low, high = [*low, least], [*high, most]
        bounds = np.array([source[1:] for source in sources] + [(link["low"], link["high"]) for link in self.links])
        cost, bounds = np.r_[cost, np.zeros(len(self.links))], Bounds(*bounds.T)
        for slack in (0, 1e-6, 4e-6):  # Each answer is an input of the next question, with its tolerance in it.
            rows = LinearConstraint(matrix, np.array(low) - slack, np.array(high) + slack)
            if (found := milp(cost, constraints=rows, bounds=bounds, options={"presolve": False}).x) is not None:
                return found[: len(sources)]
        return None

    def shared(self, margin, weight):
        """The least total, and then the least largest ratio to `weight`, and so on."""
        names = [zone for zone in self.zones if weight.get(zone, 0) > 1e-9]
        answer = dict.fromkeys(self.zones, 0.0)
        if not names or min(margin[zone] for zone in self.zones) >= 0:
            return answer
        caps, pick = {zone: weight[zone] + 1e-8 for zone in names}, np.eye(len(names) + 1)

        def solve(cost, *extra):
            return self.solve(margin, [*((zone, 0, caps[zone]) for zone in names), (None, 0, 2)], cost, extra)

        values = solve(1 - pick[-1])
        total, free = (1 - pick[-1], 0, values[:-1].sum() + 1e-8), list(range(len(names)))
        while len(free) > 1 and values[free].sum() > NOISE:
            values = solve(pick[-1], total, *((pick[n] - weight[names[n]] * pick[-1], -np.inf, 0) for n in free))
            caps |= {names[n]: values[-1] * weight[names[n]] + 1e-8 for n in free}
            slack = {n: caps[names[n]] - solve(pick[n], total)[n] for n in free}
            free = [n for n in free if slack[n] > max(1e-5, min(slack.values()))]
        return answer | {zone: value * (value > NOISE / 2) for zone, value in zip(names, values, strict=False)}


class Reference:
    def __init__(self, case, outages):
        """`outages` is by hour: units' MW for each zone, and 1 for each link, store or unit that is wholly out."""
        self.case, self.outages = case, outages.to_dict("records")
        self.rows = {table.name: case[table.name].to_dict("records") for table in STUDY_TABLES}
        self.area_of = {row["zone"]: row["area"] for row in self.rows["zones"]}
        self.times = [row["timestamp"].tz_localize(None) for row in self.rows["load"]]

    def zones_in(self, area):
        return [zone for zone, own in self.area_of.items() if own == area]

    def _seasonal(self, hour, summer, winter):
        return summer if self.times[hour].month in (6, 7, 8, 9) or pd.isna(winter) else winter

    def _planned(self, hour, kind, name):
        return any(
            row[kind] == name and row["start"] <= self.times[hour].normalize() <= row["end"]
            for row in self.rows["maintenance"]
        )

    def margins(self, hour, level, adjustment):
        month, load = self.times[hour].month, {}
        for zone, area in self.area_of.items():
            own = [row for row in self.rows["load_levels"] if (row["level"], row["area"]) == (level, area)]
            row = next((row for row in own if row["month"] == month), own[0])
            load[zone] = self.rows["load"][hour][zone] * row["multiplier"]
        margin = {zone: adjustment[zone] - load[zone] - self.outages[hour][zone] for zone in load} | {"": 0.0}
        relief, shared_steps = dict.fromkeys(load, 0.0), dict.fromkeys(load, 0.0)
        for unit in self.rows["units"]:
            if not self._planned(hour, "unit", unit["unit"]):
                margin[unit["zone"]] += self._seasonal(hour, unit["capacity_mw"], unit["winter_mw"])
        for sale in self.rows["contracts"]:
            margin[sale["from_zone"]] -= self._seasonal(hour, sale["mw"], sale["winter_mw"])
            margin[sale["to_zone"]] += self._seasonal(hour, sale["mw"], sale["winter_mw"])
        for step in self.rows["emergency_steps"]:
            mw = self._seasonal(hour, step["mw"], step["winter_mw"]) + step["load_fraction"] * load[step["zone"]]
            (margin if step["shared"] or mw < 0 else relief)[step["zone"]] += mw * step["availability"]
            shared_steps[step["zone"]] += max(mw, 0) * step["availability"] * step["shared"]
        del margin[""]
        return margin, relief, shared_steps

    def _limits(self, hour, kind, row):
        changed = [
            one for one in self.rows["limits"] if one[kind] == row[kind] and self.times[hour].month in one["months"]
        ]
        forward = changed[0]["forward_mw"] if changed else row["forward_mw"]
        limits = {"forward": forward, "reverse": row["reverse_mw"]}
        for way, usual in limits.items():
            holding = [usual * self.rows["profiles"][hour][row[f"{way}_profile"]] if row[f"{way}_profile"] else usual]
            for one in self.rows["limit_conditions"]:
                gives_nothing = self.outages[hour].get(one["unit"]) or self._planned(hour, "unit", one["unit"])
                if one[kind] == row[kind] and gives_nothing:
                    holding.append(one[f"{way}_mw"])
            limits[way] = np.nanmin([*holding, np.inf])
        return -limits["reverse"], limits["forward"]

    def network(self, hour, zones, ties_in):
        links = []
        for row in self.rows["links"]:
            out = self.outages[hour].get(row["link"]) or self._planned(hour, "link", row["link"])
            if not out and (not row["tie"] or row["tie"] in ties_in):
                low, high = self._limits(hour, "link", row)
                links.append(
                    {"name": row["link"], "from": row["from_zone"], "to": row["to_zone"], "low": low, "high": high}
                )
        landing = {row[end] for row in self.rows["links"] for end in ("from_zone", "to_zone") if row["tie"]}
        links += [{"name": FIRM, "from": FIRM, "to": zone, "low": 0, "high": np.inf} for zone in sorted(landing)]
        interfaces = []
        for row in self.rows["interfaces"]:
            signs = {
                one["link"]: one["sign"] for one in self.rows["interface_links"] if one["interface"] == row["interface"]
            }
            interfaces.append((signs, *self._limits(hour, "interface", row)))
        return Network(zones, links, interfaces)

    def year(self, level, adjustment, ties_in, firm_mw=None):
        """Each zone's shortfall in each hour. With `firm_mw`, the study area alone with that supply."""
        groups = {area: self.zones_in(area) for area in sorted(set(self.area_of.values()))}
        if firm_mw is not None:
            study = self.case.settings.study_area
            groups = {study: [*groups[study], FIRM]}
        simulated = [zone for zones in groups.values() for zone in zones]
        rows = sorted(self.rows["storage"], key=lambda row: row["unit"])
        self.stores = stores = [Store(row) for row in rows if row["zone"] in simulated]
        return pd.DataFrame(
            [self._hour(hour, level, adjustment, ties_in, firm_mw, groups, stores) for hour in range(len(self.times))]
        )

    def _hour(self, hour, level, adjustment, ties_in, firm_mw, groups, stores):
        margin, relief, steps = self.margins(hour, level, adjustment)
        margin[FIRM], relief[FIRM], steps[FIRM] = firm_mw, 0.0, 0.0
        own = {area: self.network(hour, zones, ()) for area, zones in groups.items()}
        whole = self.network(hour, [zone for zones in groups.values() for zone in zones], ties_in)
        for store in stores:
            store.open_hour(self.times[hour], self.outages[hour].get(store.name, 0))
        shared = [store for store in stores if store.shared and not store.out]
        offer = {zone: sum(store.offer for store in shared if store.zone == zone) for zone in whole.zones}
        alone, called = {}, {}
        for network in own.values():
            relieved = {zone: margin[zone] + offer[zone] + relief[zone] for zone in network.zones}
            alone |= network.shared(relieved, {zone: -mw for zone, mw in relieved.items()})
            shed = {zone: margin[zone] + offer[zone] + alone[zone] + 1e-7 for zone in network.zones}
            called |= network.shared(shed, relief)
        helped = whole.shared({zone: margin[zone] + offer[zone] + called[zone] + 3e-7 for zone in whole.zones}, alone)
        short = dict(helped)
        after_shared = {zone: margin[zone] + called[zone] + helped[zone] + 4e-7 for zone in whole.zones}
        if shared:
            _draw_least(whole, after_shared, shared)
            _recharge_shared(whole, after_shared, {zone: steps[zone] + called[zone] for zone in whole.zones}, shared)
        for network in own.values():
            local = [store for store in stores if store.zone in network.zones and not store.out and not store.shared]
            if any(helped[zone] for zone in network.zones):
                short |= _discharge(whole, after_shared, {zone: helped[zone] for zone in network.zones}, local)
            elif local and network.solve(margin, [(None, 0, 0)], [0]) is not None:
                _recharge(
                    [(network, {zone: margin[zone] + 4e-7 for zone in network.zones}), (whole, dict(after_shared))],
                    local,
                )
        for store in stores:
            store.held = min(store.held, store.row["energy_mwh"])
            needed = whole.zones if store.shared else self.zones_in(self.area_of[store.zone])
            store.empty_hours += not store.out and store.offer < 1e-4 and max(short[zone] for zone in needed) > 1e-5
        return short

    def needed_firm_mw(self, hour, level, adjustment):
        """Without storage."""
        margin, relief, _ = self.margins(hour, level, adjustment)
        zones = self.zones_in(self.case.settings.study_area)
        relieved = {zone: margin[zone] + relief[zone] for zone in zones}
        if min(relieved.values()) >= 0:
            return 0.0
        found = self.network(hour, [*zones, FIRM], ()).solve(relieved | {FIRM: 0.0}, [(FIRM, 0, np.inf)], [1])
        return np.inf if found is None else found[0]

    def counted_hours(self, area):
        """For each day, the hours that count toward the area's LOLE."""
        load = self.case["load"][self.zones_in(area)].sum(axis=1).to_numpy().reshape(-1, 24)
        hours = np.arange(load.size).reshape(-1, 24)
        return (
            hours
            if self.case.settings.simulation.lole == "any-hour"
            else hours[:, :1] + load.round(6).argmax(axis=1)[:, None]
        )

    def lost_days(self, shortfall, area):
        return (shortfall[self.zones_in(area)].max(axis=1).to_numpy() > 1e-5)[self.counted_hours(area)].any(axis=1)


class Store:
    def __init__(self, row):
        self.row, self.name, self.zone = row, row["unit"], row["zone"]
        self.shared, self.delivered, self.empty_hours = row["shared"] is True, 0.0, 0
        self.held, self.days_used, self.time = row["energy_mwh"] * row["initial_fraction"], set(), None

    def open_hour(self, time, out):
        period = {"daily": "day", "monthly": "month"}.get(self.row["refill"])
        if period and self.time is not None and getattr(time, period) != getattr(self.time, period):
            self.held = self.row["energy_mwh"]
        self.held, self.time, self.out = self.held + self.row["inflow_mw"], time, out

    @property
    def hours_left(self):
        return round(self.held / self.row["power_mw"], 5)

    @property
    def offer(self):
        spent = len(self.days_used | {self.time.date()}) > self.row["max_calls"]
        return 0.0 if spent else max(min(self.row["power_mw"], self.held), 0.0)

    @property
    def wanted(self):
        power = self.row["power_mw"] if pd.isna(self.row["charge_mw"]) else self.row["charge_mw"]
        return min(power, (self.row["energy_mwh"] - self.held) / self.row["efficiency"])

    def give(self, mwh):
        self.held, self.delivered = self.held - mwh, self.delivered + mwh
        self.days_used |= {self.time.date()} if mwh > 1e-4 else set()


def _by_turn_to_give(stores):
    return sorted(stores, key=lambda store: (pd.notna(store.row["max_calls"]), -store.hours_left))


def _draw_least(whole, settled, stores):
    """The least stored energy in all and, of that, the least from the last in turn, then from the one before it."""
    stores = _by_turn_to_give(stores)
    amounts, ones = [store.offer for store in stores], np.ones(len(stores))

    def solve(cost, *extra):
        sources = [(store.zone, 0, amount + 1e-7) for store, amount in zip(stores, amounts, strict=True)]
        return whole.solve(settled, sources, cost, extra)

    least = solve(ones).sum()
    for last in reversed(range(len(stores))):
        amounts[last] = solve(np.eye(len(stores))[last], (ones, 0, least + 1e-7))[last] if least > 0 else 0.0
    for store, amount in zip(stores, amounts, strict=True):
        store.give(amount)
        settled[store.zone] += amount + 2e-7


def _recharge_shared(whole, settled, steps, stores):
    """From generation alone: emergency steps give no more in all than the load needs of them."""
    sources, ones = [(zone, -mw, 0) for zone, mw in steps.items()], np.ones(len(steps))
    spare = None
    for store in sorted(stores, key=lambda store: store.hours_left):
        if store.wanted > 0:
            spare = whole.solve(settled, sources, ones).sum() if spare is None else spare
            unused = (np.r_[ones, 0], -np.inf, spare + 1e-7)
            drawn = -whole.solve(settled, [*sources, (store.zone, -store.wanted, 1e-6)], np.r_[0 * ones, 1], [unused])[
                -1
            ]
            drawn = drawn if drawn > 2e-5 else 0.0
            settled[store.zone] -= drawn - 1e-7
            store.held += drawn * store.row["efficiency"]


def _discharge(whole, settled, lacking, stores):
    stores = _by_turn_to_give(stores)
    base = {zone: mw - lacking.get(zone, 0.0) for zone, mw in settled.items()}
    offered = {zone: mw + sum(store.offer for store in stores if store.zone == zone) for zone, mw in base.items()}
    left = whole.shared(offered, lacking)
    removed, amounts = sum(lacking.values()) - sum(left.values()), [store.offer for store in stores]
    for last in reversed(range(len(stores))):
        sources = [(store.zone, 0, amount + 1e-7) for store, amount in zip(stores, amounts, strict=True)]
        at_least = (np.ones(len(stores)), min(removed, sum(amounts)) - 1e-6, np.inf)
        margin = {zone: mw + left[zone] + 1e-7 for zone, mw in base.items()}
        amounts[last] = whole.solve(margin, sources, np.eye(len(stores))[last], [at_least])[last]
    for store, amount in zip(stores, amounts, strict=True):
        store.give(amount)
    return {zone: left[zone] for zone in lacking}


def _recharge(networks, stores):
    """`networks` are pairs of a network and the margins that it must still serve."""
    for store in sorted(stores, key=lambda store: store.hours_left):
        if store.wanted > 0:
            drawn = min(-one.solve(margin, [(store.zone, -store.wanted, 1e-7)], [1])[0] for one, margin in networks)
            for _, margin in networks:
                margin[store.zone] -= drawn - 1e-8
            store.held += drawn * store.row["efficiency"]
