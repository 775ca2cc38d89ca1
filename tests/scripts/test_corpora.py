import subprocess
import sys

import pytest

from scripts.data import held_out
from scripts.data.corpora import ROOT, corpus_path, script_parser


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("VARLIK_DATA", "")  # so that it is restored afterwards
    script_parser("").parse_args(["--data", str(tmp_path)])
    return tmp_path


def test_a_missing_corpus_is_named_with_its_origin(folder):
    with pytest.raises(SystemExit, match=r"twt/web\.conllu is missing.*Turkish Web Treebank"):
        corpus_path("twt/web.conllu")


def test_another_copy_of_a_corpus_is_refused(folder):
    (folder / "twt").mkdir()
    (folder / "twt/web.conllu").write_text("# text = Başka bir dosya.\n", "utf-8")
    with pytest.raises(SystemExit, match="differs"):
        corpus_path("twt")


def test_a_held_out_sentence_stops_the_build_however_it_is_spelled(monkeypatch):
    sentence = "Köprünün açılışı yoğun yağış yüzünden gelecek haftaya kaldı"
    monkeypatch.setattr(held_out, "_held_out_keys", lambda: held_out.sentence_keys(sentence))
    held_out.check_unseen(["Köprünün açılışı bugün yapıldı."], "a model")
    with pytest.raises(SystemExit, match="a model would learn"):
        copy = "KOPRUNUN acilisi, yogun yagis yuzunden gelecek haftaya kaldi."
        held_out.check_unseen([f"Duyuru geldi. {copy}"], "a model")


def test_the_held_out_files_are_known(shared):
    line = (shared / "data/milliyet/reyyan.test.txt").read_text("utf-8-sig").splitlines()
    plain = next(each for each in line if len(each) > 100 and not {*"[.!?"} & {*each})
    assert not held_out.is_unseen(plain)


@pytest.mark.parametrize("module", ["build_all", "score_models"])
def test_the_module_names_of_the_first_release_still_run(module):
    command = [sys.executable, "-m", f"scripts.{module}", "--help"]
    assert "--data" in subprocess.check_output(command, text=True, cwd=ROOT)
