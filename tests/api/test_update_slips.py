"""A slip in an update is refused, or warned of and undone by the right prices."""

import json
import pickle
import shutil
import signal
import stat
import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mhngarch
from mhngarch.cli.main import main
from mhngarch.data.extend import extended_prices
from mhngarch.data.sessions import next_sessions
from mhngarch.output.files import locked, write_text
from support import ROOT, simulated_prices, toy_market

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FITTED = 500
DAYS = pd.DatetimeIndex(next_sessions(["2022-11-02"], "2025-01-31", "XNYS"), name="date")
PRICES = simulated_prices(toy_market(("A", "B")), len(DAYS) - 1, 1).set_axis(DAYS.as_unit("us"))


@pytest.fixture(scope="module")
def fit():
    calendar = pd.DataFrame({"ticker": "A", "date": DAYS[20::63], "timing": "before open"})
    with warnings.catch_warnings(action="ignore"):
        return mhngarch.fit(PRICES[:FITTED], "IDX", earnings=calendar)


@pytest.fixture
def folder(fit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fit.save("model.json")
    PRICES[FITTED : FITTED + 1].to_csv("new.csv")
    return tmp_path


def told(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    return result, {getattr(w.message, "kind", ""): w.message for w in caught}


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.raw_prices, other.raw_prices, check_freq=False, rtol=1e-9)
    np.testing.assert_allclose(one.covariance(), other.covariance(), rtol=1e-8)
    np.testing.assert_allclose(one.forecast(70).variance, other.forecast(70).variance, rtol=1e-8)
    assert set(one.warnings["message"]) == set(other.warnings["message"])
    assert one.estimated_until == other.estimated_until


def slipped(right, rng):
    """A delivery of some days around the last, with one to three mistakes in it."""
    stop = rng.integers(FITTED + 1, len(PRICES))
    new = PRICES[stop - rng.choice([1, 2, 5, 70]) : stop].copy()
    for kind in rng.integers(5, size=rng.integers(1, 4)):
        row, column = rng.integers(len(new)), rng.integers(3)
        days = slice(row, row + rng.choice([1, 2, 6, 99]))
        if kind == 0:
            new.iloc[days, column] *= rng.choice([0.01, 0.5, 0.8, 0.92, 0.999, 1.08, 100])
        elif kind == 1:
            new.iloc[:, column] *= rng.choice([0.5, 0.92, 0.993, 2])
        elif kind == 2:
            new.iloc[days, column] = np.nan
        elif kind == 3:
            new.iloc[days, column] = right.iloc[FITTED - 1, column]
        else:
            late = new.index[-1] + pd.Timedelta(days=rng.choice([1, 3, 30, 3000]))
            new = new.rename({new.index[-1]: late})
    return new


def right_history(rng):
    """It may end before the slips do, and has gaps of its own."""
    right = PRICES[: rng.integers(FITTED, len(PRICES))].copy()
    row = rng.integers(FITTED, len(PRICES))
    right.iloc[row : row + rng.choice([1, 3, 99]), rng.integers(1, 3)] = np.nan
    return right


@settings(max_examples=20)
@given(st.integers(0, 2**32))
def test_the_right_history_undoes_any_accepted_updates(fit, seed):
    rng = np.random.default_rng(seed)
    right, wrong, accepted = right_history(rng), fit, 0
    while accepted < 3:
        try:
            wrong = wrong.update(slipped(right, rng), replace=bool(rng.integers(2)))
            accepted += 1
        except mhngarch.InputError:
            continue
    assert_same(wrong.update(right, replace=True), fit.update(right))


@pytest.mark.parametrize("factor", [0.92, 1.08, 0.5, 0.01, 100])
@pytest.mark.parametrize("days", [1, 2, 5])
def test_corrected_days_replace_the_bad_move_and_leave_the_history(factor, days):
    right = PRICES[: FITTED + 8]
    wrong = right.copy()
    wrong.iloc[-days:, 2] *= factor
    mended, notes = extended_prices(wrong, right[-days:], True, FITTED)
    pd.testing.assert_frame_equal(mended, right)
    assert [note.kind for note in notes] == ["replaced"]
    with pytest.raises(mhngarch.InputError, match="replace=True"):
        extended_prices(wrong, right[-days:], False, FITTED)


@pytest.mark.parametrize(("scale", "days"), [(0.5, 1), (0.9, 2), (0.993, 10), (10, 3)])
def test_a_vendors_adjustment_is_still_carried_on_with_replace(scale, days):
    adjusted = PRICES[: FITTED + 9] * [1, 1, scale]
    found, _ = extended_prices(PRICES[: FITTED + 8], adjusted[-days - 1 :], True, FITTED)
    pd.testing.assert_frame_equal(found, adjusted, check_freq=False)


def test_a_few_corrected_days_remove_nothing():
    stored = PRICES[: FITTED + 8]
    for days in ([FITTED - 1, FITTED], [FITTED + 1, FITTED + 4], range(FITTED - 9, FITTED + 1)):
        found, notes = extended_prices(stored, stored.iloc[days].assign(A=np.nan), True, FITTED)
        pd.testing.assert_frame_equal(found, stored)
        assert [note.kind for note in notes] == ["kept_days"]


def test_a_mistyped_year_is_refused_and_one_that_is_stored_goes(fit):
    new = PRICES[FITTED - 1 : FITTED + 2]
    mistyped = new.rename({new.index[-1]: pd.Timestamp("2132-11-01")})
    with pytest.raises(mhngarch.InputError, match="leap from 2024-10-31 to 2132-11-01"):
        fit.update(mistyped)
    blank = PRICES[FITTED + 1 :] * np.nan
    stored = pd.concat([PRICES[: FITTED + 1], blank, mistyped[-1:]])
    found, notes = extended_prices(stored, new[-1:], False, FITTED)
    pd.testing.assert_frame_equal(found, PRICES[: FITTED + 2])
    assert [note.kind for note in notes] == ["removed"]


@pytest.mark.parametrize("factor", [0.8, 0.9, 1.25])
def test_an_index_that_leaps_alone_is_a_serious_warning(fit, factor):
    new = PRICES[FITTED : FITTED + 1]
    wrong, said = told(lambda: fit.update(new * [factor, 1, 1]))
    assert said["lone_index_move"].severity == "serious"
    assert "lone_index_move" in told(lambda: wrong.risk({"B": 1}, paths=2000))[1]
    assert "lone_index_move" in told(lambda: mhngarch.MHNGarch(wrong.prices, "IDX"))[1]
    assert "lone_index_move" not in told(lambda: fit.update(new * factor))[1]


def test_strict_saves_nothing_after_a_serious_warning_or_without_a_new_day(folder, capsys):
    saved = Path("model.json").read_bytes()
    (PRICES[FITTED : FITTED + 1] * [1, 1, 0.01]).to_csv("pounds.csv")
    PRICES[FITTED - 1 : FITTED].to_csv("old.csv")
    PRICES[FITTED - 1 : FITTED].set_axis(DAYS[FITTED:][:1]).to_csv("copied.csv")
    for name, cause in (("pounds", "another unit"), ("old", "no trading day"), ("copied", "No pr")):
        assert main(["update", "model.json", f"{name}.csv", "--strict", "--today", "t.csv"]) == 3
        assert cause in capsys.readouterr().err
    assert Path("model.json").read_bytes() == saved and not Path("t.csv").exists()
    assert main(["update", "model.json", "new.csv", "--strict"]) == 0
    assert len(mhngarch.load("model.json").prices) == FITTED + 1


def test_saving_respects_the_file(fit, folder, capsys):
    model = Path("model.json")
    model.chmod(0o600)
    Path("link.json").symlink_to(model)
    assert main(["update", "model.json", "new.csv"]) == 0
    fit.save("link.json")
    assert stat.S_IMODE(model.stat().st_mode) == 0o600 and Path("link.json").is_symlink()
    saved = model.read_bytes()
    assert main(["update", "model.json", "new.csv", "--today", "."]) == 2
    model.chmod(0o444)
    assert main(["update", "model.json", "new.csv"]) == 2
    assert "write-protected" in capsys.readouterr().err
    with pytest.raises(PermissionError):
        fit.save(model)
    assert model.read_bytes() == saved
    assert main(["update", "model.json", "new.csv", "--out", "other.json"]) == 0


def test_a_second_update_waits_for_the_first_and_builds_on_it(fit, folder):
    PRICES[FITTED + 1 : FITTED + 2].to_csv("next.csv")
    code = "import sys; from mhngarch.cli.main import main; sys.exit(main())"
    with locked("model.json"):
        words = [sys.executable, "-c", code, "update", "model.json", "next.csv"]
        second = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        assert b"Waiting" in second.stderr.readline()
        fit.update(PRICES[: FITTED + 1]).save("model.json")
    second.communicate()
    assert second.returncode == 0
    assert_same(mhngarch.load("model.json"), fit.update(PRICES[: FITTED + 2]))


def test_a_kill_while_writing_leaves_the_old_file_and_the_next_lock_tidies_up(tmp_path):
    target = tmp_path / "model.json"
    write_text(target, "old")
    # The system kills a process whose file outgrows this limit.
    code = (
        "import resource as r, signal as s, sys; from mhngarch.output.files import write_text\n"
        "s.signal(s.SIGXFSZ, s.SIG_DFL); r.setrlimit(r.RLIMIT_CORE, (0, 0))\n"
        "r.setrlimit(r.RLIMIT_FSIZE, (100, 100)); write_text(sys.argv[1], 'x' * 10**5)"
    )
    done = subprocess.run([sys.executable, "-c", code, target], check=False)
    assert done.returncode == -signal.SIGXFSZ and target.read_text() == "old"
    assert list(tmp_path.glob("*.part"))
    with locked(target):
        assert not list(tmp_path.glob("*.part"))


def test_an_update_needs_no_fcntl(folder):
    code = (
        "import sys; sys.modules['fcntl'] = None\n"
        "import mhngarch.run.lock\n"
        "from mhngarch.cli.main import main; sys.exit(main())"
    )
    subprocess.run([sys.executable, "-c", code, "update", "model.json", "new.csv"], check=True)
    assert len(mhngarch.load("model.json").prices) == FITTED + 1


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full device")
def test_output_that_cannot_be_written_leaves_the_model(folder, monkeypatch, capsys):
    saved = Path("model.json").read_bytes()
    with Path("/dev/full").open("w") as full, monkeypatch.context() as patch:
        patch.setattr("sys.stdout", full)
        assert main(["update", "model.json", "new.csv"]) == 2
    assert "No space left" in capsys.readouterr().err and Path("model.json").read_bytes() == saved


def test_a_fit_whose_filter_passed_over_a_gap_is_filtered_again(tmp_path):
    prices = PRICES[:FITTED].copy()
    prices.iloc[-3, 2] = np.nan
    prices.iloc[-2:, 2] *= 0.85
    right = mhngarch.MHNGarch(prices, "IDX", correlation="dynamic").fit()
    calm = replace(right.fits["B"], factor=replace(right.fits["B"].factor, next_variance=1e-4))
    stale = mhngarch.Fit(right.fits | {"B": calm}, prices, 0.03, {}, dcc=right.dcc)
    stale.save(tmp_path / "stale.json")
    del stale._raw
    for opening in (
        lambda: mhngarch.load(tmp_path / "stale.json"),
        lambda: pickle.loads(pickle.dumps(stale)),
    ):
        opened, said = told(opening)
        assert "for B" in str(said["refiltered"])
        pd.testing.assert_frame_equal(opened.value_at_risk(), right.value_at_risk())
    right.save(tmp_path / "right.json")
    assert not told(lambda: mhngarch.load(tmp_path / "right.json"))[1]


def places(value, path=()):
    """Every place in a document, but only the first of a list."""
    yield path
    keys = value if isinstance(value, dict) else range(bool(value) * isinstance(value, list))
    for key in keys:
        if key not in ("IDX", "B"):
            yield from places(value[key], (*path, key))


@pytest.mark.parametrize("damage", [None, "1.5"])
def test_a_damaged_model_is_refused_or_works(folder, damage):
    text = Path("model.json").read_text()
    for *parents, key in list(places(json.loads(text)))[1:]:
        inner = document = json.loads(text)
        for parent in parents:
            inner = inner[parent]
        inner[key] = damage
        Path("damaged.json").write_text(json.dumps(document))
        try:
            opened = mhngarch.load("damaged.json")
        except mhngarch.InputError:
            continue
        assert "nan" not in repr(opened).lower() and opened.summary(), (parents, key)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_a_simulation_beyond_ulimit_is_refused(fit):
    process = psutil.Process()
    before = process.rlimit(psutil.RLIMIT_AS)
    process.rlimit(psutil.RLIMIT_AS, (process.memory_info().vms + 3 * 10**8, before[1]))
    try:
        with pytest.raises(mhngarch.InputError, match="Lower `paths` to"):
            fit.simulate(252, 100_000)
    finally:
        process.rlimit(psutil.RLIMIT_AS, before)


def test_a_run_opens_with_fits_that_agree_with_its_prices(tmp_path):
    run = shutil.copytree(ROOT / "tests/released/third/run", tmp_path / "run")
    right = mhngarch.load_run(run, correlation="dynamic")
    shutil.copytree(run / "fits", run / "fits/paper")
    assert mhngarch.load_run(run, "ngarch").tickers == right.tickers

    # The paper's fits alone were made again, and one has a variance that is out of date.
    path = run / "fits/paper/index.json"
    stored = json.loads(path.read_text())
    stored["fits"]["affine"] |= {"next_variance": 1e-6, "loglik": 1.0}
    del stored["ngarch"]
    path.write_text(json.dumps(stored))
    opened, said = told(lambda: mhngarch.load_run(run, correlation="dynamic"))
    assert "refiltered" in said
    np.testing.assert_allclose(opened.covariance(), right.covariance(), rtol=1e-6)
    with pytest.raises(mhngarch.InputError, match="no NGARCH fits"):
        mhngarch.load_run(run, "ngarch")
