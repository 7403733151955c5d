from islands.core.history import Sample
from islands.reports.island_charts import crossovers_of, islands_figure
from islands.study.run import Record


def test_the_islands_are_drawn_as_they_were_recorded():
    def course(*steps):
        traits = [{"crossover": crossover, "p_c": p_c} for crossover, p_c in steps]
        return [Sample(0.0, 50 * number, 9.0, one) for number, one in enumerate(traits, 1)]

    samples = [course(("ox", 0.1), ("hx", 0.2)), course(("hx", 0.3))]
    run = Record(samples=samples, traffic=[[0, 1, 7]])
    _, p_c, crossovers, traffic = islands_figure(
        run.samples, run.traffic, crossovers_of(run.samples)
    ).axes
    assert [list(line.get_ydata()) for line in p_c.lines] == [[0.1, 0.2], [0.3]]
    assert [text.get_text() for text in crossovers.get_legend().get_texts()] == ["hx", "ox"]
    assert crossovers.images[0].get_array()[:, [0, -1]].tolist() == [[1, 0], [0, None]]
    assert traffic.images[0].get_array().tolist() == [[0, 7], [0, 0]]
    assert (traffic.get_ylabel(), traffic.get_xlabel()) == ("sender", "receiver")
