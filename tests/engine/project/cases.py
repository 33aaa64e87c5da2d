"""Small project cases, built in memory."""

import io
from importlib.resources import files

import numpy as np
import pandas as pd

from tiebenefits.engine.project.auction import forecast_auction
from tiebenefits.engine.project.offsets import forecast_impact
from tiebenefits.engine.project.savings import adjusted_savings, net_savings
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs import read_case

CLOCK = "America/New_York"


def example(name="nyiso-project"):
    return read_case(files("tiebenefits.data") / name, "project")


def table(text):
    """A table from indented CSV, with its rows numbered as in a spreadsheet."""
    frame = pd.read_csv(io.StringIO("\n".join(line.strip() for line in text.strip().splitlines())))
    return frame.set_axis(pd.RangeIndex(2, len(frame) + 2))


def blank_case(**project):
    return Case(Settings(study_area="NYCA", timezone=CLOCK, project=project), {})


def hours_of(first, last):
    return pd.date_range(f"{first}-01-01", f"{last + 1}-01-01", freq="h", tz=CLOCK, inclusive="left")


def hourly(times, **columns):
    values = {name: np.broadcast_to(np.asarray(value, dtype=float), len(times)) for name, value in columns.items()}
    frame = pd.DataFrame({"timestamp": pd.DatetimeIndex(times).tz_convert("UTC"), **values})
    return frame.set_axis(pd.RangeIndex(2, len(frame) + 2))


def market(times, **project):
    """Cheap West sends 60 MWh an hour to East. The project cuts East's congestion from $10 to $4."""
    return blank_case(**{"discount_rate": 0.0, "partial_years": True, **project}).with_tables(
        locations=table("location,kind\nWest,zone\nEast,zone\nDam,generator\nGas,generator\nBorder,proxy"),
        market_load=hourly(times, West=40, East=100),
        lbmp_without=hourly(times, West=20, East=30),
        lbmp_with=hourly(times, West=21, East=25),
        congestion_without=hourly(times, West=0, East=10, Dam=0, Gas=10, Border=3),
        congestion_with=hourly(times, West=0, East=4, Dam=0, Gas=4, Border=2),
        generation_without=hourly(times, Dam=100, Gas=40),
        generation_with=hourly(times, Dam=120, Gas=20),
        transmission_owners=table("owner,residual_share,charge\nA,0.5,tsc\nB,0.3,tsc\nNYPA,0.2,ntac"),
        districts=table("zone,owner,share\nWest,A,1\nEast,A,0.2\nEast,B,0.8"),
    )


def one_hour(**project):
    return market(hours_of(2030, 2030)[:1], **project)


def market_tables(case):
    tables = forecast_impact(case, forecast_auction(case, "without"), forecast_auction(case, "with"))
    tables |= adjusted_savings(case)
    return tables | net_savings(case, tables)


def icap_case(**project):
    """NYCA has 1,000 MW at the target in 2033, and City 200. Capacity falls to those by 20 and 5 MW a year."""
    years = np.arange(2030, 2040)
    left = np.maximum(2033 - years, 0)
    capacity = pd.concat(
        [
            pd.DataFrame({"region": "NYCA", "year": years, "capacity_mw": 1000 + 20 * left}),
            pd.DataFrame({"region": "City", "year": years, "capacity_mw": 200 + 5 * left}),
        ]
    )
    lole = {"year": years, "lole_without": np.where(years < 2033, 0.05, 0.1), "lole_with": 0.06 * (1 + (years > 2033))}
    return blank_case(**{"first_year": 2030, "discount_rate": 0.0, "escalation_rate": 0.0, **project}).with_tables(
        demand_curves=table("region,net_cone,zero_point\nNYCA,100000,1.10\nCity,200000,1.20"),
        localities=table("zone,locality\nJ,City"),
        zone_impacts=table("zone,mw\nA,5\nB,3\nJ,2"),
        capacity_forecast=capacity.set_axis(pd.RangeIndex(2, 22)),
        lole_forecast=pd.DataFrame(lole),
    )
