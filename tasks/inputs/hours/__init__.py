"""From the labels on rows to consecutive hours in UTC."""
