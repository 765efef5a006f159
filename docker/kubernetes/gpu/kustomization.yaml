apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
# The older names of these fields, which Debian 12's kubectl needs and later ones accept.
bases:
  - ../base
patchesStrategicMerge:
  - deployment.yaml
