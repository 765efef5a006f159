extends:
  - recommended-strict
telemetry: off
rules:
  # The package names no licence.
  info-license: off
  parameter-description: error
  no-invalid-schema-examples: error
