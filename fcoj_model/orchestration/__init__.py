"""What the DAGs share, and the local Airflow. Nothing else in the package imports Airflow."""
