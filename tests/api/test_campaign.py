import pytest

import hotroll
from hotroll.sweeps.campaign import read_campaign


@pytest.fixture
def folder(tmp_path):
    for name in ("a.csv", "b.csv", "c[1].csv", "x.vrp", "x.sol"):
        (tmp_path / name).touch()
    return tmp_path


def written(folder, text):
    path = folder / "campaign.toml"
    path.write_text(text)
    return path


def test_inputs_count_from_the_campaign_and_each_is_taken_once(folder):
    campaign = read_campaign(written(folder, 'inputs = ["b.csv", "c[1].csv", "./*.csv", "x.*"]\nseeds = 3'))
    assert list(campaign.inputs) == ["b.csv", "c[1].csv", "./a.csv", "x.vrp"]
    assert campaign.seeds == [0, 1, 2]


@pytest.mark.parametrize("key", ["units", "units.count", '"units.count"', "rules.units.count"])
def test_each_spelling_of_a_rule_is_the_same_grid_key(folder, key):
    campaign = read_campaign(written(folder, f'inputs = "a.csv"\n[grid]\n{key} = [6, 7]'))
    assert [point.rules for point in campaign.points] == [{"units.count": 6}, {"units.count": 7}]


def test_the_papers_parameters_go_only_to_its_algorithms(folder):
    campaign = read_campaign(written(folder, 'inputs = "a.csv"\np_i = 0.5\ngrid.algorithm = ["islands", "daic"]'))
    assert [point.settings.get("p_i") for point in campaign.points] == [None, 0.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed = 1", "unknown key 'seed'; did you mean seeds"),
        ("format_version = 2\nnew_key = 1", "newer hotroll"),
        ("seeds = [1, 1]", "seeds holds a value twice"),
        ("seeds = []", "must be a list of values"),
        ("seeds = [1.5]", "each of seeds must be a whole number"),
        ("time_limit = -1", "`time_limit` must be above 0"),
        ("time_limit = 1,5", "not a valid TOML"),
        ('rules = "none.toml"', "none.toml: no such file"),
        ('rounding = "exact"', "only routing files take rounding"),
        ("p_i = 0.5", "no algorithm of the campaign uses p_i"),
        ("grid = 3", "must be a table of lists"),
        ("grid.population = 3", "must be a list of values"),
        ("grid.time_limit = [1, 1.0]", "holds a value twice"),
        ("grid.populaton = [3]", "did you mean population"),
        ("grid.seed = [3]", "belongs above"),
        ("grid.units.cont = [3]", "cont"),
        ("grid.units.count = [3, -1]", "units.count"),
        ('grid.algorithm = ["islands", "best"]', "`algorithm` must be one of"),
        ("generations = 5\ngrid.generations = [3]", "generations is set twice"),
        ("seeds = 600000\ngrid.population = [2, 3]", "has 1,200,000 runs"),
    ],
)
def test_a_bad_campaign_is_refused_before_anything_is_written(folder, text, message):
    with pytest.raises(hotroll.InputError, match=rf"campaign\.toml: .*{message}"):
        hotroll.sweep(written(folder, f'inputs = ["a.csv"]\n{text}'), out=folder / "out")
    assert not (folder / "out").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "`inputs` must be a list"),
        ('inputs = ["a.csv", "*.xlsx"]', r"no file matches '\*.xlsx'"),
        ('inputs = ["x.vrp"]\ngrid.body.max_hardness_jump = [1]', "only slab tables take body.max_hardness_jump"),
    ],
)
def test_inputs_must_exist_and_suit_the_grid(folder, text, message):
    with pytest.raises(hotroll.InputError, match=message):
        read_campaign(written(folder, text))
