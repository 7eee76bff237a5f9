"""Damage enters the twin as a dated event, never as a change of creep or shrinkage."""

from collections.abc import Sequence

from twin.bridge import Bridge
from twin.bridge.steel import Tendon, TendonLoss


def with_losses(bridge: Bridge, losses: Sequence[tuple[str, TendonLoss]]) -> Bridge:
    """`losses` pairs a tendon's id with a loss that the bridge file does not record."""

    def damaged(tendon: Tendon) -> Tendon:
        added = (loss for name, loss in losses if name == tendon.id)
        return tendon.model_copy(update={"losses": (*tendon.losses, *added)})

    return bridge.with_tendons(damaged)
