"""Many recordings: in turn, in several processes, or on a cluster."""
