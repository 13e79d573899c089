# Leave MLflow out. A later run with tracking catches it up.
enabled: false
