from hypothesis import given, seed, settings
from hypothesis import strategies as st

from pipelines.job.schedule import Backlog, claimed, with_spares
from transforms.elements import Part
from transforms.read.units import InputFile, Piece, WorkUnit


def units(*megabytes, suffix=".jsonl"):
    files = [InputFile(f"/{n}{suffix}", size << 20, "") for n, size in enumerate(megabytes)]
    return [WorkUnit((Piece(file, file.size),)) for file in files]


@seed(1)
@settings(deadline=None, database=None)
@given(st.lists(st.integers(0, 5000), min_size=1, max_size=12), st.integers(1, 9))
def test_each_part_is_in_exactly_one_task(sizes, workers):
    planned = units(*sizes)
    backlog = Backlog.of(planned, {})
    local = backlog.local_lanes(workers)
    assert len(local) <= workers
    for lanes in (local, backlog.cluster_lanes()):
        tasks = [task for lane in lanes for task in lane]
        for unit in planned:
            for number in range(20):
                assert sum(task.unit == unit and task.takes(number) for task in tasks) == 1


def test_uneven_files_give_even_lanes():
    lanes = Backlog.of(units(8, 1, 1, 7, 1, 2, 4, 8), {}).local_lanes(2)
    assert [sum(task.unit.size for task in lane) >> 20 for lane in lanes] == [16, 16]


def test_one_large_compressed_file_is_shared_and_equal_ones_are_not():
    shared = Backlog.of(units(500, 5, suffix=".gz"), {}).local_lanes(4)
    assert sorted((lane[0].turn, lane[0].turns) for lane in shared) == [(n, 4) for n in range(4)]
    apart = Backlog.of(units(500, 500, suffix=".gz"), {}).local_lanes(2)
    assert [[task.turns for task in lane] for lane in apart] == [[1], [1]]


def test_a_unit_is_finished_when_all_its_parts_are():
    whole, gapped, open_ended = planned = units(50, 50, 50)
    marks = {
        **{Part(whole.name, 0): False, Part(whole.name, 1): True},
        **{Part(gapped.name, 0): False, Part(gapped.name, 2): True},
        Part(open_ended.name, 0): False,
    }
    assert [task.unit for task in Backlog.of(planned, marks).tasks] == [gapped, open_ended]


def test_a_worker_that_is_done_takes_the_last_tasks_of_the_others(tmp_path):
    lanes = Backlog.of(units(9, 8, 7, 6, 5, 4), {}).local_lanes(2)
    slow, fast = (claimed(lane, str(tmp_path), "work") for lane in with_spares(lanes))
    assert next(slow) == lanes[0][0]
    assert list(fast) == [*lanes[1], lanes[0][2], lanes[0][1]]
    assert list(slow) == []
