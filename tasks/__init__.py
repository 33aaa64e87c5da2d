"""The stages of each study, and what they need: readers, the artifact store, the cluster and the report."""
