"""With this folder on PYTHONPATH, the Airflow processes that fork the tasks import our libraries once, as they start.

Otherwise each of some two hundred tasks would spend seconds on the same imports. tests/dags runs the tasks without it.
"""

import sys

if {"scheduler", "worker"} & set(sys.orig_argv) and "--skip-serve-logs" in sys.orig_argv:
    from fcoj_model.runtime.tuning import tune_process
    from fcoj_model.validation.suite_files import silence_great_expectations

    tune_process()
    silence_great_expectations()
    import great_expectations  # noqa: F401

    import fcoj_model.model.program
    import fcoj_model.monitoring.health
    import fcoj_model.report.plan_page
    import fcoj_model.report.workbook
    import fcoj_model.steps  # noqa: F401
