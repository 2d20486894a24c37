"""The front end for Hydra: from a command's overrides and experiments to grids, and to cases."""
