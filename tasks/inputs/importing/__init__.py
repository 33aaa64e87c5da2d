"""Converting other people's files into tables and cases."""
