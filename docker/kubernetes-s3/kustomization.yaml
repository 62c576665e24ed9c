# The manifests of ../kubernetes with a bucket in place of the volume. The image and the token are
# set there. From this folder, with an AWS credentials file called `credentials`:
#
#   kubectl apply --kustomize .
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - ../kubernetes

configMapGenerator:
  - name: drape-store
    literals:
      - DRAPE_STORE=s3://BUCKET/PREFIX
      - AWS_REGION=eu-west-1
      # - AWS_ENDPOINT_URL=https://s3.example.org

# From a file that git ignores. New keys roll the pods.
secretGenerator:
  - name: drape-keys
    files: [credentials]

patches:
  - path: deployment.yaml
  - patch: |
      $patch: delete
      apiVersion: v1
      kind: PersistentVolumeClaim
      metadata:
        name: drape-models
