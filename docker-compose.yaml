# No container deployment is defined yet. `make up` runs Airflow as local processes.
services: {}
