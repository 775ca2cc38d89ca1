import hashlib

import pytest

from gazetteers.collection import load_gazetteers
from ner.errors import UsageError, VarlikError
from ner.evaluation.scores import predict
from ner.models.recipe import load_recipe
from ner.models.store import load_model, model_bytes, save_model
from ner.morphology.analyzer import default_analyzer
from ner.training import train
from scripts.data.corpora import ROOT


@pytest.fixture(scope="module")
def model(labelled):
    return train(labelled[:50], load_recipe("best").with_trainer("ap"))


@pytest.mark.parametrize("place", ["{folder}/new/own.varlik", "memory://models/own.varlik"])
def test_a_saved_model_gives_the_same_entities(model, labelled, tmp_path, place):
    save_model(model, place.format(folder=tmp_path))
    loaded = load_model(place.format(folder=tmp_path))
    assert predict(labelled, loaded) == predict(labelled, model)
    assert loaded.recipe == model.recipe


def resealed(body):
    return b"varlik model 1\n%s\n%s" % (hashlib.sha256(body).hexdigest().encode(), body)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:-10], "checksum"),
        (lambda data: data[:500] + bytes([data[500] ^ 1]) + data[501:], "checksum"),
        (lambda data: b"", "not a varlik model"),
        (lambda data: data.replace(b"model 2", b"model 3", 1), "upgrade"),
        (lambda data: resealed(b"no arrays"), "damaged"),
        (lambda data: resealed(data[80:2000]), "damaged"),
    ],
)
def test_a_damaged_model_gets_a_clear_error(model, tmp_path, damage, cause):
    (tmp_path / "bad").write_bytes(damage(model_bytes(model)))
    with pytest.raises(VarlikError, match=cause):
        load_model(tmp_path / "bad")


def test_an_unknown_name_lists_the_shipped_models():
    with pytest.raises(UsageError, match="shipped: default"):
        load_model("defualt")


def test_the_default_model_was_built_from_what_ships():
    model = load_model()
    assert len(model.types) == 7
    assert model.recipe == load_recipe("default")
    assert model.provenance["lexicon"] == default_analyzer().lexicon.version
    assert model.provenance["gazetteers"] == load_gazetteers().fingerprint


def test_models_and_lists_stay_under_40_megabytes():
    files = (path for package in ("ner", "gazetteers") for path in (ROOT / package).rglob("*.*"))
    assert sum(path.stat().st_size for path in files if "__pycache__" not in path.parts) < 40e6


def test_a_recipe_extends_another_and_reads_a_template_file(tmp_path):
    (tmp_path / "more.txt").write_text("U01:%x[4,0]\r\nB\r\n", "utf-16")
    (tmp_path / "own.toml").write_text(
        'extends = "seker2012"\ntemplate_file = "more.txt"\n[parameters]\nc1 = 1', "utf-8-sig"
    )
    own, base = load_recipe(str(tmp_path / "own.toml")), load_recipe("seker2012")
    assert own.parsed_templates() == [*base.parsed_templates(), ((4, "surface"),)]
    assert own.parameters == base.parameters | {"c1": 1}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('extends = "best"\nsheme = "raw"', "no setting sheme"),
        ('extends = "best"\nscheme = "xyz"', "scheme must be one of"),
        ('extends = "best"\ntypes = "PERSON"', "types must be a list"),
        ('extends = "best"\nwithout = ["stme"]', "no column stme"),
        ('extends = "own.toml"', "circle"),
        ("format_version = 2", "upgrade"),
        ('format_version = "1"', "without quotes"),
        ('extends = ""', "extends is empty"),
        ('extends = "best"\n[parameters]\nmargin_runs = 1.5', "margin_runs must be a whole"),
        ("scheme = raw", "line 1"),
        ("", "no U template"),
        ('extends = "best"\n[parameters]\nc9 = 1', "no parameter c9"),
        ('extends = "best"\n[parameters]\nc2 = "much"', "c2 must be"),
    ],
)
def test_a_bad_recipe_names_its_cause(tmp_path, labelled, content, cause):
    (tmp_path / "own.toml").write_text(content)
    with pytest.raises(UsageError, match=cause):
        train(labelled, load_recipe(str(tmp_path / "own.toml")))
