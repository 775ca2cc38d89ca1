"""Runs `varlik extract` on a Flink cluster that it starts here, and stops the cluster again.

python -m scripts.flink.run INPUT... --output DIR [--kill-after PARTS | --no-wait] [OPTIONS]
"""

import argparse
import base64
import json
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from apache_beam.coders import VarIntCoder

from scripts.evaluate.compare_runs import differences
from scripts.flink.cluster import Cluster, flink_cluster, started
from scripts.flink.install import is_installed
from transforms.annotate import METRICS
from transforms.folder import Folder
from transforms.resources import warm_up
from transforms.write.publish import marked_parts

_EXTRACT = [str(Path(sys.executable).with_name("varlik")), "extract"]


def _kill_midway(cluster: Cluster, job: subprocess.Popen, output: Path, parts: int) -> None:
    while len(marked_parts(Folder.at(str(output)))) < parts and job.poll() is None:
        time.sleep(0.1)
    if job.poll() is not None:
        sys.exit(f"the job ended before {parts} parts were written; nothing was killed")
    cluster.task_managers[0].kill()
    print(f"Killed a TaskManager after {parts} parts.", flush=True)


def _report(cluster: Cluster, killed: bool) -> None:
    while (job := cluster.ask("jobs")["jobs"][0])["status"] not in ("FINISHED", "FAILED"):
        time.sleep(0.5)
    failures = len(cluster.ask(f"jobs/{job['id']}/exceptions")["exceptionHistory"]["entries"])
    print(f"Flink job {job['status']} after {failures} failed attempts.")
    (accumulator,) = cluster.ask(f"jobs/{job['id']}/accumulators")["user-task-accumulators"]
    for metric in json.loads(accumulator["value"])["metrics"]["attempted"]:
        if metric.get("labels", {}).get("NAMESPACE") == METRICS:
            value = VarIntCoder().decode(base64.b64decode(metric["payload"]))
            print(f"Flink's metric {metric['labels']['NAME']}: {value}")
    if killed and not failures:
        sys.exit("the killed TaskManager had no work, so nothing was shown; use more input")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--output", required=True, type=Path)
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--kill-after", type=int, metavar="PARTS", help="kill one TaskManager")
    either.add_argument("--no-wait", action="store_true", help="end the command once it submits")
    parser.add_argument("--compare", action="store_true", help="with a run on the local runner")
    args, passed_on = parser.parse_known_args()
    if args.output.exists() and "--update" not in passed_on:
        sys.exit(f"{args.output} exists; give a new --output, or --update")
    if args.compare and args.output.exists():
        sys.exit("--compare needs a new --output: an update may give its files other names")
    if not is_installed():
        sys.exit("Flink is not installed; run python -m scripts.flink.install")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))
    warm_up()
    scratch = Path(tempfile.mkdtemp(prefix="varlik-flink-"))
    with flink_cluster(scratch) as cluster:
        command = [*_EXTRACT, *passed_on, "--output", str(args.output)]
        command += ["--runner", "FlinkRunner", "--", *cluster.beam_options]
        with started([*command, *["--no_wait_until_finish"] * args.no_wait]) as job:
            if args.kill_after:
                _kill_midway(cluster, job, args.output, args.kill_after)
            if job.wait():
                print(f"The cluster's logs are in {scratch}", file=sys.stderr)
                sys.exit(job.returncode)
        _report(cluster, bool(args.kill_after))
    if args.compare:
        subprocess.run([*_EXTRACT, *passed_on, "--output", str(scratch / "local")], check=True)
        if unequal := differences(args.output, scratch / "local"):
            sys.exit(f"these files differ from those in {scratch / 'local'}: {', '.join(unequal)}")
        print("The rows are those of the local runner.")
    shutil.rmtree(scratch)


if __name__ == "__main__":
    main()
