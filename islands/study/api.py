"""`compare`."""

import logging
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from islands.api import FilePath
from islands.backends import open_backend
from islands.backends.base import Reply
from islands.core.errors import RunError
from islands.core.migration import MigrationPolicy
from islands.core.own_topologies import GivenTopology
from islands.core.parameters import require_whole
from islands.core.settings import Request
from islands.study.comparison import Comparison
from islands.study.design import MAX_TRIALS, Design
from islands.study.dispatch import Dispatcher
from islands.study.identity import digest
from islands.study.instances import Costs, Source, make_instances
from islands.study.run import Record
from islands.study.runner import Trial
from islands.study.store import Store
from islands.study.variants import make_variants
from islands.version import VERSION
from operators.interrupts import catching_interrupts
from problems.cache import cache_folder
from problems.errors import InputError
from problems.problem import Problem

Watcher = Callable[[int, int], object]

log = logging.getLogger("islands")


def compare(
    sources: Source | Iterable[Source],
    /,
    *,
    algorithms: Iterable[str] = ("maipa", "iga"),
    topologies: Iterable[GivenTopology] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    runs: int = 20,
    seed: int = 1,
    time: float | None = None,
    generations: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    islands: int | None = None,
    migrate_every: int | None = None,
    migration: MigrationPolicy | None = None,
    sync: bool | None = None,
    best_known: Costs | None = None,
    target: Costs | None = None,
    save: FilePath | None = None,
    backend: str | None = None,
    address: str | None = None,
    workers: int | None = None,
    progress: Watcher | None = None,
    **reading: Any,
) -> Comparison:
    """Runs instances × algorithms × topologies × the values in `vary`, with `runs` seeds each.

    Each run is as `solve` on one core, with seeds counted from `seed`. It is saved as it ends,
    so the same call carries on after an interruption; a file named as `save` is kept for good.

    The runs do not stop at `target`: it is the cost to which their time is measured. "1%" means
    that much above the best-known cost, or else above the best run. By default it is the median
    cost of the worst variant on the instance.

    `progress(done, total)` is called after each run; if it returns True, the study stops as it
    does on Ctrl-C, and what is finished is returned. A run that fails is listed with its error.

    Raises InputError for a bad file or request, and RunError if no worker is left.
    """
    base = Request(
        parameters=parameters or {},
        time=time,
        generations=generations,
        islands=islands,
        migrate_every=migrate_every,
        migration=migration or MigrationPolicy(),
        sync=sync,
    )
    variants = make_variants(base, algorithms, topologies, vary or {})
    seeds = seeds_from(seed, runs)
    instances = make_instances(sources, best_known, reading, target)
    replies: SimpleQueue[Reply] = SimpleQueue()
    with open_backend(replies.put, backend, address, workers, elastic=True) as hosts:
        design = Design(instances, variants, seeds)
        store = _default_store(design) if save is None else Store(Path(save))
        records = _saved_records(design, store)
        dispatcher = Dispatcher(hosts, replies, design.job())
        try:
            _run_the_rest(design, dispatcher, store, records, progress or (lambda *_: None))
        except RunError as error:
            raise RunError(f"{error}. {_how_to_carry_on(design, store, records)}") from None
    if sum(record.error is None for record in records.values()) < len(design.keys):
        log.warning("%s", _how_to_carry_on(design, store, records))
    elif save is None and store.usable:
        with suppress(OSError):
            store.path.replace(store.path.with_name("last.jsonl"))
    return Comparison.of(design, [design.run(trial, records[trial]) for trial in sorted(records)])


def seeds_from(seed: int, runs: int) -> range:
    require_whole("runs", runs, 1, MAX_TRIALS)
    require_whole("seed", seed, 0, 2**64 - int(runs))
    return range(int(seed), int(seed) + int(runs))


def _default_store(design: Design) -> Store:
    folder = cache_folder() / "studies"
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
    keys = sorted((key.problem, key.settings, key.seed) for key in design.keys.values())
    return Store(folder / f"{digest(keys)}.jsonl", asked_for=False)


def _saved_records(design: Design, store: Store) -> dict[Trial, Record]:
    records, keys = {}, {trial: store.saved_as(key) for trial, key in design.keys.items()}
    for trial, key in keys.items():
        record = store.records.get(key)
        if record is not None and _holds(record, design.instances[trial.instance].problem):
            records[trial] = record
    if store.records:
        taken = f"{len(records)} of the {len(design.keys)} runs are taken from {store.path}"
        others = len(store.records.keys() - set(keys.values()))
        unused = f"; {others} there have other instances, settings or seeds" if others else ""
        log.info("%s%s.", taken, unused)
    for release in sorted({store.releases[keys[trial]] for trial in records} - {VERSION}):
        log.warning("Some saved runs were made by release %s, and this is %s.", release, VERSION)
    return records


def _holds(record: Record, problem: Problem) -> bool:
    """A saved solution is checked again, so a damaged cost cannot get into the statistics."""
    with suppress(InputError):
        verdict = problem.check(record.routes, record.vehicles or None)
        return (verdict.cost, verdict.feasible) == (record.cost, record.feasible)
    return False


def _run_the_rest(
    design: Design,
    dispatcher: Dispatcher,
    store: Store,
    records: dict[Trial, Record],
    progress: Watcher,
) -> None:
    waiting = [trial for trial in design.keys if trial not in records]
    if progress(len(records), len(design.keys)) is True or not waiting:
        return
    with catching_interrupts() as stop, closing(dispatcher.run(waiting, stop)) as ended:
        for trial, record in ended:
            records[trial] = record
            if record.error is None:
                store.add(design.keys[trial], design.instances[trial.instance].name, record)
            if progress(len(records), len(design.keys)) is True:
                stop.set()


def _how_to_carry_on(design: Design, store: Store, records: dict[Trial, Record]) -> str:
    done = sum(record.error is None for record in records.values())
    if not store.usable:
        return f"{done} of {len(design.keys)} runs are done, and none is saved."
    return f"{done} of {len(design.keys)} runs are in {store.path}; repeat the study to carry on."
