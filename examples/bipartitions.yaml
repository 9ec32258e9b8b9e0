# Two chains joined, in results/bipartitions/.
#   ./run snakemake --cores 2 --configfile examples/bipartitions.yaml
states: []
bipartitions:
  - name: cold-and-hot
    left: {kind: thermal, beta: 1, fugacities: [4, 2, 1]}
    right: {kind: thermal, beta: 0, fugacities: [4, 2, 1]}
  - name: expansion
    left: {kind: thermal, beta: 1, fugacities: [4, 2, 1]}
    right: {kind: product, cell: [1]}
  - name: pauli-and-delta
    left: pauli-mps
    right: delta
