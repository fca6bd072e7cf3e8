"""`tanktest demo`."""

import click

from ...campaigns.starter import new_demo
from ...campaigns.tank.rehearsal import rehearse
from .rehearse_command import print_run


@click.command()
def command() -> None:
    """Test the 1:13 model of the MOSES spar in the virtual tank, and write its report at full scale.

    Everything goes to a new folder below the current one. The records are simulated. If a run or a
    prediction fails, the exit status is 1.
    """
    from .report_command import run_report

    campaign = new_demo()
    click.echo(f"Recording a simulated campaign in {campaign.parent}")
    runs = rehearse(campaign, progress=print_run)
    report = run_report(campaign, campaign.parent / "report")
    if report.failures or any(run.status == "failed" for run in runs):
        raise SystemExit(1)
