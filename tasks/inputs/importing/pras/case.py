"""Write a PRAS system as a case."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import suggestion
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import CASE_FORMAT
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.inputs.importing.pras.system import System, read_system
from tiebenefits.tasks.inputs.importing.pras.tables import Converter
from tiebenefits.tasks.inputs.sources import SETTINGS_FILE
from tiebenefits.tasks.inputs.writing import write_table
from tiebenefits.tasks.runtime.files import move

WHOLE_SYSTEM = "System"


def import_pras(
    path: Path, folder: Path, study_area: str | None = None, added_load_mw: float = 0
) -> tuple[Case, list[str]]:
    """The new case, and what could not be carried over.

    Regions become zones. They form one area, since PRAS has no rule that a region serves itself first. With
    `study_area`, each is an area of its own, and the lines to that region are its ties. Stores are shared either way.
    """
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} already exists, and nothing was written. Choose a new or empty folder.")
    if not np.isfinite(added_load_mw):
        raise InputError("The load to add must be a finite number of MW.")
    system = read_system(path)
    converter = Converter(system)
    tables = _tables(system, converter, study_area, added_load_mw)
    folder.parent.mkdir(parents=True, exist_ok=True)
    # Half a case might still be read, as a different one, so it appears only when it is whole and valid.
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".importing-") as scratch:
        draft = Path(scratch) / "case"
        for name, frame in tables.items():
            if len(frame):
                write_table(frame, draft / f"{name}.{'parquet' if name == 'profiles' else 'csv'}", system.timezone)
        settings = _settings(path, system, study_area, added_load_mw, converter.losses)
        (draft / SETTINGS_FILE).write_text(settings, encoding="utf-8")
        try:
            case = read_case(draft, "assess")
        except InputError as error:
            raise InputError([Problem("would not make a valid case, because:", path.name), *error.problems]) from None
        if folder.exists():
            for file in draft.iterdir():
                move(file, folder / file.name)
        else:
            move(draft, folder)
    return case, converter.losses


def _tables(system: System, converter: Converter, study_area: str | None, added_mw: float) -> dict[str, pd.DataFrame]:
    regions = system.groups["regions"]
    names = list(regions.items["name"])
    if study_area is not None and study_area not in names:
        raise InputError(f"The study area {study_area!r} is not one of the regions. {suggestion(study_area, names)}")
    if len({*names, "timestamp"}) <= len(names):
        raise InputError("Two regions have the same name, or one is called timestamp. Rename it in PRAS.")
    load = pd.DataFrame(regions.data["load"] + added_mw, columns=names)
    load.insert(0, "timestamp", system.hours)
    tables = {
        "zones": pd.DataFrame({"zone": names, "area": WHOLE_SYSTEM if study_area is None else names}),
        "load": load,
        "units": converter.units(),
        "storage": converter.storage(),
        **converter.network(),
    }
    if study_area is not None:
        starts, ends = tables["links"]["from_zone"], tables["links"]["to_zone"]
        ties = [
            f"{end if start == study_area else start} to {study_area}" if study_area in (start, end) else ""
            for start, end in zip(starts, ends, strict=True)
        ]
        tables["links"]["tie"] = ties
        converter.losses.append("Each region serves its own load before it helps another; PRAS has no such rule.")
    if converter.profiles:
        tables["profiles"] = pd.DataFrame({"timestamp": system.hours, **converter.profiles})
    return tables


def _settings(path: Path, system: System, study_area: str | None, added_mw: float, losses: list[str]) -> str:
    added = f", with {added_mw:g} MW added to each region's load" if added_mw else ""
    settings = {
        "format": CASE_FORMAT,
        "name": path.stem,
        "note": f"Imported from the PRAS file {path.name}{added}. What PRAS calls LOLE is LOLH here.",
        "study_area": study_area or WHOLE_SYSTEM,
        "timezone": system.timezone,
    }
    lines = ["Not carried over exactly from PRAS:", *(f"- {loss}" for loss in losses)] if losses else []
    comments = "".join(f"# {''.join(filter(str.isprintable, line))}\n" for line in lines)
    return f"{tomlkit.dumps(settings)}\n{comments}"
