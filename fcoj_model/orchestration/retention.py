"""The cleaning that Airflow does by itself."""

import logging
from datetime import timedelta
from pathlib import Path

from airflow.sdk.configuration import conf

from fcoj_model.operations.cleaning import clean
from fcoj_model.runtime import environment
from fcoj_model.warehouse.home import Home

log = logging.getLogger(__name__)


def _folder(option: str) -> Path:
    return Path(str(conf.get("logging", option))).expanduser()


def remove_what_is_old() -> None:
    if (days := environment.keep_days()) is None:
        log.info("Nothing is removed, since FCOJ_KEEP_DAYS is none.")
        return
    logs = _folder("base_log_folder"), _folder("dag_processor_child_process_log_directory")
    log.info("%s", clean(Home.at(), timedelta(days), timedelta(days), logs))
