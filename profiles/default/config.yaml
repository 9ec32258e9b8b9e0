# Snakemake reads this for every run of the study.

# One job that fails does not hold up the others.
keep-going: true
# Results are written atomically, so whatever a killed run left unfinished is simply run again.
rerun-incomplete: true
