# From this folder, once `images` names your copy of the image:
#
#   (umask 077; openssl rand -hex 32 >token)
#   kubectl apply --kustomize .
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - drape.yaml

images:
  - name: drape
    newName: drape
    newTag: latest

# The Secret is made from a file that git ignores. A new token rolls the pods.
secretGenerator:
  - name: drape-token
    files: [token]
