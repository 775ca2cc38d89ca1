import json
import subprocess
import sys
from pathlib import Path

import pytest

from pipelines.cli import main

ROOT = Path(__file__).resolve().parents[3]
SCRIPT = "<script>console.error('ran')</script><img src=missing.png>"
ARTICLES = [
    (
        "=1+2",
        "2024-09-05",
        "Ayşe Demir dün Ankara'ya gitti. Demir, İzmir'de 3,2 milyar TL harcadı.",
    ),
    ("@b", "2024-09-20", f"😀 Mehmet Yılmaz {SCRIPT} 5 Eylül 2024'te Ankara'da 20 dolar harcadı."),
    ("c", None, "Merkez Bankası Ankara'da 1.250,50 TL ödedi.\x1b[2J"),
]


@pytest.fixture(scope="session")
def project():
    return ROOT


@pytest.fixture(scope="session")
def run_folder(tmp_path_factory):
    """A real run over samples/ and three awkward articles, in a folder with an awkward name."""
    folder = tmp_path_factory.mktemp("analysis")
    lines = [json.dumps({"id": key, "date": day, "text": text}) for key, day, text in ARTICLES]
    (folder / "extra.jsonl").write_text("\n".join([*lines, "{broken"]), "utf-8")
    out = folder / "Ayşe's [run] type=1" / "out"
    command = ["extract", ROOT / "samples", folder / "extra.jsonl", "--output", out]
    options = ["--workers", "1", "--max-error-rate", "1"]
    subprocess.run([Path(sys.executable).with_name("varlik"), *command, *options], check=True)
    return out


@pytest.fixture
def varlik(capsys):
    def call(*words):
        code = main([str(word) for word in words])
        return code, *capsys.readouterr()

    return call
