"""Imported by the server of worker processes alone: what it loads, every worker starts with."""

import gc
import logging
from contextlib import suppress

from pipelines.runners.tuning import import_lean_beam, tune_process

# Importing Beam warns of extras that we do not use.
logging.basicConfig(level=logging.CRITICAL)


def _warm_up() -> None:
    import_lean_beam()
    import apache_beam.runners.portability.fn_api_runner.worker_handlers  # noqa: F401

    import pipelines.job.graph  # noqa: F401
    from transforms.resources import warm_up

    warm_up()


tune_process()
# A worker meets the same fault again, and can report it.
with suppress(Exception):
    _warm_up()
# The collector would touch every object, and so copy the pages that workers share.
gc.freeze()
