"""A real Flink cluster on this machine, to run the job on."""
