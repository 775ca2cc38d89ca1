"""The job's functions in a plain process pool, with no Beam: what the Beam job is timed against.

python -m scripts.benchmarks.pool INPUT OUTPUT WORKERS

It prints the bytes that pass between its steps, which are what Beam shuffles.
"""

import multiprocessing
import sys
from functools import partial
from itertools import groupby

from ner import stages
from ner.arrays.arrow import to_strings
from pipelines.runners.tuning import tune_process
from transforms.bundles import by_key
from transforms.elements import AnnotatedBatch, Part, ReadBatch, RowBatch
from transforms.folder import DONE, RUN_ID, Folder
from transforms.parts import Outputs, Task, read_task
from transforms.read.options import ReadOptions
from transforms.read.planning.planner import plan_units
from transforms.read.units import WorkUnit
from transforms.resources import ModelRef, pack_lists, warm_up
from transforms.statistics import summing
from transforms.write.publish import Destination, publish
from transforms.write.rows import tabulate

_MODEL, _LISTS = ModelRef.to("default"), pack_lists((), None, None)


def annotate_unit(unit: WorkUnit, destination: Destination) -> list[Part]:
    def rows(read: ReadBatch) -> RowBatch:
        texts, model = read.documents["text"], _MODEL.load()
        batch = stages.annotate(to_strings(texts.combine_chunks()), model, _LISTS.load_gazetteers())
        return tabulate(AnnotatedBatch(read, texts, _LISTS, batch), Outputs())

    parts = groupby(read_task(Task(unit), ReadOptions()), key=lambda read: read.slot.part)
    return [publish(map(rows, batches), destination) for _, batches in parts]


def main(corpus: str, output: str, workers: str) -> None:
    tune_process()
    folder = Folder.at(output)
    folder.write(RUN_ID, b"pool")
    units = plan_units([corpus], ReadOptions())
    warm_up()
    with multiprocessing.get_context("fork").Pool(int(workers)) as pool:
        pool.starmap(annotate_unit, [(unit, Destination(folder, "pool")) for unit in units], 1)
        sums = {f"{DONE}/{name}": size for name, size in folder.sizes(DONE).items()}
        dealt = pool.map(
            partial(summing.deal, folder=folder), summing.plan_lots(sums, int(workers))
        )
        rows = [share for lot in dealt for share in lot.rows]
        cells = [share for lot in dealt for share in lot.cells]
        totals = pool.starmap(partial(summing.sum_rows, folder=folder), by_key(rows))
        pool.starmap(partial(summing.sum_cell, folder=folder), by_key(cells))
    totals += [lot.totals for lot in dealt]
    summing.write_totals(summing.add_totals(totals), folder, Outputs().tables)
    print(sum(len(packed) for _, packed in (*rows, *cells)))


if __name__ == "__main__":
    main(*sys.argv[1:])
