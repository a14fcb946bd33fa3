"""Writes new secrets to .env beside docker-compose.yaml. Needs only Python's standard library."""

import base64
import os
import secrets
import sys
from pathlib import Path

_CHOICES = """
# The defaults, to change; docs/deployment.md explains them.
#DEPLOY_PORT=8080
#DEPLOY_WORKERS=2
#DEPLOY_TASKS_PER_WORKER=2
#DEPLOY_INPUTS=./inputs
#DEPLOY_RESULTS=results

# Every line of this file reaches Airflow: add FCOJ_* settings and AIRFLOW_CONN_* connections here.
#FCOJ_SOURCE=/srv/inputs
#FCOJ_SCHEDULE='0 6 * * 1'
#FCOJ_TIMEZONE=America/Sao_Paulo
#FCOJ_ALERT_CHAT=
#FCOJ_ALERT_PLAN_READY=no
#FCOJ_APPROVAL=off
#FCOJ_STALE_DAYS=stock=14,harvested=14,shipped=14,picking_list=10
#FCOJ_REPLAN_AFTER_MINUTES=none
#FCOJ_PLAN_AHEAD_DAYS=61
"""


def new_secrets() -> dict[str, str]:
    # Hexadecimal needs no quoting in a URL, a shell or a command line.
    return {
        "DEPLOY_ADMIN_PASSWORD": secrets.token_hex(12),
        "DEPLOY_POSTGRES_PASSWORD": secrets.token_hex(24),
        "DEPLOY_REDIS_PASSWORD": secrets.token_hex(24),
        "DEPLOY_API_SECRET_KEY": secrets.token_hex(32),
        "DEPLOY_JWT_SECRET": secrets.token_hex(64),
        "DEPLOY_FERNET_KEY": base64.urlsafe_b64encode(secrets.token_bytes(32)).decode(),
    }


def main() -> None:
    path = Path(__file__).resolve().parents[1] / ".env"
    lines = "".join(f"{name}={value}\n" for name, value in new_secrets().items())
    try:
        (path.parent / "inputs").mkdir(exist_ok=True)  # Docker would make it root's
        if path.exists():
            print(f"{path} is kept as it is: the database depends on its secrets.")
            return
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            file.write(f"# Keep this file out of git, and a copy with your backups.\n{lines}{_CHOICES}")
    except OSError as cause:
        sys.exit(f"Cannot write {cause.filename or path} ({cause.strerror}). Check that place's permissions.")
    print(f"Wrote {path}. Log in as admin, with its DEPLOY_ADMIN_PASSWORD.")


if __name__ == "__main__":
    main()
