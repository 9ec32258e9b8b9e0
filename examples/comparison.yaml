# Several states in one figure, results/figures/comparison.pdf.
#   ./run snakemake --cores 2 --configfile examples/comparison.yaml
states:
  - pauli-mps
  - delta
  - {kind: product, cell: [1, 2, 3]}
  - {kind: thermal, like: pauli-mps}
  - ground
uniform_study: false
paper_checks: false
