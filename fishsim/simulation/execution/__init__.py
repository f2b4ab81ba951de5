"""Where blocks of replicates run: in this process, in local workers, or on a cluster."""
