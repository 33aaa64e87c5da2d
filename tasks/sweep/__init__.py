"""A sweep: the study repeated for several values of one assumption, on the same outages."""
