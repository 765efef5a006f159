# The probes and the metrics take no key and no input, so they have nothing to refuse.
openapi.json:
  operation-4xx-response:
    - "#/paths/~1healthz/get/responses"
    - "#/paths/~1readyz/get/responses"
    - "#/paths/~1metrics/get/responses"
