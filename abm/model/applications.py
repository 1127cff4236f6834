"""When controls other than poison are applied, and which are then in force.

A month's controls are one number: a bit for each that is in force, and above those a bit for each
that is applied in this month.
"""

from typing import Any

from abm.model.compiled import rule
from abm.model.environment import World, is_applied
from abm.model.options import APPLIED, Controls


@rule
def apply_controls(
    world: World,
    controls: Controls,
    applied: Any,
    replicate: int,
    strategy: int,
    field: int,
    month: int,
    density: float,
) -> int:
    """Note this month's applications, and return the month's controls.

    `applied` is by year, field and control, with a bit for each month.
    """
    since_start, bits = month - world.control_start, 0
    if since_start < 0:
        return bits
    for control in range(len(controls.kill)):
        policy = controls.policy_of[strategy, field, control]
        if is_applied(world, policy, replicate, field, month, density):
            applied[since_start // 12, field, control] |= 1 << since_start % 12
            bits |= 1 << control | 1 << APPLIED + control
        for earlier in range(max(since_start - controls.months[control] + 1, 0), since_start):
            bits |= (int(applied[earlier // 12, field, control]) >> earlier % 12 & 1) << control
    return bits


@rule
def in_force_without_rats(
    world: World, controls: Controls, replicate: int, strategy: int, field: int, month: int
) -> int:
    """The bits of the controls in force, if the density has been 0 throughout."""
    bits = 0
    for control in range(len(controls.kill)):
        policy = controls.policy_of[strategy, field, control]
        for earlier in range(month - controls.months[control] + 1, month + 1):
            bits |= int(is_applied(world, policy, replicate, field, earlier, 0.0)) << control
    return bits
