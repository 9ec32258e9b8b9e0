# A convergence study for a cluster: 8 × 16 × 8 = 1,024 grid points (see docs/cluster.md).

states:
  - pauli-mps
cutoff: [6.25, 12.5, 18.75, 25, 37.5, 50, 75, 100]
n_eq: [8, 12, 16, 20, 24, 28, 32, 36, 40, 48, 56, 64, 80, 96, 112, 128]
n_points: [4096, 8192, 16384, 24576, 32768, 49152, 65536, 131072]
paper_checks: false
