"""NYISO's measures of what a transmission project is worth."""
