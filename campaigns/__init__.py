"""From a campaign file to its report.

Enter at `write_report` or `analyse_sea_trial`.
May import `acquisition`, `analysis`, `theory` and `core`.
"""

from typing import TYPE_CHECKING

from ..core.public.lazy import public_names

__all__ = ["analyse_sea_trial", "load_campaign", "new_campaign", "rehearse", "write_report"]

if TYPE_CHECKING:
    from .config.campaign import load_campaign
    from .pipeline.reporting import write_report
    from .sea_trial.analyse import analyse_sea_trial
    from .starter import new_campaign
    from .tank.rehearsal import rehearse
else:
    __getattr__, __dir__ = public_names(
        __name__,
        {
            "analyse_sea_trial": "sea_trial.analyse",
            "load_campaign": "config.campaign",
            "new_campaign": "starter",
            "rehearse": "tank.rehearsal",
            "write_report": "pipeline.reporting",
        },
    )
