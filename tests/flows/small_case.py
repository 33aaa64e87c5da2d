"""A two-tie case that runs in moments."""

import numpy as np
import pandas as pd

NEIGHBOUR_TIE = "<b>Phase II</b>"


def write_small_case(folder):
    folder.mkdir(parents=True)
    (folder / "study.toml").write_text(
        'name = "Small"\nstudy_area = "Home"\ntimezone = "America/New_York"\n[simulation]\nyears = 500\n'
        "[review]\nthreshold_mw = 10\n"
    )
    (folder / "zones.csv").write_text("zone,area\nH,Home\nN,North\n")
    units = [f"{zone}{n},{zone},{40 + 3.7 * n},0.08" for zone in "HN" for n in range(20)]
    (folder / "units.csv").write_text("\n".join(["unit,zone,capacity_mw,eford", *units]))
    (folder / "links.csv").write_text(
        f"link,from_zone,to_zone,forward_mw,reverse_mw,tie\nA,N,H,90,90,{NEIGHBOUR_TIE}\nB,N,H,40,40,Highgate\n"
    )
    hours = np.arange(14 * 24)
    noise = np.random.default_rng(1).normal(0, 20, (2, len(hours)))
    shape = 1000 + 150 * np.sin(2 * np.pi * hours / 24) + noise
    stamps = pd.date_range("2019-07-01", periods=len(hours), freq="h")
    pd.DataFrame({"timestamp": stamps, "H": shape[0], "N": shape[1]}).round({"H": 1, "N": 1}).to_csv(
        folder / "load.csv", index=False
    )
    return folder
