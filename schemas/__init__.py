"""What settings, input tables and artifacts look like, and checks across tables."""
