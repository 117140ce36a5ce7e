import pytest

from routewarp.model.errors import InputWarning
from tests.formats.shops import edited, read_typed

pytestmark = pytest.mark.filterwarnings("error")


def cvrp(folder, point, more="", weights="EUC_2D", **options):
    """One customer, at `point`."""
    text = f"{more}\nDIMENSION: 2\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: {weights}\nDEMAND_SECTION\n1 0\n2 1\n"
    return read_typed(folder, f"{text}NODE_COORD_SECTION\n1 0 0\n2 {point}\n", **options)


@pytest.mark.parametrize(
    "stated",
    [
        "COMMENT : 44.72",
        'COMMENT : "44.72"',
        "COMMENT : 4.472e+01",
        "COMMENT : (Made up, No of trucks: 1, Best value: 44.72)",
        "COMMENT : made up\nCOMMENT : the best known solution is 44.72.",
        "COMMENT : made up, and its\noptimal cost = 44.72",
        "COMMENT : BKS 44.72",
        "BEST_KNOWN : 44.72",
        "OPTIMAL_VALUE : 44.72",
    ],
)
def test_decimals_in_the_best_value_tell_an_unrounded_set(tmp_path, stated):
    assert cvrp(tmp_path, "10 20", stated).distance(0, 1) == pytest.approx(500**0.5)


def test_decimals_in_the_coordinates_tell_it_too(tmp_path):
    assert cvrp(tmp_path, "0 12.5").distance(0, 1) == 12.5


@pytest.mark.parametrize(
    ("point", "more"),
    [
        ("10 20", ""),
        ("10 20", "DISTANCE : 0"),
        ("10 20", "COMMENT : (Made up, No of trucks: 1, Optimal value: 44)"),
        ("10 20", "COMMENT : version 1.5, at best within 0.5% and optimal 2.5%"),
        ("10 20", "NAME : 44.72"),
        ("10.000 20.000", "COMMENT : 44"),
    ],
)
def test_whole_numbers_tell_a_rounded_set(tmp_path, point, more):
    problem = cvrp(tmp_path, point, more)
    assert (problem.objective, problem.rounding, problem.distance(0, 1)) == ("distance", "nearest", 22)


@pytest.mark.parametrize(
    ("point", "more", "rounding"),
    [
        ("10.5 20", "COMMENT : Optimal value: 46", "nearest"),
        ("10.0000 20.0000", "", "none"),
        ("10.0 20.0", "", "nearest"),
        ("30 40", "COMMENT : 100.00", "none"),
        ("10 20", "DISTANCE : 45", "nearest"),
        ("10 20", "SCALE : 1000", "nearest"),
    ],
)
def test_an_unclear_file_warns_unless_the_rounding_is_given(tmp_path, point, more, rounding):
    with pytest.warns(InputWarning, match=f"typed: its rounding is unclear.*Rounding {rounding} is used; --rounding"):
        assert cvrp(tmp_path, point, more).rounding == rounding
    assert cvrp(tmp_path, point, more, rounding="dimacs").rounding == "dimacs"


@pytest.mark.parametrize(("best", "rounding"), [("61", "dimacs"), ("61.3", "dimacs"), ("61.37", "none")])
def test_a_set_with_windows_is_unrounded_only_if_its_best_value_needs_that(tmp_path, best, rounding):
    assert read_typed(tmp_path, edited("sections.vrp", "made up for the tests", best)).rounding == rounding


def test_lkh_writes_the_dimacs_rule_as_floor_2d_with_a_scale_of_ten(tmp_path):
    assert cvrp(tmp_path, "10 20", "SCALE : 10", "FLOOR_2D").distance(0, 1) == 22.3


def test_rounding_on_a_tiny_map_warns(tmp_path):
    with pytest.warns(InputWarning, match="coarse on so small a map; see --rounding"):
        cvrp(tmp_path, "0 0.4", weights="CEIL_2D")
