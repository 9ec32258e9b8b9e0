# Product states, by the colours of their unit cell or by one vector for each site.
#   ./run snakemake --cores 2 --configfile examples/product.yaml
states:
  - {kind: product, cell: [1, 2, 3]}
  - {kind: product, cell: [1, 2], name: neel}
  - {kind: product, sites: [[1, 0], [1/sqrt(2), i/sqrt(2)]], name: canted}
