"""The mathematics of MAST: arrays and frames in, frozen results out."""
