# Makes the replicas of compose.yaml share a bucket rather than a volume. From this folder, with
# `token`, and an AWS credentials file called `credentials`:
#
#   export DRAPE_STORE=s3://BUCKET/PREFIX AWS_REGION=eu-west-1
#   docker compose --file compose.yaml --file compose.s3.yaml up --build --detach
x-replica: &replica
  environment:
    DRAPE_STORE: ${DRAPE_STORE:?set it to s3://BUCKET/PREFIX}
    AWS_SHARED_CREDENTIALS_FILE: /secrets/credentials
    # These are passed on if the shell has them.
    AWS_ENDPOINT_URL:
    AWS_PROFILE:
    AWS_REGION:

services:
  drape-1:
    <<: *replica
    volumes: !override ["secrets:/secrets:ro"]
  drape-2:
    <<: *replica
    volumes: !override ["secrets:/secrets:ro"]
  copy-secrets:
    secrets: [credentials]

secrets:
  credentials:
    file: ./credentials
