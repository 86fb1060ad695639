"""The functions of the parameters that are estimated, with their derivatives."""
