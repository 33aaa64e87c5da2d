"""A module for each command or family of them. A command imports what it runs when it runs, so `--help` is quick."""
