"""Imported by the server of worker processes alone: what it loads, every worker starts with."""

import gc
import logging
from contextlib import suppress

# Importing Beam warns of extras that we do not use.
logging.basicConfig(level=logging.CRITICAL)


def _warm_up() -> None:
    import apache_beam.runners.portability.fn_api_runner.worker_handlers  # noqa: F401

    import pipelines.job.graph  # noqa: F401
    from transforms.resources import warm_up

    warm_up()


gc.disable()
# A worker meets the same fault again, and can report it.
with suppress(Exception):
    _warm_up()
gc.freeze()
gc.enable()
