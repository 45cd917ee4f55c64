apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: rabbitmq
spec:
  secretTargetRef:
    - {parameter: host, name: sfcdecomp, key: management-url}
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: postgres
spec:
  secretTargetRef:
    - {parameter: connection, name: sfcdecomp, key: database-url}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: worker
spec:
  scaleTargetRef:
    name: worker
  # Most jobs are over before a pod could start, so one worker always waits.
  minReplicaCount: 1
  # Each takes two connections to Postgres, and a coordinator 9. With KEDA's one and a rollout's extra pods
  # that makes 86, and Postgres allows 100 unless told otherwise.
  maxReplicaCount: 16
  pollingInterval: 5
  triggers:
    - type: rabbitmq
      authenticationRef:
        name: rabbitmq
      metadata:
        # Over AMQP, KEDA would not count the batches that workers hold, and take busy ones for idle.
        protocol: http
        vhostName: /
        queueName: sfcdecomp.cells
        mode: QueueLength
        # Tasks of every kind pass here. A job cuts three batches for each worker while it has the work.
        value: "3"
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: coordinator
spec:
  scaleTargetRef:
    name: coordinator
  minReplicaCount: 2
  maxReplicaCount: 4
  pollingInterval: 5
  triggers:
    # A job that waits for a place has no batches yet, so the queue does not show it.
    - type: postgresql
      authenticationRef:
        name: postgres
      metadata:
        query: SELECT count(*) FROM jobs WHERE finished_at IS NULL
        # A coordinator's --max-running.
        targetQueryValue: "4"
