"""The versions of what users store. docs/architecture.md says what each one promises."""

MODULE_FORMAT = 1
CHECKPOINT_FORMAT = 1
