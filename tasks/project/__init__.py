"""The stages and the report of a transmission project study."""
