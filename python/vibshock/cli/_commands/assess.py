"""`vibshock assess`."""

from argparse import Namespace

from vibshock._assessment import campaign
from vibshock._assessment.plan import planned
from vibshock.cli._flags.assess import choices_of, finds_operations
from vibshock.cli._flags.options import analysis_options
from vibshock.cli._output import console
from vibshock.cli._output.writers import CsvWriter, JsonWriter


def run(args: Namespace) -> int:
    if "-" in args.files:
        raise ValueError("an assessment needs more than one pass: save the samples to a file")
    args.operations = finds_operations(args)
    choices, options = choices_of(args), analysis_options(args)
    with planned([args.files] if args.join else args.files, options, choices) as plan:
        outcomes = []
        with console.ProgressBar() as bar:
            for outcome in campaign.outcomes(plan, bar, bar.begin, may_spread=True):
                if outcome.error is not None:  # a day that lacks a tool would mislead
                    console.warnings(outcome.diagnostics, args.ignore)
                    console.error(outcome.error, outcome.file)
                    return 1
                outcomes.append(outcome)
        result = plan.assessment(outcomes)
    if not (args.json or args.csv):
        print(result._screen(is_full=args.full), end="")
        return 0
    console.warnings(result.diagnostics)
    rows = result.to_rows()
    writer = JsonWriter() if args.json else CsvWriter(list(rows[0]))
    writer.write(rows)
    writer.close()
    return 0
