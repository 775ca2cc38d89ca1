"""Running a Beam graph on this machine or on a cluster."""
