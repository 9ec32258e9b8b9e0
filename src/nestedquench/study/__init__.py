"""What the Snakemake workflow needs of the package: its config, its plan and its jobs."""
