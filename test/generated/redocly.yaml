# The recommended rules, with every warning an error.
extends: [recommended-strict]
rules:
  # The project has no licence to name.
  info-license: off
