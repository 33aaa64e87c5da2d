import errno
import json
import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pandera.pandas as pa
import pyarrow.parquet as pq
import pytest
from typer.testing import CliRunner

from tiebenefits.flows.cli import build_app
from tiebenefits.tasks.runtime.store import DamagedArtifactError, Output, Store, decode_table, encode_table, upkeep

SCHEMA = pa.DataFrameSchema({"mw": pa.Column(float, pa.Check.ge(0))})
SCHEMAS = {f"block-{number}": SCHEMA for number in range(4)}


def block(seed, rows=10):
    return pd.DataFrame({"mw": np.random.default_rng(seed).random(rows), "zone": "Québec"})


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("TIEBENEFITS_HOME", str(tmp_path))
    return Store()


def save(store, key, tables, family=None, **values):
    return store.save(key, "sample", Output(tables, values, family), SCHEMAS)


def digests(artifacts):
    return [artifact.digest for artifact in artifacts]


def test_tables_come_one_at_a_time_as_frames_bytes_or_shared_files(store):
    earlier = save(store, "earlier", {"block-0": block(0)}, "fleet")

    def compute():
        yield "block-0", earlier.files["block-0"]
        yield "block-1", block(1)
        assert len(list(store.tables.iterdir())) == 2
        yield "block-2", encode_table(block(2), SCHEMA)

    saved = save(store, "later", compute(), "fleet", years=np.int64(3), range=(-np.inf, 1.5))
    found = store.find("later")
    assert found.digest == saved.digest
    assert found.values == {"years": 3, "range": [-np.inf, 1.5]}
    for seed, name in enumerate(found.files):
        pd.testing.assert_frame_equal(found.table(name), block(seed))
        pd.testing.assert_frame_equal(decode_table(found.content(name)), block(seed))
        assert pq.read_schema(found.files[name].path(store.tables)).metadata[b"tiebenefits.format"] == b"1"
    assert digests(store.related("fleet")) == digests([earlier, saved])
    assert store.related("another fleet") == []

    saved.files["block-2"].path(store.tables).unlink()
    assert digests(store.related("fleet")) == [earlier.digest]


def test_an_invalid_or_undescribed_table_is_not_stored(store):
    with pytest.raises(pa.errors.SchemaError):
        save(store, "key", {"block-0": block(0), "block-1": block(1).assign(mw=-1.0)})
    with pytest.raises(KeyError, match="no schema"):
        save(store, "key", {"other": block(0)})
    assert store.find("key") is None


@pytest.mark.parametrize("rows", [10, 100_000])
@pytest.mark.parametrize("damage", ["deleted", "truncated", "swapped"])
def test_a_damaged_table_is_a_miss_and_is_never_read(store, damage, rows):
    saved = save(store, "key", {f"block-{seed}": block(seed, rows) for seed in range(2)})
    first, second = (file.path(store.tables) for file in saved.files.values())
    if damage == "deleted":
        first.unlink()
    else:
        first.write_bytes(first.read_bytes()[:-1] if damage == "truncated" else second.read_bytes())
    assert store.find("key") is None
    with pytest.raises(DamagedArtifactError):
        saved.table("block-0")


@pytest.mark.parametrize(
    "damage",
    [
        lambda text, other: text[:-5],
        lambda text, other: other,
        lambda text, other: "[]",
        lambda text, other: text.replace("1990", "1991"),
        lambda text, other: json.dumps(json.loads(text) | {"format": 2}),
    ],
)
def test_a_damaged_record_is_a_miss(store, damage):
    for key in ("one", "other"):
        store.save(key, "allocate", Output({}, {"total_mw": 1990}), {})
    record = store.record_path("one")
    record.write_text(damage(record.read_text(), store.record_path("other").read_text()))
    assert store.find("one") is None


def test_writers_of_one_key_do_not_disturb_a_reader(store):
    def write_and_read(_):
        save(store, "key", {"block-0": encoded})
        return store.find("key").content("block-0")

    encoded = encode_table(block(0, 100_000), SCHEMA)
    with ThreadPoolExecutor(8) as threads:
        assert set(threads.map(write_and_read, range(32))) == {encoded}


def test_a_full_disk_leaves_nothing_behind_and_damages_nothing(store):
    resource = pytest.importorskip("resource")
    earlier = save(store, "earlier", {"block-0": block(0)})
    files = set(store.root.rglob("*"))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
    try:
        with pytest.raises(OSError, match="tables") as caught:
            save(store, "later", {"block-0": block(1, 100_000)})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert caught.value.errno == errno.EFBIG
    assert set(store.root.rglob("*")) == files
    assert store.find("earlier").digest == earlier.digest


def age(path, days):
    then = time.time() - days * upkeep.DAY_SECONDS
    os.utime(path, (then, then))


def test_pruning_keeps_what_was_used_lately_and_what_is_under_way(store):
    save(store, "old", {"block-0": block(0), "block-1": block(1)}, family="fleet")
    kept = save(store, "used", {"block-1": block(1)}, family="fleet")
    save(store, "cut off", {"block-2": block(2)})
    store.record_path("cut off").unlink()
    for path in store.root.rglob("*"):
        age(path, 40)
    store.find("used")
    under_way = save(store, "under way", {"block-3": block(3)}).files
    store.record_path("under way").unlink()

    assert upkeep.prune(store, 30).results == 1
    assert digests(store.related("fleet")) == [kept.digest]
    assert set(store.tables.iterdir()) == {file.path(store.tables) for file in (kept.files | under_way).values()}


def test_the_commands_show_and_empty_the_store(store):
    def say(*arguments):
        result = CliRunner().invoke(build_app(), ["store", *arguments])
        assert result.exit_code == 0, result.output
        return result.output

    assert "0 bytes for 0 task results" in say("size")
    save(store, "key", {"block-0": block(0, 100_000)})
    assert "kB for 1 task results" in say("size")
    assert "sample" in say("size")
    assert "Removed 0" in say("prune")
    assert "Removed 1" in say("prune", "--days", "0")
    assert upkeep.usage(store) == (0, 0)
