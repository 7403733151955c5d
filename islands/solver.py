"""From a problem and a request to a checked result: builds the job, and runs the engine on it."""

import math
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event
from time import perf_counter

from islands.backends import open_backend
from islands.backends.base import Backend
from islands.checkpoints.file import Checkpoint, blaming
from islands.checkpoints.saved_run import SavedRun, fresh_run
from islands.checkpoints.writer import CheckpointWriter, set_aside
from islands.core.deme import Plan
from islands.core.errors import RunError
from islands.core.parameters import override
from islands.core.settings import Request, Settings, extend, is_elastic, merges_places, settle
from islands.demes.catalogue import planner_for
from islands.demes.enumeration import Enumeration, is_tiny
from islands.engine.compiling import compiling
from islands.engine.coordinator import Coordinator
from islands.engine.epochs import Pace
from islands.engine.job import Job
from islands.engine.loop import Engine, Inboxes, Watcher
from islands.engine.notes import OptionUse, note_ignored_options, note_unused_budget, option_use
from islands.result import Result
from operators.arrays import Nodes
from operators.interrupts import catching_interrupts
from operators.space import Space
from operators.spaces import space_for
from problems.errors import InputError, note
from problems.formats import Solution
from problems.problem import Problem, Routes, Verdict
from problems.replanning.day import DayInProgress
from problems.replanning.remainder import Remainder
from problems.vrp.plan import plan_details
from problems.vrp.problem import VrpProblem


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """Where a run happens and who watches it: choices that an exact result does not depend on."""

    backend: str | None
    address: str | None
    workers: int | None
    checkpoint: Path | None
    checkpoint_every: float
    progress: Watcher | None
    asked_at: float = field(default_factory=perf_counter)


class Solver:
    """One run of `request` on `problem`; for a resumed run, the request is its saved settings."""

    def __init__(
        self, problem: Problem, request: Request, initial: Solution | None, options: RunOptions
    ) -> None:
        self._problem = problem
        self._request = request
        self._initial = initial
        # Of a day in progress, only what is left is searched.
        self._remainder = Remainder(problem) if isinstance(problem, DayInProgress) else None
        self._searched, self._start = problem, initial
        if self._remainder is not None:
            self._searched, self._start = self._remainder.problem, self._remainder.part_of(initial)
        self._options = options
        self._inboxes = Inboxes()
        # Outlasts the backend, so that a second Ctrl-C does not lose the result while Ray closes.
        self._signals = ExitStack()
        self._interrupted = Event()
        planner = planner_for(request.algorithm, problem.kind, problem.extra_rules)
        self._space = space_for(self._searched, merged=merges_places(request))
        plan = planner(self._space)
        if not isinstance(plan, Plan):
            raise InputError(f"the algorithm {request.algorithm} must return a Plan, not {plan!r}")
        self.default_parameters = plan.parameters
        plan = replace(plan, parameters=override(plan.parameters, request.parameters))
        if is_tiny(self._space):
            plan = Plan(deme=Enumeration, parameters=plan.parameters, islands=1)
        self._plan = plan

    def solve(self, *, notes: bool = False) -> Result:
        """A study's runs give no `notes` on their options, since its rehearsal has."""
        elastic = is_elastic(self._request, self._plan)
        with self._signals, self._open_backend(elastic) as backend:
            self._prepare()
            workers, grows = backend.workers(), backend.elastic
            job = self._job(settle(self._request, self._plan, workers, may_grow=grows), backend)
            if notes:
                note_ignored_options(option_use(self._request, job))
            coordinator = job.coordinator()
            if job.initial is not None:
                coordinator.offer(0.0, job.initial)
            engine = self._engine(job, backend, coordinator, fresh_run(job.settings.islands))
            engine.start()
            set_aside(self._options.checkpoint)
            result = self._run(engine, backend)
        return self._with_late_interrupt(result)

    def rehearse(self) -> tuple[Settings, OptionUse]:
        """Checks and compiles all that `solve` needs. Nothing is run."""
        with self._open_backend() as backend:
            self._prepare()
            job = self._job(settle(self._request, self._plan, backend.workers()), backend)
            job.island(0)
            # A study has its own note on topologies for one island.
            stated = replace(self._request, topology=None) if job.alone else self._request
            return job.settings, option_use(stated, job)

    def resume(self, checkpoint: Checkpoint, more: Request) -> Result:
        saved = checkpoint.run(self._space)
        with blaming(checkpoint.path):
            before = Coordinator(checkpoint.settings, Pace(workers=1))
            before.restore(saved.coordinator.unpacked())
        generations = max(state.generations for state in before.islands)
        cost = math.inf if before.best is None else before.best.cost
        elastic = checkpoint.settings.elastic and more.generations is None
        with self._signals, self._open_backend(elastic) as backend:
            settings = extend(
                checkpoint.settings,
                more,
                checkpoint.settings.islands if backend.elastic else backend.workers(),
                seconds_used=saved.seconds,
                generations_used=generations,
                cost=cost,
            )
            self._prepare()
            job = self._job(settings, backend)
            coordinator = job.coordinator()
            with blaming(checkpoint.path):
                coordinator.restore(saved.coordinator.unpacked())
            if settings is not checkpoint.settings:
                coordinator.wake_all()
            engine = self._engine(job, backend, coordinator, saved)
            with blaming(checkpoint.path):
                engine.start()
            set_aside(self._options.checkpoint, unless=checkpoint.path)
            result = self._run(engine, backend)
        idle = result.generations == sum(state.generations for state in before.islands)
        spent = idle or all(state.stalled for state in before.islands)
        if settings is not checkpoint.settings and result.stop == "stalled" and spent:
            note_unused_budget(job, result.cost)
        return self._with_late_interrupt(result)

    def _open_backend(self, elastic: bool = False) -> Backend:
        options = self._options
        return open_backend(
            self._inboxes.deliver,
            options.backend,
            options.address,
            options.workers,
            elastic=elastic,
        )

    def _prepare(self) -> None:
        with compiling():
            self._shared = self._plan.deme.prepare(self._space, self._plan.parameters)

    def _job(self, settings: Settings, backend: Backend) -> Job:
        start = None
        if self._start is not None:
            start = self._space.evaluate(_encoded(self._searched, self._space, self._start))
        job = Job(
            settings=settings,
            space=self._space,
            deme=self._plan.deme,
            parameters=self._plan.parameters,
            shared=self._shared,
            initial=start,
            pace=Pace(backend.workers(), backend.remote, backend.elastic, len(self._space.nodes)),
            dealer=self._plan.dealer,
        )
        if backend.remote:
            job.island(0)  # compiles here, where the user sees the message and any error
        return job

    def _engine(
        self, job: Job, backend: Backend, coordinator: Coordinator, saved: SavedRun
    ) -> Engine:
        options, writer = self._options, None
        if options.checkpoint is not None:
            writer = CheckpointWriter(
                options.checkpoint,
                options.checkpoint_every,
                self._problem,
                job.settings,
                self._initial,
            )
        watcher, ids = options.progress, self._searched.ids
        return Engine(job, backend, self._inboxes, coordinator, saved, writer, watcher, ids)

    def _run(self, engine: Engine, backend: Backend) -> Result:
        self._interrupted = self._signals.enter_context(catching_interrupts())
        self._setup_seconds = perf_counter() - self._options.asked_at
        try:
            stop = engine.run(self._interrupted)
        except RunError as error:
            if engine.coordinator.best is not None:
                error.result = self._result(engine, backend, "interrupted")
            raise
        if engine.coordinator.best is None:
            raise KeyboardInterrupt
        if self._start is None:
            _note_late_start(engine.coordinator)
        return self._result(engine, backend, stop)

    def _with_late_interrupt(self, result: Result) -> Result:
        """A caller that starts run after run must also hear of a signal between two searches."""
        return replace(result, stop="interrupted") if self._interrupted.is_set() else result

    def _checked(self, genes: Nodes) -> tuple[Routes, Verdict]:
        searched, start = self._searched, self._start
        found = _decoded(searched, self._space, genes)
        verdict = found.check(searched)
        # Kernels round fractional distances, so a tie for them may be a loss for the checker.
        if start and searched.rank(first := start.check(searched)) < searched.rank(verdict):
            found, verdict = start, first
        if self._remainder is not None:
            found = self._remainder.whole(found)
            verdict = found.check(self._problem)
        return [list(route) for route in found.routes if route], verdict

    def _result(self, engine: Engine, backend: Backend, stop: str) -> Result:
        problem, coordinator = self._problem, engine.coordinator
        assert coordinator.best is not None
        routes, verdict = self._checked(coordinator.best.genes)
        settings = coordinator.settings
        history = coordinator.history
        regions = {} if coordinator.dealer is None else coordinator.dealer.regions()
        return Result(
            cost=verdict.cost,
            routes=routes,
            feasible=verdict.feasible,
            violations=verdict.violations,
            problem=problem.kind,
            algorithm=settings.algorithm,
            topology=settings.topology,
            backend=backend.name,
            seed=settings.seed,
            seconds=engine.seconds,
            setup_seconds=self._setup_seconds,
            stop=stop,
            islands=engine.island_statuses([vars(state) for state in coordinator.islands]),
            coordinator=engine.coordinator_status(),
            instance=problem,
            history=history.improvements,
            migrations=list(history.migrations),
            traffic=dict(history.traffic),
            samples=history.samples,
            useful_migrations=history.credit.useful,
            useful_traffic=dict(history.useful_traffic),
            **plan_details(problem, verdict),
            regions={
                island: [self._searched.ids[node] for node in self._space.nodes[nodes]]
                for island, nodes in regions.items()
            },
        )


def _encoded(problem: Problem, space: Space, solution: Solution) -> Nodes:
    routes = problem.indices(solution.routes)
    if not isinstance(problem, VrpProblem):
        return space.encode(routes)
    driven = problem.check(solution.routes, solution.vehicles).routes
    return space.encode_with_vehicles(list(filter(None, routes)), [each.vehicle for each in driven])


def _decoded(problem: Problem, space: Space, genes: Nodes) -> Solution:
    routes = [[problem.ids[node] for node in route] for route in space.decode(genes)]
    vehicles = space.vehicles(genes)
    if vehicles is None or not isinstance(problem, VrpProblem):
        return Solution(routes)
    order = sorted((k for k, route in enumerate(routes) if route), key=vehicles.__getitem__)
    names = [problem.fleet.vehicle_ids[vehicles[k]] for k in order]
    return Solution([routes[k] for k in order], vehicles=names)


def _note_late_start(coordinator: Coordinator) -> None:
    limit = coordinator.settings.time
    if limit is not None and coordinator.first_seconds > limit:
        note(
            f"the limit of {limit:g} s ran out before the first solution was ready, so the result "
            "is little more than a constructed one; give it more time for a better one"
        )
