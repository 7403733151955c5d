"""Whatever stands in a cell, a table is read or gets an error of one line."""

import random

import pytest

from problems.errors import InputError
from problems.statement import statement_lines

TABLES = {
    "stops": "id,name,lat,lon,kind,kg,returns,window,service,skills,prize,note\n"
    "1,Yard,50,8,depot,,,7-18,,,,\n2,Inn,50.1,8,,4,1,8:30-10,5 min,lift,,a\n"
    "3,Mill,50,8.1,,2,,,,,9,",
    "rows": "id,from_x,from_y,to_x,to_y,seats,pickup window,due,max_ride\n"
    "Yard,0,0,,,,,,\na,1,1,2,2,1,8-9,2031-03-01 10:00,1h\nb,2,1,3,3,2,,,",
    "pairs": "shipment,name,type,x,y,kg\n,Yard,depot,0,0,\na,Inn,pickup,1,0,2\na,Mill,drop,2,0,2",
    "matrix": ",Yard,Inn,Mill,kg\nYard,0,3,5,0\nInn,3,0,4,1\nMill,5,4,0,1",
    "fleet": "id,count,capacity,start,end,shift,max_duration,skills,cost_per_km\n"
    "van,2,9,Yard,open,8-16,6h,lift,1\ncar,1,5,Yard,,,,,2",
    "roads": "from,to,km,minutes\nYard,Inn,11,20\nYard,Mill,8,15\nInn,Mill,14,25",
}
CELLS = "|0|-1|1e999|99999999999999999999|²|nan|inf|-|x|y|lat|depot|pickup|Yard|a|8:00|25:61|8-"
CELLS += "|5 kg|3 km|0:30|1.2.2031|open|total|id|name|demand|capacity|window|shipment|cluster|z|to"


def damaged(text, rng):
    rows = [line.split(",") for line in text.split("\n")]
    for _ in range(rng.choice([0, 1, 1, 2, 4])):
        row = rng.choice(rows)
        row[rng.randrange(len(row))] = rng.choice(CELLS.split("|"))
    kept = [row for row in rows if rng.random() < 0.93]
    return "\n".join(map(",".join, kept))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["stops", "rows", "pairs", "matrix"])
def test_a_damaged_table_is_refused_or_can_be_checked(table, saved, name):
    rng, accepted, count = random.Random(name), 0, 250
    for _ in range(count):
        options = {"capacity": 9}
        if rng.random() < 0.5:
            options = {"fleet": saved(damaged(TABLES["fleet"], rng), "fleet.csv")}
        if name in ("stops", "pairs") and rng.random() < 0.4:
            options["distances"] = saved(damaged(TABLES["roads"], rng), "roads.csv")
        try:
            problem = table(damaged(TABLES[name], rng), **options)
        except InputError as error:
            assert "\n" not in str(error)
            continue
        accepted += 1
        assert statement_lines(problem)
        assert problem.check([problem.ids[1:]]).cost >= 0
    assert 0 < accepted < count
