# Pairs of equal colours with unequal amplitudes. A zero amplitude leaves an SU(2) chain.
#   ./run snakemake --cores 2 --configfile examples/two-site.yaml
states:
  - {kind: two-site, amplitudes: [1, 0.7, 0.5], name: three-colours}
  - {kind: two-site, amplitudes: [1, 0.5, 0], name: two-colours}
uniform_study: false
