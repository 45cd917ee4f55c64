# Copy secrets.env.example to secrets.env, fill it in, name your image below, then: kubectl apply -k .
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sfcdecomp
resources:
  - namespace.yaml
  - coordinator.yaml
  - worker.yaml
  - autoscaling.yaml
images:
  - name: sfcdecomp
    newName: sfcdecomp
    newTag: 0.1.0
secretGenerator:
  - name: sfcdecomp
    envs: [secrets.env]
    options:
      # Kustomize would not rename it inside KEDA's resources.
      disableNameSuffixHash: true
