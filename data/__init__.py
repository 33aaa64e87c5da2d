"""Bundled cases. Each folder here that holds a `study.toml` is one, and its README says where its figures come from."""

from pathlib import Path

from tiebenefits.schemas.errors import InputError

DEFAULT_EXAMPLE = "new-england"
_FOLDER = Path(__file__).resolve().parent


def examples() -> list[str]:
    """The names of the bundled cases."""
    return sorted(settings.parent.name for settings in _FOLDER.glob("*/study.toml"))


def example_path(name: str = DEFAULT_EXAMPLE) -> Path:
    """A bundled case's folder. It may be read-only; `tiebenefits init` makes a copy to edit."""
    if name not in examples():
        raise InputError(f'there is no example called "{name}". The examples are {", ".join(examples())}.')
    return _FOLDER / name
