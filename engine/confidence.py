"""The confidence level of every interval, in the searches and in the reports."""

Z_95 = 1.96  # standard errors on each side
