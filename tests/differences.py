import pytest


def assert_matches_differences(response, at, share=1e-4, tolerance=1e-4):
    gradient, here = response.gradient(at), response(at)
    for name, x in at.items():
        step = share * abs(x)
        table = response.batch({**at, name: [x + step, x - step]})
        for quantity, slopes in gradient.items():
            wanted = (table[quantity][0] - table[quantity][1]) / (2 * step)
            assert slopes[name] == pytest.approx(
                wanted, rel=tolerance, abs=1e-7 * abs(here[quantity] / x)
            ), (quantity, name)
