# Any matrix product state, from a file or typed in. aklt.npy is indexed [physical, left, right]:
#   up = np.array([[0, 1], [0, 0]])
#   np.save("aklt.npy", [np.sqrt(2) * up, np.diag([-1, 1]), -np.sqrt(2) * up.T])
# The AKLT state is an SU(3) rotation of the paper's, so the results can be compared.
#   ./run snakemake --cores 2 --configfile examples/mps.yaml
states:
  - {kind: mps, file: aklt.npy, name: aklt}
  # A cell of two tensors, with the bonds 1 and 2: (|1 2⟩ + |2 1⟩ / 2) on each pair of sites.
  - kind: mps
    name: pairs
    axes: [left, physical, right]
    tensors:
      - [[[1, 0], [0, 1/2]]]
      - [[[0], [1]], [[1], [0]]]
