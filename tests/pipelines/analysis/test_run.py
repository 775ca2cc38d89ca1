import json
import re
import shutil
from decimal import Decimal

import fsspec
import nbclient
import nbformat
import pytest

from ner.errors import UsageError
from pipelines import open_run


def test_arrow_pandas_and_sql_agree_with_the_manifest(run_folder):
    run = open_run(run_folder)
    for table in ("documents", "entities", "rejects"):
        counted = run.sql(f"SELECT count(*) AS n FROM {table}")["n"][0]
        rows = {run.dataset(table).count_rows(), len(run.frame(table)), counted}
        assert rows == {run.manifest["counts"][table]}
    assert Decimal("1250.50") in set(run.frame("entities", columns=["amount"])["amount"])
    with pytest.raises(UsageError, match="no table 'tokens', only documents"):
        run.frame("tokens")


def test_mentions_in_context(run_folder):
    run = open_run(run_folder)
    found = run.mentions("Ankara", limit=1000, width=8)[["before", "mention", "after"]]
    assert ["2024'te ", "Ankara", "'da 20 d"] in found.to_numpy().tolist()
    assert ["", "Ayşe Demir"] in run.mentions("Ayşe Demir")[["before", "mention"]].values.tolist()
    assert len(run.mentions("Ankara", limit=2)) == 2
    assert run.mentions("Ankara' OR '1'='1").empty


def test_a_run_on_other_storage(run_folder, varlik):
    storage = fsspec.filesystem("memory")
    for path in run_folder.rglob("*.*"):
        storage.pipe_file(f"/runs/one/{path.relative_to(run_folder)}", path.read_bytes())
    sql = "SELECT type, count(*) FROM entities GROUP BY type ORDER BY type"
    assert varlik("query", "memory://runs/one", sql) == varlik("query", run_folder, sql)
    assert varlik("report", "memory://runs/one")[0] == 0
    assert b"Ankara" in storage.cat_file("/runs/one/report.html")


@pytest.mark.parametrize(
    ("file", "content", "code", "message"),
    [
        ("manifest.json", None, 2, "the run is unfinished"),
        ("manifest.json", "{", 1, "manifest.json is damaged"),
        ("manifest.json", '{"format_version": 99}', 1, "has format 99"),
        ("entities/a.parquet", "cut short", 1, "entities is damaged"),
    ],
)
def test_a_broken_run_gets_one_line(run_folder, tmp_path, varlik, file, content, code, message):
    copy = shutil.copytree(run_folder, tmp_path / "run")
    if content is None:
        (copy / file).unlink()
    else:
        (copy / file).write_text(content)
    for words in (["query", copy, "SELECT 1"], ["report", copy]):
        result = varlik(*words)
        assert (result[0], result[2].count("\n")) == (code, 1)
        assert message in result[2]


def test_a_folder_with_no_run(tmp_path):
    with pytest.raises(UsageError, match="no run here"):
        open_run(tmp_path / "absent")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def test_each_query_of_the_manual_finds_rows(project, run_folder, varlik):
    queries = blocks(project / "docs/queries.md", "sql")
    assert len(queries) >= 9
    for sql in queries:
        code, out, err = varlik("query", run_folder, sql, "--format", "json")
        assert code == 0, err
        assert json.loads(out), sql


def test_the_python_of_the_manual_runs(project, run_folder, monkeypatch, tmp_path):
    shutil.copytree(run_folder, tmp_path / "out")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(project / "docs/queries.md", "python"):
        exec(block, names)
    assert {"run", "pandas", "polars", "duckdb"} <= set(names)


def test_the_manual_lists_every_column(project, run_folder):
    sections = (project / "docs/tables.md").read_text("utf-8").split("\n## ")
    run = open_run(run_folder)
    for table in run.tables:
        (section,) = (text for text in sections if text.startswith(f"`{table.replace('_', '/')}/`"))
        first_cells = " ".join(re.findall(r"^\| (`.*?) \|", section, re.MULTILINE))
        assert re.findall(r"`(\w+)`", first_cells) == run.dataset(table).schema.names


def test_the_notebook_runs(project, run_folder, monkeypatch):
    monkeypatch.setenv("VARLIK_RUN", str(run_folder))
    notebook = nbformat.read(project / "notebooks/explore.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=project / "notebooks", timeout=300)
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert sum("image/png" in data for data in shown) == 3
    assert any("3,2 milyar TL" in data.get("text/plain", "") for data in shown)
    assert "<mark" in shown[-1]["text/html"]
