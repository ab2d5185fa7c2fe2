from adaptation.language_model import mixture
from benchmarks.fitting import fit, numbers_in


def test_a_nested_number_is_fitted_by_its_name_and_put_back():
    name = "adaptation.language_model.mixture:_HISTORY_WEIGHTS/slides/backoff"
    start = {name: numbers_in(name.partition("/")[0])[name]}

    def loss():
        return abs(mixture._HISTORY_WEIGHTS["slides"].backoff - 1.7)

    assert round(fit(start, loss, loss, 0.01)["changed"][name], 1) == 1.7
    assert mixture._HISTORY_WEIGHTS["slides"].backoff == start[name]
