"""The capacity value of a resource or a class of them: ELCC and equivalent firm capacity, on shared outages."""
