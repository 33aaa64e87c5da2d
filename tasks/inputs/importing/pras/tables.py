"""Turn a PRAS system's items into a case's tables, and keep a list of what does not fit."""

import hashlib
from collections.abc import Iterable

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import listed
from tiebenefits.tasks.inputs.importing.pras.system import NO_LIMIT_MW, Group, System

_LONGEST_REPAIR_HOURS = 100_000
_WAYS = {"forward": "forwardcapacity", "reverse": "backwardcapacity"}


def _varies(values: np.ndarray) -> np.ndarray:
    return np.asarray(values.max(axis=0) != values.min(axis=0))


def _mean(values: np.ndarray) -> np.ndarray:
    """Exact for a value that never changes."""
    return np.where(_varies(values), values.mean(axis=0), values[0])


def _stacked(*frames: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


class Converter:
    def __init__(self, system: System) -> None:
        self._system = system
        self._profile_names: dict[bytes, str] = {}
        self._unit_names: set[str] = set()
        self.profiles: dict[str, np.ndarray] = {}
        self.losses = list(system.losses)
        # In PRAS, inflow is stored only through `chargecapacity`. A plant without any is a variable generator.
        hybrids = system.groups["generatorstorages"]
        stores = (hybrids.data["chargecapacity"].max(axis=0) > 0) & (hybrids.data["energycapacity"].max(axis=0) > 0)
        self._storing, self._passing = hybrids.where(stores), hybrids.where(~stores)

    def units(self) -> pd.DataFrame:
        generators, passing = self._system.groups["generators"], self._passing
        outputs = np.minimum(passing.data["inflow"], passing.data["gridinjectioncapacity"])
        return _stacked(self._units(generators, generators.data["capacity"]), self._units(passing, outputs))

    def _units(self, group: Group, capacity: np.ndarray) -> pd.DataFrame:
        units, failure = self._resources(group), group.data["failureprobability"]
        units.insert(2, "capacity_mw", capacity.max(axis=0))
        return units.assign(
            **self._outages(group, hourly_failures=True),
            rating_profile=self._profiles(units["unit"], "rating", capacity, capacity.max(axis=0)),
            outage_profile=self._profiles(units["unit"], "outages", failure, failure.mean(axis=0)),
        )

    def storage(self) -> pd.DataFrame:
        stores = self._stores(self._system.groups["storages"]), self._stores(self._storing)
        storage = _stacked(*stores, self._demand_response())
        if len(storage):
            self.losses.append(
                "Dispatch differs. Here a store never charges from another store, and a shortfall is shared among "
                "regions in proportion; PRAS solves one least-cost flow."
            )
        return storage.assign(shared=True)

    def _stores(self, group: Group) -> pd.DataFrame:
        """Energy is counted as it can be delivered, so that both losses can be applied on charging."""
        stores, data = self._resources(group), group.data
        steady = {name: self._steady(group, name) for name in data if name != "inflow" and "probability" not in name}
        out, power, charge = steady["dischargeefficiency"], steady["dischargecapacity"], steady["chargecapacity"]
        self._lose(group, steady["carryoverefficiency"] < 1, "Stored energy does not leak away over time")
        efficiency = steady["chargeefficiency"] * out
        self._lose(group, efficiency < 0.01, "A round-trip efficiency below 1% is raised to 1%")
        if "inflow" in data:
            inflow, injection = data["inflow"] * out, steady["gridinjectioncapacity"]
            highest = inflow.max(axis=0)
            differences = {
                "Inflow bears the discharge loss and no charging loss, whether it is stored or not": efficiency < 1,
                "Inflow is stored even beyond `chargecapacity`": charge < data["inflow"].max(axis=0),
                "Stored energy can be released faster than `dischargecapacity`": power < injection,
            }
            for what, affected in differences.items():
                self._lose(group, affected & (highest > 0), what)
            power, charge = np.minimum(power + highest, injection), np.minimum(charge, steady["gridwithdrawalcapacity"])
            profiles = self._profiles(stores["unit"], "inflow", inflow, highest)
            stores = stores.assign(inflow_mw=highest, inflow_profile=profiles)
        return stores.assign(
            power_mw=power,
            energy_mwh=steady["energycapacity"] * out,
            efficiency=np.maximum(efficiency, 0.01),
            charge_mw=charge,
            initial_fraction=0.0,  # as in PRAS
            **self._outages(group),
        )

    def _demand_response(self) -> pd.DataFrame:
        group = self._system.groups["demandresponses"]
        self._lose(
            group,
            np.ones(len(group.items), dtype=bool),
            "Demand response becomes a store that starts full, with no interest or deadline on paying energy back",
        )
        return self._resources(group).assign(
            power_mw=self._steady(group, "borrowcapacity"),
            energy_mwh=self._steady(group, "energycapacity"),
            efficiency=1.0,
            charge_mw=self._steady(group, "paybackcapacity"),
            initial_fraction=1.0,
            **self._outages(group),
        )

    def network(self) -> dict[str, pd.DataFrame]:
        lines, interfaces = self._system.groups["lines"], self._system.groups["interfaces"]
        names = self._distinct(lines.items["name"], set())
        links = pd.DataFrame(
            {"link": names, "from_zone": lines.items["region_from"], "to_zone": lines.items["region_to"]}
        )
        link_limits = self._limits(lines, "link", names)
        ends = list(zip(interfaces.items["region_from"], interfaces.items["region_to"], strict=True))
        titles = self._distinct((f"{start} to {end}" for start, end in ends), set())
        interface_limits = self._limits(interfaces, "interface", titles)
        unlimited = (interfaces.data["forwardcapacity"] >= NO_LIMIT_MW) & (
            interfaces.data["backwardcapacity"] >= NO_LIMIT_MW
        )
        terms = pd.DataFrame(
            [
                (title, link, 1 if (start, end) == pair else -1)
                for title, pair, idle in zip(titles, ends, np.atleast_1d(unlimited.all(axis=0)), strict=True)
                for link, start, end in links.itertuples(index=False)
                if {start, end} == set(pair) and not idle
            ],
            columns=["interface", "link", "sign"],
        )
        limited = pd.DataFrame({"interface": titles, **interface_limits})
        for way in _WAYS:
            limit_mw = limited[f"{way}_mw"]
            limited[f"{way}_mw"] = limit_mw.mask((limit_mw >= NO_LIMIT_MW) & (limited[f"{way}_profile"] == ""))
        used = set(terms["interface"])
        return {
            "links": links.assign(**link_limits, **self._outages(lines)),
            "interfaces": limited[limited["interface"].isin(used)],
            "interface_links": terms,
        }

    def _limits(self, group: Group, kind: str, names: list[str]) -> dict[str, object]:
        """Each limit at its highest, with a profile if it changes."""
        columns: dict[str, object] = {}
        for way, dataset in _WAYS.items():
            hourly = group.data[dataset]
            columns[f"{way}_mw"] = highest = hourly.max(axis=0)
            columns[f"{way}_profile"] = self._profiles(names, f"{kind} {way} limit", hourly, highest)
        return columns

    def _resources(self, group: Group) -> pd.DataFrame:
        names = self._distinct(group.items["name"], self._unit_names)
        return pd.DataFrame({"unit": names, "zone": group.items["region"], "category": group.items["category"]})

    def _distinct(self, names: Iterable[str], taken: set[str]) -> list[str]:
        distinct, renamed = [], []
        for name in names:
            new, count = name or "unnamed", 1
            while new in taken:
                count += 1
                new = f"{name or 'unnamed'} ({count})"
            taken.add(new)
            distinct.append(new)
            renamed += [new] * (new != name)
        self._name_losses("Names that were blank or used twice are changed", renamed)
        return distinct

    def _outages(self, group: Group, *, hourly_failures: bool = False) -> dict[str, np.ndarray]:
        failure = group.data["failureprobability"]
        failure = _mean(failure) if hourly_failures else self._steady(group, "failureprobability")
        repair = self._steady(group, "repairprobability")
        never_repaired = repair < self._system.step_hours / _LONGEST_REPAIR_HOURS
        self._lose(group, never_repaired & (failure > 0), f"Repair times are capped at {_LONGEST_REPAIR_HOURS:,} hours")
        return {
            "eford": np.divide(failure, failure + repair, out=np.zeros(len(failure)), where=failure > 0),
            "mttr_hours": np.divide(
                self._system.step_hours,
                repair,
                out=np.full(len(repair), float(_LONGEST_REPAIR_HOURS)),
                where=~never_repaired,
            ),
        }

    def _steady(self, group: Group, dataset: str) -> np.ndarray:
        self._lose(group, _varies(group.data[dataset]), f"`{dataset}` changes over time, and is replaced by its mean")
        return _mean(group.data[dataset])

    def _profiles(self, names: Iterable[str], what: str, values: np.ndarray, bases: np.ndarray) -> list[str]:
        """The name of each item's profile, or "" if it needs none. Items with the same shape share one."""
        found = []
        for index, (name, varies) in enumerate(zip(names, _varies(values), strict=True)):
            profile = ""
            if varies:
                shape = values[:, index] / bases[index]
                profile = self._profile_names.setdefault(hashlib.sha256(shape.tobytes()).digest(), f"{name} {what}")
                self.profiles.setdefault(profile, shape)
            found.append(profile)
        return found

    def _lose(self, group: Group, affected: np.ndarray, what: str) -> None:
        self._name_losses(what, group.items["name"][affected])

    def _name_losses(self, what: str, names: Iterable[str]) -> None:
        if names := list(names):
            self.losses.append(f"{what}: {listed(names, 10)}.")
