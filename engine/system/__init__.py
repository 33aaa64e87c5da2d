"""A case as arrays. `model` is all that workers import; `build` makes it from the tables."""
