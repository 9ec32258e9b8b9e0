# The spin-1 chain (N = 3) in a field h S_z, in results/scans/magnetisation.pdf. The third colour
# dies out at h = 0.94, and the second at h = 4.
#   ./run snakemake --cores 2 --configfile examples/magnetisation.yaml
states: []
scans:
  - name: magnetisation
    state: thermal
    over:
      temperature: [0.005, 0.05, 0.2]
      fields: {start: [0, 0, 0], stop: [4.6, 0, -4.6], points: 116}
    tolerance: 1e-5
