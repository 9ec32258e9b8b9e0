"""The thermodynamic Bethe ansatz: arrays in, arrays out, on any grid."""
