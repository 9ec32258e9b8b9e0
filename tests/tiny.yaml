# The whole workflow in under a minute, at two or three digits.
tolerance: 1e-3
cutoff: 10
n_eq: 8
n_points: [256, 512, 1024]
paper_checks: false
