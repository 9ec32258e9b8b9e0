# Quenches from pairs |11> + k2 |22> + k3 |33>, beside their Gibbs states, in
# results/scans/amplitudes.pdf.
#   ./run snakemake --cores 2 --configfile examples/amplitudes.yaml
states: []
scans:
  - name: amplitudes
    state: {kind: two-site, amplitudes: [1, 1, 1]}
    over:
      amplitudes_2: [0.5, 1]
      amplitudes_3: {start: 0, stop: 2, points: 41}
    gibbs: true
    tolerance: 1e-5
