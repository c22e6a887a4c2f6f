import dataclasses

import pytest

from talbp import InputError, Parameters


def test_the_published_preset_is_the_paper():
    assert dataclasses.asdict(Parameters.published()) == {
        "d": 4, "t0": 1, "rho": 15, "alpha": 1.1,
        "idle_weight": 10, "wait_weight": 5, "idle_spread_weight": 1, "wait_spread_weight": 1,
        "position_penalty": 1000, "zoning_penalty": 1000,
        "neh": True, "local_search": "newer", "keep_order": False, "bisect": False,
        "guided": False,
    }  # fmt: skip


def test_the_defaults_differ_in_bisection_guidance_and_penalties_alone():
    assert Parameters() == Parameters.published(bisect=True, guided=True, position_penalty=None, zoning_penalty=None)


def test_settings_change_a_preset():
    settings = ["d=8", " T0 = 0.5", "keep-order=yes", "local_search=none", "zoning_penalty=default"]
    changes = {"d": 8, "t0": 0.5, "keep_order": True, "local_search": "none", "zoning_penalty": None}
    assert Parameters.parse("published", settings) == Parameters.published(**changes)
    assert Parameters.parse(None, settings) == Parameters(**changes)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("d=0", "d must be at least 1"),
        ("d=2.5", "d must be a whole number"),
        ("d", "d must be a whole number"),
        ("t0=-1", "t0 must not be negative"),
        ("alpha=nan", "alpha must be a number"),
        ("alpha=default", "alpha must be a number"),
        ("rho=inf", "rho is beyond the limit"),
        ("position_penalty=high", "position_penalty must be a number"),
        ("neh=1", "neh is true or false"),
        ("local_search=best", "newer, older or none"),
        ("beta=1", "no parameter 'beta'; there are d, t0"),
    ],
)
def test_a_bad_setting_is_named(setting, message):
    with pytest.raises(InputError, match=message):
        Parameters.parse("default", [setting])


def test_an_unknown_preset():
    with pytest.raises(InputError, match="default and published, not 'fast'"):
        Parameters.parse("fast")
