apiVersion: v1
kind: Namespace
metadata:
  name: sfcdecomp
  labels:
    pod-security.kubernetes.io/enforce: restricted
