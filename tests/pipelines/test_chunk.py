import io

import pytest

from pipelines.cli import main

TEXT = "Ağaçtan düşen elma çürüdü. Fatma'nın kitabı kayboldu."
BRACKETS = "[Ağaçtan düşen elma] çürüdü.\n[Fatma'nın kitabı] kayboldu.\n"


@pytest.fixture
def chunk(capsys):
    def run(*words, code=0):
        assert main(["chunk", *map(str, words)]) == code
        output = capsys.readouterr()
        return output.err if code else output.out

    return run


@pytest.mark.parametrize("chunker", ["rules", "crf"])
def test_brackets(chunk, chunker):
    assert chunk(TEXT, "--chunker", chunker) == BRACKETS


def test_standard_input(chunk, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16"))))
    assert chunk() == BRACKETS


def test_columns(chunk):
    assert chunk(TEXT, "--format", "columns").startswith(
        "Ağaçtan\tB\ndüşen\tI\nelma\tH\nçürüdü\tO\n.\tO\n\nFatma'nın\tB\n"
    )


def test_conllu_reads_back(chunk, tmp_path):
    written = chunk(TEXT, "--format", "conllu", "--chunker", "rules")
    assert "2\tkitabı\tkitap\tNOUN\tNoun+A3sg+P3sg+Nom\t_\t3\tnsubj\t_\tChunk=H\n" in written
    (tmp_path / "parses").write_text(written, "utf-8")
    assert chunk("--parses", tmp_path / "parses") == BRACKETS
    assert chunk("--parses", tmp_path / "parses", "--format", "conllu") == written


def test_parses_in_the_papers_columns(chunk, tmp_path):
    (tmp_path / "parses").write_text(
        "1\tBu\tbu\tPron\tDemonP\t-\t3\tSUBJECT\n2\telmanın\telma\tNoun\tNoun\t-\t3\tPOSSESSOR\n"
        "3\tsapıdır\tsap\tVerb\tZero\t-\t4\tSENTENCE\n4\t.\t.\tPunc\tPunc\t-\t0\tROOT\n",
        "utf-8",
    )
    assert chunk("--parses", tmp_path / "parses") == "[Bu] [elmanın sapıdır] .\n"


def test_nothing_in_gives_nothing_out(chunk, tmp_path):
    (tmp_path / "empty").touch()
    assert chunk("", "--format", "conllu") == chunk("--parses", tmp_path / "empty") == ""


def test_control_characters_do_not_reach_the_terminal(chunk):
    assert "\x1b" not in chunk("Kırmızı \x1b[31m elma", "--format", "conllu")


def test_wrong_calls(chunk, tmp_path):
    assert "no such file" in chunk("--parses", tmp_path / "absent", code=2)
    assert "leave one out" in chunk(TEXT, "--parses", "any", code=2)
