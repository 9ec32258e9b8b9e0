# Any matrix product state, from a tensor indexed [physical, left, right]. aklt.npy is
#   up = np.array([[0, 1], [0, 0]])
#   np.save("aklt.npy", [np.sqrt(2) * up, np.diag([-1, 1]), -np.sqrt(2) * up.T])
# The AKLT state is an SU(3) rotation of the paper's, so the results can be compared.
#   ./run snakemake --cores 2 --configfile examples/mps.yaml
states:
  - {kind: mps, file: aklt.npy, name: aklt}
