"""Read a .pras file, which is HDF5, into hourly arrays in MW and MWh."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import listed
from tiebenefits.schemas.checks.sizes import MAX_CELLS, MAX_HOURS, MAX_ROWS
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.text import tidy

NO_LIMIT_MW = 1e6
_UNLIMITED = 2**32 - 1
_NEWEST_VERSION = (0, 8)
_PREFIXES = {"k": 1e-3, "M": 1.0, "G": 1e3, "T": 1e6}
_STEP_MINUTES = {"min": 1, "h": 60, "d": 1440}

_OUTAGES = ("failureprobability", "repairprobability")
_LIMITS = ("forwardcapacity", "backwardcapacity")
_STORAGE = (
    "chargecapacity", "dischargecapacity", "energycapacity", "chargeefficiency", "dischargeefficiency",
    "carryoverefficiency", *_OUTAGES,
)  # fmt: skip
_RESOURCE = ("name", "category", "region")
_GROUPS = {
    "regions": (("name",), ("load",)),
    "generators": (_RESOURCE, ("capacity", *_OUTAGES)),
    "storages": (_RESOURCE, _STORAGE),
    "generatorstorages": (_RESOURCE, (*_STORAGE, "inflow", "gridinjectioncapacity", "gridwithdrawalcapacity")),
    "demandresponses": (_RESOURCE, ("borrowcapacity", "paybackcapacity", "energycapacity", *_OUTAGES)),
    "interfaces": (("region_from", "region_to"), _LIMITS),
    "lines": (("name", "category", "region_from", "region_to"), (*_LIMITS, *_OUTAGES)),
}


@dataclass(frozen=True)
class Group:
    """One kind of item: a row of `items` for each, and datasets shaped (hours, items)."""

    items: pd.DataFrame
    data: dict[str, np.ndarray]

    def where(self, chosen: np.ndarray) -> "Group":
        items = self.items[chosen].reset_index(drop=True)
        return Group(items, {name: values[:, chosen] for name, values in self.data.items()})


@dataclass(frozen=True)
class System:
    """Failure and repair probabilities are still for one step of `step_hours`."""

    hours: pd.DatetimeIndex
    timezone: str
    step_hours: float
    groups: dict[str, Group]
    losses: list[str]


def read_system(path: Path) -> System:
    if not path.is_file():
        raise InputError(f"{path} is not a file.")
    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            return _system(file)
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(Problem(f"is not a PRAS file that can be read: {error}.", path.name)) from None


def _text(value: Any) -> str:
    value = value.item() if isinstance(value, np.ndarray) else value
    return tidy(value.split(b"\0")[0].decode() if isinstance(value, bytes) else str(value))


def _attribute(file: h5py.File, name: str) -> str:
    if name not in file.attrs:
        raise ValueError(f"it has no attribute `{name}`")
    return _text(file.attrs[name])


def _system(file: h5py.File) -> System:
    losses = _version_doubts(_attribute(file, "pras_dataversion"))
    steps, minutes = int(_attribute(file, "timestep_count")), _step_minutes(file)
    hours = steps * minutes // 60
    if not 0 < hours <= MAX_HOURS:
        raise ValueError(f"it covers {hours:,} hours, and a case takes from 1 to {MAX_HOURS:,}")
    if minutes < 60:
        losses.append(f"Steps of {minutes} minutes are averaged to hours, which lowers peaks within the hour.")
    if steps * minutes % 60:
        losses.append("The last hour is not whole, and is left out.")
    power, energy = _scale(file, "power_unit", "W"), _scale(file, "energy_unit", "Wh")
    groups = {name: _group(file, name, steps, minutes, power, energy) for name in _GROUPS}
    if groups["regions"].items.empty:
        raise ValueError("it has no regions")
    if unread := [*(set(file) - set(_GROUPS)), *_unread_datasets(file)]:
        losses.append(f"These parts of the file are not read: {listed(sorted(unread), 20)}.")
    start = dt.datetime.fromisoformat(_attribute(file, "start_timestamp"))
    timezone = _timezone(start, losses)
    first = pd.Timestamp(start).tz_convert("UTC") if start.tzinfo else pd.Timestamp(start, tz="UTC")
    return System(pd.date_range(first, periods=hours, freq="h"), timezone, minutes / 60, groups, losses)


def _version_doubts(version: str) -> list[str]:
    numbers = tuple(int(number) for number in re.findall(r"\d+", version)[:2])
    if not (0, 5) <= numbers < (1, 0):
        raise ValueError(f"it is in PRAS's format {version}, and formats v0.5 to v0.8 are understood")
    return [f"Format {version} is newer than v0.8, and is read as if it were that."] * (numbers > _NEWEST_VERSION)


def _step_minutes(file: h5py.File) -> int:
    length, unit = int(_attribute(file, "timestep_length")), _attribute(file, "timestep_unit")
    minutes = length * _STEP_MINUTES.get(unit, 0)
    if minutes <= 0 or (60 % minutes and minutes % 60):
        raise ValueError(f"its steps of {length} {unit} neither divide an hour nor are whole hours")
    return minutes


def _scale(file: h5py.File, name: str, base: str) -> float:
    unit = _attribute(file, name)
    if unit[1:] != base or unit[0] not in _PREFIXES:
        raise ValueError(f"its `{name}` is {unit!r}, not one of {listed(prefix + base for prefix in _PREFIXES)}")
    return _PREFIXES[unit[0]]


def _timezone(start: dt.datetime, losses: list[str]) -> str:
    ahead = (start.utcoffset() or dt.timedelta()) / dt.timedelta(hours=1)
    if ahead % 1:
        losses.append(f"No time zone is always {ahead:+g} hours from UTC, so days are cut in UTC. Set `timezone`.")
    return "UTC" if ahead == 0 or ahead % 1 else f"Etc/GMT{-ahead:+g}"  # these names have the opposite sign


def _unread_datasets(file: h5py.File) -> Iterable[str]:
    present = [(name, datasets) for name, (_, datasets) in _GROUPS.items() if name in file]
    return (f"{name}/{found}" for name, known in present for found in file[name] if found not in ("_core", *known))


def _group(file: h5py.File, name: str, steps: int, minutes: int, power: float, energy: float) -> Group:
    fields, datasets = _GROUPS[name]
    if name not in file or _dataset(file, f"{name}/_core").size == 0:
        empty = np.empty((steps * minutes // 60, 0))
        return Group(pd.DataFrame(columns=list(fields), dtype="str"), dict.fromkeys(datasets, empty))
    core = _dataset(file, f"{name}/_core")
    if core.size > MAX_ROWS or core.size * max(steps, steps * minutes // 60) > MAX_CELLS:
        raise ValueError(f"its {core.size:,} {name} over {steps:,} steps are beyond the limit of {MAX_CELLS:,} values")
    records = core[()]
    items = pd.DataFrame({field: [_text(value) for value in records[field]] for field in fields})
    data = {}
    for dataset in datasets:
        values = _values(_dataset(file, f"{name}/{dataset}"), (steps, len(items)))
        if dataset in _LIMITS:
            values = np.where(values >= _UNLIMITED, NO_LIMIT_MW, np.minimum(values * power, NO_LIMIT_MW))
        elif not dataset.endswith(("probability", "efficiency")):
            values = values * (energy if dataset == "energycapacity" else power)
        data[dataset] = _hourly(values, minutes)
    return Group(items, data)


def _dataset(file: h5py.File, name: str) -> h5py.Dataset:
    if not isinstance(found := file.get(name), h5py.Dataset):
        raise ValueError(f"it has no dataset `{name}`")
    return found


def _values(dataset: h5py.Dataset, shape: tuple[int, int]) -> np.ndarray:
    if dataset.shape != shape:
        raise ValueError(f"`{dataset.name}` has the shape {dataset.shape}, not {shape}")
    values = dataset[()]
    highest = 1 if dataset.name.endswith(("probability", "efficiency")) else np.inf
    if not np.isfinite(values).all() or values.max() > highest or (values.min() < 0 and "load" not in dataset.name):
        raise ValueError(f"`{dataset.name}` has values that are negative, too large or not numbers")
    # Most datasets never change, and one row of them is enough.
    return np.broadcast_to(values[0].astype(float), shape) if (values == values[0]).all() else values.astype(float)


def _hourly(values: np.ndarray, minutes: int) -> np.ndarray:
    if minutes >= 60:
        return values if minutes == 60 else np.repeat(values, minutes // 60, axis=0)
    count = 60 // minutes
    return values[: len(values) // count * count].reshape(-1, count, values.shape[1]).mean(axis=1)
