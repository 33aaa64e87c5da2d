"""Writes the generated tables into the bundled cases' folders."""

from tiebenefits.data import example_path
from tiebenefits.data.generators import GENERATORS, write_tables

if __name__ == "__main__":
    for example in GENERATORS:
        write_tables(example, example_path(example))
