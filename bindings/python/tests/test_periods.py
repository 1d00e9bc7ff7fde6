"""Counting observed periods, and what is said when the spacing leaves gaps."""

import io
import pickle

import dask.dataframe
import numpy as np
import pandas as pd
import pytest
from helpers import codes, draw, fit, wide

import panelnative as pn
from panelnative import _cli

WAVES = np.array([1985, 1990, 1995, 2000, 2005, 2010, 2015, 2019, 2024, 2029, 2035, 2040, 2045, 2050])
TRADING_DAYS = pd.bdate_range("2024-03-25", periods=17).delete([4, 5, 11]).to_numpy()
KEYS = {"unit": "i", "time": "t"}


def spaced(frame, times=WAVES):
    return frame.assign(t=times[frame.t])


def formula(frame, text, **options):
    return pn.fit(frame, text, **KEYS, **options)


def warning(result, code):
    (found,) = [warning for warning in result.warnings if warning.code == code]
    return found


def numbers(fitted):
    report = fitted.diagnose()
    answers = {family: answer.text for family, answer in report.answers.items()}
    return {id: report[id].statistic for id in report}, answers, report.skipped


def five_yearly():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"i": np.repeat(np.arange(6), 8), "t": np.tile(WAVES[:8], 6), "x": rng.normal(size=48)})
    return frame.assign(y=frame.x + rng.normal(size=48))


def test_a_lag_of_five_yearly_data_is_the_wave_before():
    frame = five_yearly()
    lagged = frame.assign(x=frame.groupby("i").x.shift()).dropna()
    x, y = (lagged[name] - lagged.groupby("i")[name].transform("mean") for name in "xy")
    fitted = formula(frame.sample(frac=1, random_state=0), "y ~ lag(x)", periods="observed")
    assert fitted.coefficients["lag(x)"] == pytest.approx(x @ y / (x @ x), rel=1e-12)
    assert codes(fitted) == ["no_lag"] and "counting observed periods" in repr(fitted)


@pytest.mark.parametrize(
    "text, options", [("y ~ lag(x)", {}), ("y ~ x", {"dynamic": True}), ("y ~ x", {"model": "fd"})]
)
def test_a_fit_that_the_spacing_defeats_names_it_and_the_option(text, options):
    spacing = "1985 to 1990 is a step of 5, and the shortest, 2015 to 2019, is 4"
    with pytest.raises(pn.PanelError, match=f"Too few periods.*{spacing}.*the option periods to observed"):
        formula(five_yearly(), text, **options)


@pytest.mark.parametrize("times", [WAVES, TRADING_DAYS, np.array([f"wave {k}" for k in WAVES - 1980])])
@pytest.mark.parametrize(
    "text, options",
    [
        ("diff(y) ~ lag(x0, 2) + lead(x1)", {}),
        ("y ~ x0", {"model": "fd"}),
        ("y ~ x0", {"dynamic": True}),
    ],
)
def test_observed_periods_give_what_numbering_them_gives(times, text, options):
    frame = draw(1, 25, 14, missing=0.04)
    counted, numbered = (
        formula(spaced(frame, times), text, periods="observed", **options),
        formula(frame, text, **options),
    )
    assert counted.coefficients == numbered.coefficients and counted.warnings == numbered.warnings
    assert numbers(counted) == numbers(numbered)
    kraay = [one.estimates("driscoll_kraay", lags=2).to_csv() for one in (counted, numbered)]
    assert kraay[0] == kraay[1]


def test_stored_fits_and_refits_keep_counting_observed_periods():
    frame = draw(2, 20, 14)
    fitted = fit(spaced(frame), periods="observed")
    again = pickle.loads(pickle.dumps(fitted)).refit("fd")
    assert again.coefficients == fit(frame, model="fd").coefficients and "counting observed" in repr(again)
    # A library that does not know a field refuses the fit, and one without the option must stay readable.
    assert b"observed_periods" in fitted._block.tobytes() and b"observed_periods" not in fit(frame)._block.tobytes()


def test_residuals_count_observed_periods():
    frame = draw(3, 30, 14, missing=0.05)
    residuals = fit(frame).residuals
    expected = numbers(pn.from_residuals(residuals, unit=frame.i, time=frame.t))
    long = {"unit": frame.i, "time": spaced(frame).t}
    assert numbers(pn.from_residuals(residuals, **long, periods="observed")) == expected
    assert codes(pn.from_residuals(residuals, **long)) == ["uneven_periods"]

    matrix = np.insert(wide(frame, residuals), [2, 5, 5, 9], np.nan, axis=1)
    assert numbers(pn.from_residuals(matrix, periods="observed"))[0] == pytest.approx(expected[0])
    assert "no unit has a value between" in warning(pn.from_residuals(matrix), "uneven_periods").message


def test_shards_count_the_periods_of_them_all():
    frame = spaced(draw(4, 24, 14, missing=0.3))
    shards = dask.dataframe.from_pandas(frame, npartitions=3)
    with dask.config.set(scheduler="synchronous"):
        counted, plain = fit(shards, periods="observed"), fit(shards)
    alone = fit(frame, periods="observed")
    assert counted.test("combined").statistic == pytest.approx(alone.test("combined").statistic)
    assert "counting observed periods" in repr(counted) and "uneven_periods" not in codes(counted)
    assert warning(plain, "uneven_periods") == warning(fit(frame), "uneven_periods")
    with pytest.raises(pn.PanelError, match="On one machine, the option balanced"):
        plain.test("pet")
    with pytest.raises(pn.PanelError, match="a fit from shards holds only their sums"):
        plain.test("pet", balanced=True)


def test_every_test_that_the_spacing_costs_names_the_option():
    frame = spaced(draw(5, 30, 14))
    plain, counted = (fit(frame, periods=rule).diagnose(list(pn.catalogue())) for rule in ("calendar", "observed"))
    lost = set(plain.skipped) - set(counted.skipped)
    assert len(lost) > 5 and {id for id, reason in plain.skipped.items() if "the option periods" in reason} == lost
    assert "uneven_periods" in codes(plain["serial_robust"])


@pytest.mark.parametrize(
    "times, words",
    [
        (TRADING_DAYS, "at 2 of the 13 steps between its periods: 2024-03-28 to 2024-04-02 is a step of 3 weekdays"),
        (pd.to_datetime(WAVES.astype(str)).to_numpy(), "is a step of 60 months"),
        (pd.Categorical(list("abdefghijklmno"), list("abcdefghijklmno"), ordered=True), "between 'b' and 'd'"),
    ],
)
def test_the_warning_names_the_spacing(times, words):
    found = warning(fit(spaced(draw(6, 8, 14), times)), "uneven_periods")
    assert words in found.message and "the option periods to observed" in found.remedy


def test_even_steps_need_no_option_and_empty_years_are_named():
    frame = draw(7, 8, 21)
    assert codes(fit(frame.assign(t=5 * frame.t))) == []
    annual = frame.assign(y=frame.y.where(frame.t % 5 == 0))
    assert "leave out the rows of the empty periods" in warning(fit(annual), "uneven_periods").remedy
    with pytest.raises(pn.PanelError, match="Unknown periods 'waves'. Choose from: calendar, observed"):
        fit(frame, periods="waves")


@pytest.mark.parametrize(
    "term, shifts", [("lag(x0)", [1]), ("lag(x0, 3)", [3]), ("lead(x0)", [-1]), ("lag(diff(x0))", [1, 2])]
)
def test_only_missing_data_are_to_be_filled_in(term, shifts):
    frame = draw(8, 12, 10, missing=0.1)
    cells = set(zip(frame.i, frame.t))
    reached = np.array([all((i, t - k) in cells for k in shifts) for i, t in zip(frame.i, frame.t)])
    fitted = formula(frame, f"y ~ {term}")
    assert "missing_rows" not in codes(fitted)
    assert f"Left out {(~reached).sum()} rows where '{term}'" in warning(fitted, "no_lag").message

    row = np.flatnonzero(reached)[3]
    frame.loc[[row, np.flatnonzero(~reached)[0]], "y"] = np.nan
    missing = warning(formula(frame, f"y ~ {term}"), "missing_rows")
    assert missing.message == f"Left out 1 row with missing values in 'y': row {row + 1}."
    assert "Fill them in" in missing.remedy


def test_a_lag_made_by_the_user_is_not_to_be_filled_in():
    frame = draw(9, 6, 6)
    frame["x0"] = frame.groupby("i").x0.shift()
    assert "first rows" in warning(fit(frame), "missing_rows").remedy


@pytest.fixture
def shell(tmp_path, capsys):
    def run(frame, *flags):
        frame.to_csv(tmp_path / "panel.csv", index=False)
        status = _cli.main(["test", str(tmp_path / "panel.csv"), "--unit", "i", "--time", "t", *flags])
        return status, *capsys.readouterr()

    return run


def test_the_shell_counts_observed_periods_and_names_its_flag(shell):
    frame, flags = five_yearly(), ["--formula", "y ~ lag(x)", "--se", "unit", "--format", "csv"]
    status, _, errors = shell(frame, *flags)
    assert status == 2 and "set --periods to observed" in errors
    printed = pd.read_csv(io.StringIO(shell(frame, *flags, "--periods", "observed")[1]))
    assert printed.iloc[0, 1] == pytest.approx(formula(frame, "y ~ lag(x)", periods="observed").coefficients["lag(x)"])


@pytest.mark.parametrize(
    "flags", ["--se unit", "--se unit time", "--wald x0", "--variables --draws 99", "--correlations", "--tests cd"]
)
def test_no_format_of_the_shell_loses_the_fits_warnings(shell, flags):
    frame = draw(10, 8, 8)
    frame.loc[3, "y"] = np.nan
    for format in "table", "json", "csv", "markdown", "latex":
        status, printed, errors = shell(frame, "--y", "y", "--x", "x0", *flags.split(), "--format", format)
        # A paper's table has no place for them either.
        apart = format == "csv" or (format, flags) == ("latex", "--se unit time")
        assert status == 0 and "Fill them in" in " ".join((errors if apart else printed).split())
        assert errors.count("\n") == len(set(errors.splitlines())) and (apart or not errors)


@pytest.mark.parametrize(
    "flags, stray",
    [
        ("--se unit --resamples 99", "--resamples"),
        ("--compare pooled --balanced", "--balanced"),
        ("--wald x0 --level 0.1", "--level"),
        ("--correlations --seed 3", "--seed"),
        ("--variables --no-small-sample", "--no-small-sample"),
    ],
)
def test_the_shell_warns_of_a_flag_that_would_have_no_effect(shell, flags, stray):
    status, printed, errors = shell(draw(11, 8, 8), "--y", "y", "--x", "x0", *flags.split())
    assert status == 0 and printed and f"{stray} has no effect" in errors


def test_a_repeated_flag_adds_to_its_list_and_a_table_says_what_it_leaves_out(shell, capsys):
    frame, model = draw(11, 8, 8), ["--y", "y", "--x", "x0"]
    assert shell(frame, *model, "--se", "unit", "--se", "time") == shell(frame, *model, "--se", "unit", "time")
    assert "without --model" in shell(frame, *model, "--variables", "--draws", "99", "--model", "twoways")[2]
    assert _cli.main("simulate wu_li --moments --tests cd --format csv --reps 5".split()) == 0
    assert "holds one table" in capsys.readouterr().err


@pytest.mark.parametrize("model", [["--formula", "y ~ x0 + x1 | i"], ["--formula", "y ~ x0 + x1", "--refit", "within"]])
def test_the_shells_advice_runs(shell, model):
    frame = draw(12, 30, 20, factor=0)
    advice = next(line.split() for line in shell(frame, *model)[1].splitlines() if line.strip().startswith("--"))
    status, printed, _ = shell(frame, *model, *advice)
    assert status == 0 and "Model twoways" in printed
