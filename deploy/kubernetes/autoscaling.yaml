apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: rabbitmq
spec:
  secretTargetRef:
    - {parameter: host, name: sfcdecomp, key: management-url}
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
  # Each takes two connections to Postgres, and a coordinator 17. With a rollout's extra pods that makes
  # 91, and Postgres allows 100 unless told otherwise.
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
        value: "8"
