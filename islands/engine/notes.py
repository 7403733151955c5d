"""Tells the user of migration options, and of a further budget, that a run does not use."""

from typing import NamedTuple

from islands.core.deme import Deme
from islands.core.migration import MigrationPolicy
from islands.core.settings import Request
from islands.engine.job import Job
from problems.errors import note

# The flag of each field of the migration policy.
POLICY = {"emigrants": "--emigrants", "count": "--migrants", "replace": "--replace"}
TOPOLOGY, INTERVAL = "--topology", "--migrate-every"


class OptionUse(NamedTuple):
    """A run's stated options, such as "--migrants 2". It ignores some for one `reason`."""

    used: list[str]
    ignored: list[str]
    reason: str


def note_ignored_options(*runs: OptionUse) -> None:
    """An option that any of the runs uses gets no note, since the others may be its controls."""
    used = {option for run in runs for option in run.used}
    unused = ((tuple(one for one in run.ignored if one not in used), run.reason) for run in runs)
    for options, reason in dict.fromkeys(unused):
        if options:
            have = "has" if len(options) == 1 else "have"
            note(f"{' and '.join(options)} {have} no effect on migration: {reason}")


def option_use(request: Request, job: Job) -> OptionUse:
    """Only the options that are off their defaults count as stated."""
    usual, stated = MigrationPolicy(), {}
    if request.topology not in (None, "none"):
        stated[TOPOLOGY] = request.topology
    if request.migrate_every is not None:
        stated[INTERVAL] = str(request.migrate_every)
    for field, flag in POLICY.items():
        if getattr(request.migration, field) != getattr(usual, field):
            stated[flag] = getattr(request.migration, field)
    flags, reason = _ignored(job) if stated else ([], "")
    use = OptionUse([], [], reason)
    for flag, value in stated.items():
        is_used = flag not in flags or (flag == INTERVAL and job.settings.divided)
        (use.used if is_used else use.ignored).append(f"{flag} {value}")
    return use


def _ignored(job: Job) -> tuple[list[str], str]:
    """The flags that the run ignores, and why."""
    settings, deme, name = job.settings, job.deme, job.settings.algorithm
    policy = list(POLICY.values())
    everything = [TOPOLOGY, INTERVAL, *policy]
    if deme.receive is Deme.receive:
        return everything, f"{name} takes in no migrants here"
    if job.alone:
        return everything, f"{name} has one island here; ask for more with --islands"
    if settings.topology == "none":
        return everything, "the topology is none"
    epoch, budget = settings.migrate_every, settings.generations
    if epoch and budget and epoch >= budget and not settings.divided:
        flags = [flag for flag in everything if flag != INTERVAL]
        return flags, f"the run ends with its first epoch; give {INTERVAL} less than {budget}"
    if rule := deme.own_migration(job.setup(0), settings.divided):
        return policy, f"{name} {rule}"
    if deme.emigrants is Deme.emigrants:
        return [POLICY["emigrants"], POLICY["count"]], f"{name} always sends its best"
    return [], ""


def note_unused_budget(job: Job, cost: float) -> None:
    """For a run that was resumed with more budget, and could not go on."""
    if getattr(job.deme, "exhaustive", False) or cost <= job.space.lowest_cost:
        reason = "no solution is better than this one"
    else:
        reason = (
            f"{job.settings.algorithm} has converged, which ends it under any limit; "
            "to search further, solve anew with another seed or a larger population"
        )
    note(f"the further budget is not used: {reason}")
