"""The command line's overrides of a project case."""

import pytest

from tiebenefits.data import example_path
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.project.reading import read_project

CASE = example_path("nyiso-project")


def test_overrides_replace_the_settings():
    simulation = read_project(CASE, years=40, seed=0).settings.simulation
    assert (simulation.years, simulation.seed) == (40, 0)


@pytest.mark.parametrize("override", [{"years": 10**12}, {"seed": 2**63}])
def test_an_override_out_of_range_is_bad_input(override):
    with pytest.raises(InputError, match="must be from"):
        read_project(CASE, **override)
