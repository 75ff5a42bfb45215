"""`python -m fitting FOLDER` rewrites the coefficients of the chance of a rise, from that folder of public files."""

import json
import os
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from fitting.chance import fit
from fitting.training_sets import training_sets

TARGET = Path(__file__).parents[1] / "mast_core/situation/coefficients.json"

parser = ArgumentParser(prog="python -m fitting", description=__doc__)
parser.add_argument("folder", type=Path, help="A mirror that also holds ilinet/ and history/.")
folder = parser.parse_args().folder
# The mirror's older files must not replace those in the user's cache.
with TemporaryDirectory() as cache:
    os.environ.update(MAST_MIRROR=str(folder), MAST_CACHE=cache)
    TARGET.write_text(json.dumps(fit(list(training_sets(folder))), indent=2) + "\n", "utf-8")
print(f"Wrote {TARGET}.")
