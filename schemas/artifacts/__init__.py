"""What the tables that pass between stages, and into results, look like."""
