"""Other tools' outage simulations. This file needs only NumPy and pandas, so a peer's own Python can run it.

`python peer_models.py PEER FOLDER SECONDS` prints simulated years per CPU-second, then the LOLH that it found.
"""

import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

Traces = Callable[[], np.ndarray]  # available MW by (year, hour)


def gen_adequacy(units: pd.DataFrame, hours: int) -> Traces:
    from gen_adequacy import Generator, SingleNodeSystem

    failing = units[(units["eford"] > 0) & (units["capacity_mw"] > 0)]
    kinds = failing.groupby(["capacity_mw", "eford", "mttr_hours"]).size()
    fleet = [Generator(mw, 1 - eford, mttr / eford, count) for (mw, eford, mttr), count in kinds.items()]
    system, random = SingleNodeSystem(fleet, np.zeros(hours)), np.random.default_rng(1)
    return lambda: system.generation_trace(rng=random)[None] + units["capacity_mw"][units["eford"] == 0].sum()


def riskmodels(units: pd.DataFrame, hours: int) -> Traces:
    from riskmodels.adequacy.acg_models import Sequential

    table = {"capacity": units["capacity_mw"], "availability": 1 - units["eford"], "mttr": units["mttr_hours"]}
    model = Sequential.from_generator_df(pd.DataFrame(table))
    return lambda: model.simulate_seasons(size=200, season_length=hours)


def assetra(units: pd.DataFrame, hours: int) -> Traces:
    import xarray
    from assetra.simulation import ProbabilisticSimulation
    from assetra.system import EnergySystemBuilder
    from assetra.units import StochasticUnit

    times, builder = pd.date_range("2019-01-01", periods=hours, freq="h"), EnergySystemBuilder()
    for number, (mw, eford) in enumerate(zip(units["capacity_mw"], units["eford"], strict=True)):
        hourly = (xarray.DataArray(np.full(hours, value), coords={"time": times}) for value in (mw, eford))
        builder.add_unit(StochasticUnit(number, mw, *hourly))
    system = builder.build()

    def traces() -> np.ndarray:
        simulation = ProbabilisticSimulation(times[0], times[-1], 100)
        simulation.assign_energy_system(system)
        simulation.run()
        return simulation.net_hourly_capacity_matrix.transpose("trial", "time").to_numpy()

    return traces


PEERS = {"gen-adequacy": gen_adequacy, "riskmodels": riskmodels, "assetra": assetra}


def main(peer: str, folder: str, seconds: str) -> None:
    warnings.simplefilter("ignore")
    load = np.load(Path(folder) / "load.npy")
    traces = PEERS[peer](pd.read_csv(Path(folder) / "units.csv"), len(load))
    traces()  # Imports, set-up and any compilation are not charged to the peer.
    years, short_hours, started = 0, 0, time.process_time()
    while time.process_time() - started < float(seconds):
        available = traces()
        years, short_hours = years + len(available), short_hours + np.count_nonzero(available < load)
    print(years / (time.process_time() - started), short_hours / years)


if __name__ == "__main__":
    main(*sys.argv[1:])
