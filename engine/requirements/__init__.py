"""The Installed Capacity Requirement and the zonal limits, by the method of ISO New England's ICR report."""
