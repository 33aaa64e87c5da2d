"""The steps of a tie benefits study, each from a case and earlier steps' plain results to tables."""
