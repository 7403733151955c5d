import numpy as np

from islands.core.detached import GeneTable
from islands.engine.wire import message, parse, parts_of_all
from operators.space import Individual


def solution(size=5000):
    return Individual(np.arange(size, dtype=np.int32), 7.0, 0.5, 3)


def test_a_solution_that_is_best_and_emigrant_travels_once_beside_the_attachments():
    best = solution()
    data = bytes(message({"best": best, "emigrants": [best]}, b"snapshot", b""))
    content, attachments = parse(data)
    again = content.unpacked()["emigrants"][0]
    assert len(data) < best.genes.nbytes + 100
    assert (again.genes == best.genes).all()
    assert (again.rank, again.tag, attachments) == ((0.5, 7.0), 3, [b"snapshot", b""])


def test_orders_with_the_same_migrant_share_its_part():
    shared = solution()
    first, second = parts_of_all([message([shared]), message([solution(9), shared])])
    assert first[1] is second[2]
    assert len(first[0]) < 100


def test_two_tables_pass_each_array_once_whichever_made_it():
    ours, theirs, sent, made = GeneTable(), GeneTable(negative=True), solution(), solution(9)
    heard = theirs.hear(parse(bytes(message(None)._replace(content=ours.tell(sent)))).content)
    told = theirs.tell([heard, made])
    back, new = ours.hear(told)
    assert len(told.genes) == 1
    assert back.genes is sent.genes
    assert not ours.tell([sent, new]).genes
    ours.keep_only([])
    assert len(ours.tell([sent, new]).genes) == 2


def test_only_an_array_that_cannot_change_is_shared():
    fixed, changing = np.arange(5000, dtype=np.int32), np.arange(5000, dtype=np.int32)
    fixed.flags.writeable = False
    content = parse(bytes(message([fixed, changing, fixed]))).content
    first, second, third = content.unpacked()
    assert len(content.genes) == 1
    assert first is third
    assert (first.flags.writeable, second.flags.writeable) == (False, True)
