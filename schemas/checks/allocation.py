"""Checks of what the allocation reads: states, imports and rights holders."""

from collections.abc import Iterator

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import file_of, in_cells, in_setting, suggestion
from tiebenefits.schemas.errors import Problem


def counted_imports(case: Case) -> Iterator[Problem]:
    imports = case["imports"]
    return in_cells(
        case, "imports", imports["icr_mw"] > imports["mw"], "icr_mw", "is a part of `mw`, so it cannot be more."
    )


def hqicc_tie(case: Case) -> Iterator[Problem]:
    name = case.settings.allocation.hqicc_tie
    known = [tie for tie in (*case["ties"]["tie"], *case["links"]["tie"]) if tie]
    if name is not None and name not in known:
        yield in_setting(case, f"`allocation.hqicc_tie` = {name!r} is not a tie. {suggestion(name, known)}")
    elif name is None and "rights_holders" in case.tables:
        message = "nothing says which tie these holders share. Set `hqicc_tie` under [allocation] in study.toml."
        yield Problem(message, file_of(case, "rights_holders"))


def repeated_states(case: Case) -> Iterator[Problem]:
    flags = case["states"].drop(columns=["equivalent_mw", "lole"])
    first_rows: dict[tuple[bool, ...], int] = {}
    for row, *state in flags.itertuples():
        if (first := first_rows.setdefault(tuple(state), row)) != row:
            yield Problem(f"row {first} has the same ties in and out. Keep one of them.", file_of(case, "states"), row)


def imports_above_capability(case: Case) -> Iterator[Problem]:
    totals = case["imports"].groupby("tie", sort=False)["mw"].sum()
    for tie, capability in case["ties"][["tie", "import_capability_mw"]].itertuples(index=False):
        if totals.get(tie, 0) > capability + 1e-6:
            message = f"imports over {tie!r} come to {totals[tie]:g} MW, more than its capability of {capability:g} MW"
            yield Problem(f"{message}, so its tie benefits are capped at zero.", file_of(case, "imports"))
