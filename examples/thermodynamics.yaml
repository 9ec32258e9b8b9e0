# Thermodynamics of the chains with 2, 3, 4 and 6 colours, in results/scans/thermodynamics.pdf.
#   ./run snakemake --cores 2 --configfile examples/thermodynamics.yaml
states: []
scans:
  - name: thermodynamics
    state: thermal
    over:
      colours: [2, 3, 4, 6]
      temperature: {start: 0.02, stop: 10, points: 36, spacing: log}
    response: true
    tolerance: 1e-5
