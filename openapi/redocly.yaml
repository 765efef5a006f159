extends:
  - recommended-strict
telemetry: off
rules:
  # The package names no licence.
  info-license: off
  operation-description: error
  parameter-description: error
  no-invalid-schema-examples: error
