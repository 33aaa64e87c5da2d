"""A capacity value study: which resources, the tasks that value them, and the result."""
