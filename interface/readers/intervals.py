"""A status beside the two ends of an interval."""

import numpy as np

from entrofit.readers import headings
from entrofit.readers.censoring import Censoring
from entrofit.readers.codes import FAILED, INTERVAL, LEFT, RIGHT
from entrofit.readers.faults import Faults
from entrofit.readers.options import spelled, together
from entrofit.readers.table import Column
from entrofit.runtime.arrays import Floats


def with_status(
    lower: Floats, upper: Floats, ends: tuple[Column, Column], censoring: Censoring, faults: Faults
) -> tuple[Floats, Floats]:
    """The ends that each row means. A row with one time may have it in either column, or in both."""
    status, column = censoring.statuses, censoring.column
    is_point, has_lower, has_upper = lower == upper, lower > -np.inf, upper < np.inf
    is_inspected = headings.is_last_inspection(ends[0].heading)
    failed, right, left, between = (status == code for code in (FAILED, RIGHT, LEFT, INTERVAL))
    # Such a flag only says which rows are not exact, and the ends say how.
    if censoring.is_vague and not is_inspected and np.where(is_point, failed, right).all():
        return lower, upper
    # Where intervals have a word of their own, a failure with one time is exact.
    exact = failed & (has_lower != has_upper) & between.any()
    is_span = has_upper & ~is_point
    if is_inspected:
        cure = "Write the time of the last inspection: 0 if there was none, or the failure's time if exact."
        faults.note(failed & ~has_lower & ~exact, ends[0], f"leaves the failure in doubt. {cure}")
    else:
        faults.note(right & is_span, column, _survivor_in_interval(ends, column))
    clash = (failed & ~has_upper & ~exact) | (left & is_span & (lower > 0)) | (between & ~is_span)
    clash |= right & (lower > upper)
    cure = f"Correct it, or pass {spelled('ignore', column.name)} if the ends alone are right."
    faults.note(clash, column, f"contradicts the row's interval. {cure}")
    time = np.where(has_upper, upper, lower)
    return (
        np.select([left, right | exact], [-np.inf, time], lower),
        np.select([right, left | exact], [np.inf, time], upper),
    )


def _survivor_in_interval(ends: tuple[Column, Column], column: Column) -> str:
    first, last = (end.name for end in ends)
    return (
        "marks a survivor, which contradicts an interval in which the unit failed. If each unit was watched "
        f"from {first!r} to {last!r}, pass {together(entry=first, time=last)} in place of lower and upper. "
        f"If failures lie between the two, write the time at which a survivor was last seen in both."
    )
