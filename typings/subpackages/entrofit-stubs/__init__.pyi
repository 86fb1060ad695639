# With the links beside it, this lets pyright find the subpackages. CONTRIBUTING.md says why it is needed.
