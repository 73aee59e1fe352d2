# openssl rand -hex 16 > deploy/kubernetes/token
# kubectl apply -k deploy/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [coordinator.yaml, islands.yaml]
secretGenerator:
  - name: gyre-token
    files: [token]
images:
  # Set newName to where you pushed the image.
  - {name: gyre, newName: gyre, newTag: 0.1.0}
