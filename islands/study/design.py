"""Which runs a comparison consists of, checked and compiled before the first of them starts."""

from itertools import product

from islands.core.settings import Settings
from islands.engine.notes import OptionUse, note_ignored_options
from islands.study.identity import described_settings, problem_digest, reads_digest
from islands.study.inline_solver import InlineSolver
from islands.study.instances import Instance
from islands.study.run import Record, Run
from islands.study.runner import StudyJob, Trial
from islands.study.store import Key
from islands.study.variants import Variant
from problems.errors import InputError, holding_notes, note

MAX_TRIALS = 1_000_000


class Design:
    """`keys` holds the trials seed by seed, so that a study that is cut short is balanced."""

    def __init__(self, instances: list[Instance], variants: list[Variant], seeds: range) -> None:
        if len(instances) * len(variants) * len(seeds) > MAX_TRIALS:
            raise InputError(f"a study has at most {MAX_TRIALS:,} runs")
        self.instances, self.variants, self.seeds = instances, variants, seeds
        self.settings: dict[tuple[int, int], Settings] = {}
        cells, uses = {}, []
        with holding_notes() as self._noted:
            for row, instance in enumerate(instances):
                contents = problem_digest(instance.problem)
                for column, variant in enumerate(variants):
                    settings, use, cells[row, column] = _rehearse(instance, variant, contents)
                    self.settings[row, column] = settings
                    uses.append(use)
        for message in dict.fromkeys(self._noted):
            note(message)
        note_ignored_options(*uses)
        self.keys = {
            Trial(*cell, seed): cells[cell]._replace(seed=seed)
            for seed, cell in product(seeds, cells)
        }
        self._note_idle_topologies()

    def job(self) -> StudyJob:
        problems = [instance.problem for instance in self.instances]
        requests = [variant.request for variant in self.variants]
        return StudyJob(problems, requests, self.seeds[0], frozenset(self._noted))

    def run(self, trial: Trial, record: Record) -> Run:
        variant, settings = self.variants[trial.variant], self.settings[trial[:2]]
        return Run(
            **vars(record),
            instance=self.instances[trial.instance].name,
            variant=variant.name,
            algorithm=settings.algorithm,
            topology=settings.topology,
            islands=settings.islands,
            varied=variant.varied,
            seed=trial.seed,
        )

    def budget(self) -> str:
        """In words."""
        limits = {(variant.request.time, variant.request.generations) for variant in self.variants}
        if len(limits) > 1:
            return "a budget that varies"
        time, generations = limits.pop()
        words = [f"{time:g} s on one core"] if time else []
        words += [f"{generations:,} generations on each island"] if generations else []
        return " or ".join(words) or "each algorithm's own stopping rule"

    def _note_idle_topologies(self) -> None:
        if len({variant.request.topology for variant in self.variants}) > 1:
            crowded = {one.algorithm for one in self.settings.values() if one.islands > 1}
            for algorithm in sorted({one.algorithm for one in self.settings.values()} - crowded):
                message = f"{algorithm} has one island here, so its topology changes nothing"
                note(f"{message}; ask for more islands")


def _rehearse(
    instance: Instance, variant: Variant, contents: str
) -> tuple[Settings, OptionUse, Key]:
    """The key is that of the variant's runs in a saved study, but for the seed."""
    try:
        solver = InlineSolver(instance.problem, variant.request)
        settings, use = solver.rehearse()
    except InputError as error:
        raise InputError(f"{variant.name} on {instance.name}: {error}") from None
    described = described_settings(settings, instance.problem.kind, solver.default_parameters)
    return settings, use, Key.of(contents, described, 0, reads_digest(settings))
