"""What limits the tie benefits: the causes that hold help back, and what each neighbour could deliver."""
