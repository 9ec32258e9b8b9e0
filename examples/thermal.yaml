# Gibbs states: cold, at negative temperature with fugacities, and with the energy of a quench.
#   ./run snakemake --cores 2 --configfile examples/thermal.yaml
states:
  - {kind: thermal, beta: 5}
  - {kind: thermal, beta: -1, fugacities: [1, 3, 2]}
  - {kind: thermal, like: pauli-mps}
cutoff: [25]
n_eq: [10, 20]
n_points: [256, 512, 1024]
