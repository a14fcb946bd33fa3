"""Runs before Airflow at every start: checks the volumes, migrates the database, makes the first admin."""

import os
import subprocess
import sys
import tempfile

from fcoj_model.runtime import environment


def check_volumes() -> None:
    """A folder mounted from the host keeps the host's owner. Better to say so now than in Monday's run."""
    user = os.getuid()
    for folder in (environment.home(), os.environ["AIRFLOW__LOGGING__BASE_LOG_FOLDER"]):
        try:
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as cause:
            sys.exit(f"Cannot write in {folder} ({cause.strerror}). On the host, chown its folder to {user}.")
    source = environment.source()
    if "://" not in source and not os.access(source, os.R_OK):
        sys.exit(
            f"Cannot read {source}. FCOJ_SOURCE is a path in the container, where DEPLOY_INPUTS is "
            f"/srv/inputs, and user {user} must be able to read it."
        )


def make_first_admin() -> None:
    """Only while there is no user, so a deleted admin stays deleted. `airflow users create` would not check
    that, and would show the password in the list of processes."""
    from airflow.providers.fab.auth_manager.cli_commands.utils import get_application_builder

    with get_application_builder() as builder:
        users = builder.sm
        if users.count_users():
            return
        role, password = users.find_role("Admin"), os.environ["DEPLOY_ADMIN_PASSWORD"]
        if not (role and users.add_user("admin", "First", "Admin", "admin@example.invalid", role, password)):
            sys.exit("Airflow could not make the user admin. Its reason is above.")


if __name__ == "__main__":
    check_volumes()
    if subprocess.run(["airflow", "db", "migrate"], check=False).returncode:
        sys.exit("Airflow could not migrate its database. Is .env the one that the database was made with?")
    make_first_admin()
