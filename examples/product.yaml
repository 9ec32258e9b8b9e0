# Product states, by the colours of their unit cell.
#   ./run snakemake --cores 2 --configfile examples/product.yaml
states:
  - {kind: product, cell: [1, 2, 3]}
  - {kind: product, cell: [1, 2], name: neel}
