"""The table and the picture of `gafade compare`."""

import gafade
from experiments.common import arguments, print_table, timed
from gafade.report.listings import comparison_cells

if __name__ == "__main__":
    given = arguments(__doc__, "data", "out")
    seconds, run = timed(lambda: gafade.compare(given.data, out=given.out, overwrite=True))
    print_table(*comparison_cells(run))
    print(f"\n{seconds:.0f} s in all")
