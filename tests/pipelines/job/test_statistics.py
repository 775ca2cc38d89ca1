"""Each aggregate equals what DuckDB computes from the tables of rows."""

import json

import duckdb
import pytest

NAMES = "(SELECT * FROM entities WHERE type IN ('PERSON', 'LOCATION', 'ORGANIZATION'))"
EXPECTED = {
    "types": """
        SELECT type, count(*), count(DISTINCT doc_id), count(DISTINCT canonical)
        FROM entities GROUP BY ALL""",
    "entities": """
        SELECT canonical, type, count(*), count(DISTINCT doc_id) FROM entities GROUP BY ALL""",
    "phrases": """
        SELECT text, count(*), count(DISTINCT doc_id) FROM phrases GROUP BY ALL
        HAVING count(*) > 1""",
    "daily": f"""
        SELECT timezone('UTC', published)::DATE, canonical, type, count(*), count(DISTINCT doc_id)
        FROM {NAMES} JOIN documents USING (doc_id) WHERE published IS NOT NULL GROUP BY ALL""",
    "pairs": f"""
        WITH seen AS (SELECT DISTINCT doc_id, sentence, canonical, type FROM {NAMES}),
        sized AS (
            SELECT *, count(*) OVER (PARTITION BY canonical, type) AS alone,
                count(*) OVER (PARTITION BY doc_id, sentence) AS names
            FROM seen)
        SELECT a.canonical, a.type, b.canonical, b.type, count(*), count(DISTINCT a.doc_id),
            log2(count(*) * (SELECT sum(sentences) FROM documents) / (a.alone * b.alone))
        FROM sized a JOIN sized b USING (doc_id, sentence)
        WHERE (a.canonical, a.type) < (b.canonical, b.type) AND a.names <= 30
        GROUP BY a.canonical, a.type, b.canonical, b.type, a.alone, b.alone""",
}
EXPECTED |= {
    f"linked/{name}": EXPECTED[name]
    .replace("canonical", "entity")
    .replace("timezone('UTC', published)::DATE", "day")
    for name in ("entities", "daily", "pairs")
}
PROVINCES = (
    "Adana, Amasya, Ankara, Antalya, Artvin, Balıkesir, Bilecik, Bingöl, Bitlis, Bolu, Burdur, "
    "Bursa, Çanakkale, Çankırı, Çorum, Denizli, Diyarbakır, Edirne, Elazığ, Erzincan, Erzurum, "
    "Eskişehir, Gaziantep, Giresun, Hatay, Isparta, Mersin, İstanbul, İzmir, Kars, Kastamonu, "
    "Kayseri, Kırşehir, Kocaeli, Konya, Kütahya, Malatya, Manisa, Mardin ve Muğla"
)


def query(folder, sql):
    with duckdb.connect() as database:
        for table in ("documents", "entities", "phrases"):
            database.read_parquet(f"{folder}/{table}/*.parquet").create_view(table)
        found = database.sql(sql).fetchall()
    return sorted(tuple(round(v, 9) if isinstance(v, float) else v for v in row) for row in found)


def stored(folder, name):
    return query(folder, f"FROM '{folder}/stats/{name}/*.parquet'")


@pytest.mark.usefixtures("small_parts")
def test_every_aggregate_is_exact(extract, write_corpus, tmp_path):
    write_corpus(tmp_path / "in/a.jsonl", 250)
    roll_call = {"text": f"Yarın {PROVINCES} illerinde kar bekleniyor."}
    (tmp_path / "in/b.jsonl").write_text(json.dumps(roll_call))
    out = tmp_path / "out"
    extract(tmp_path / "in", "--output", out, "--phrases")
    assert len(list((out / "entities").iterdir())) > 10
    assert len(list((out / "stats/pairs").iterdir())) >= 4
    longest = "SELECT count(DISTINCT canonical) FROM entities GROUP BY doc_id, sentence"
    assert max(query(out, longest)) > (30,)
    for name, sql in EXPECTED.items():
        assert len(expected := query(out, sql)) >= 3
        assert stored(out, name) == expected, name
