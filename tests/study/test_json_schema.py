import json

import pytest
from jsonschema import Draft202012Validator
from ruamel.yaml import YAML

import process_models
from graphrisk.study.json_schema import json_schema
from tests.support.setting import EXAMPLES, TRANSFER


def faults(kind, text):
    schema = json.loads(json_schema(kind))
    Draft202012Validator.check_schema(schema)
    return [error.json_path for error in Draft202012Validator(schema).iter_errors(YAML(typ="safe").load(text))]


@pytest.mark.parametrize(
    ("kind", "paths"),
    [
        ("study", sorted(EXAMPLES.glob("*/study.yaml"))),
        ("workflow", [*map(process_models.path, process_models.names())]),
    ],
)
def test_all_shipped_files_are_valid(kind, paths):
    assert [faults(kind, path.read_text(encoding="utf-8")) for path in paths] == [[]] * max(len(paths), 1)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("volume", "volum"),
        ("kind: control", "kind: check"),
        ("0.8", "8"),
        ("max_loss: 1000", "severity: {family: gpd, xi: 1}"),
    ],
)
def test_mistakes_are_caught(old, new):
    assert faults("workflow", TRANSFER.replace(old, new))


def test_a_new_study_points_its_editor_to_the_schemas(command, tmp_path):
    command("init", tmp_path)
    for file in tmp_path.rglob("*.yaml"):
        target = file.parent / file.read_text(encoding="utf-8").splitlines()[0].partition("$schema=")[2]
        assert target.read_text() == command("schema", "study" if file.name == "study.yaml" else "workflow").out
