import pickle

import pytest

import mpviz
from mpviz import Spec


def hints(*args, **options):
    return " ".join(map(str, Spec(*args, **options).hints))


def test_one_list_is_enough():
    assert Spec("A(a -> b | c)", inputs="a, spare").outputs == ("b", "c")
    assert Spec("A(a -> b | c)", outputs={"c", "b"}).inputs == ("a",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "who sets 'req', 'grant'"),
        ({"inputs": "req", "outputs": "Grant"}, "'grant' is neither.*did you mean 'Grant'"),
        ({"inputs": "rqe", "outputs": "grant"}, "did you mean 'rqe'"),
        ({"inputs": "req", "outputs": "req grant"}, "'req' cannot be both"),
        ({"inputs": [1]}, "must be names"),
        ({"inputs": "req", "first": "me"}, "first must be one of"),
        ({"inputs": "req", "logic": "ctl"}, "logic must be one of"),
        ({"inputs": "req", "logic": "ppltl"}, "future operator"),
        ({"inputs": "req", "dialect": "spin"}, "dialect must be one of"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(mpviz.InputError, match=message):
        Spec("A(G(req -> grant))", **options)


def test_bad_solve_options():
    spec = Spec("A(a) & AE(b)", outputs="a b")
    for options in (
        {"method": "x"},
        {"timeout": 0},
        {"split_on": [1]},
        {"method": "mp", "split_on": [2]},
        {"without": ["x"]},
    ):
        with pytest.raises(mpviz.InputError):
            spec.solve(**options)


def test_a_plain_component_follows_the_others():
    assert [Spec(f, inputs=[]).logic for f in ("AE(a)", "AE(a) & E(F b)", "AE(a) & E(O b)", "E(F a) & E(O b)")] == [
        "ppltl",
        "ltlf",
        "ppltl",
        None,
    ]
    assert not Spec("AE(a) & AE(!a) & E(F b)", inputs=[]).solve().realizable
    assert Spec("AE(F(a & last)) & AE(!a & Y[!] a)", inputs=[]).solve().realizable


def test_hints():
    assert "AE(F(a & last))" in hints("AE(a)", inputs=[], logic="ltlf")
    assert "holds on no trace" in hints("A(X[!] a)", inputs=[])
    assert "E(a & (b U c))" in hints("E(a & b U c)", inputs=[])
    assert "Did you mean 'req'" in hints("A(Req -> grant)", inputs="req")
    assert "Did you mean 'request'" in hints("A(request -> O reqest)", inputs="request")
    assert "constant is written true" in hints("A(True)", inputs=[])


def test_good_specs_get_no_hints():
    assert not hints("AE(req) -> AE(grant)", inputs="req")
    assert not hints("E(a & b U c)", inputs=[], dialect="paper")
    assert not hints("A(G(r1 -> X g1)) & AE(F(r2 & last))", inputs="r1")


def test_specs_pickle_and_repr_makes_them_again():
    for spec in (Spec("AE(a)", "i", logic="ltlf", first="environment"), Spec("A(Y '\"<b>&\\')", [], dialect="lydia")):
        assert pickle.loads(pickle.dumps(spec)) == spec == eval(repr(spec))


def test_holds_goes_component_by_component():
    spec = Spec("AE(req) -> (AE(grant) & A(!grant | req))", inputs="req")
    result = spec.holds([{"grant"}], [{"req", "grant"}, set()])
    assert not result
    assert result.components == {"Φ1": True, "Φ2": True, "Φ3": False}
    assert spec.holds([], [set()])
    for prefix, loop in (([], []), ([], [{"rq"}]), ([], ["req"])):
        with pytest.raises(mpviz.InputError):
            spec.holds(prefix, loop)
