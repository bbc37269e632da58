# A run on four ranks. It needs a Secret, and an overlay that names your image: see docs/cluster.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - resources.yaml
configMapGenerator:
  - name: tetraflow-case
    files:
      - case.yaml
