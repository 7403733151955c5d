import pytest

import islands

TWO_PLACES = "x,y,lat,lon\n" + "".join(f"{n},{n % 2},50.{n},8.{n % 2}\n" for n in range(4))
CALLS = {
    "reading": islands.read,
    "reading within solve": lambda path: islands.solve(path, generations=1),
    "the engine": lambda path: islands.solve(path, generations=1, migrate_every=3, topology="none"),
    "a study": lambda path: islands.compare(
        path, algorithms=["ga"], runs=1, generations=1, best_known={}
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_note_is_shown_with_the_users_own_line(name, tmp_path):
    path = tmp_path / "square.csv"
    path.write_text(TWO_PLACES, encoding="utf-8")
    with pytest.warns(islands.InputWarning) as caught:
        CALLS[name](path)
    assert {each.filename for each in caught if each.category is islands.InputWarning} == {__file__}
