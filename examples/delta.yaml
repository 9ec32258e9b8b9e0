# The delta state, (|11> + |22> + |33>) on every other bond: both methods, and its closed form.
#   ./run snakemake --cores 2 --configfile examples/delta.yaml
states: [delta]
cutoff: [25]
n_eq: [10, 20, 30]
n_points: [2048, 4096, 8192]
