"""A program with more rows or columns. They come last, so that every named row and column stays where it is."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fcoj_model.schema.program import Program


def with_rows(
    program: Program, rows: sparse.sparray, lower: np.ndarray | float, upper: np.ndarray | float
) -> Program:
    """lower ≤ rows · x ≤ upper. As everywhere in a program, the two are equal or one is infinite."""
    return replace(
        program,
        matrix=sparse.vstack([program.matrix, rows], format="csc"),
        row_lower=np.append(program.row_lower, np.broadcast_to(lower, rows.shape[0])),
        row_upper=np.append(program.row_upper, np.broadcast_to(upper, rows.shape[0])),
    )


def with_columns(program: Program, columns: sparse.sparray) -> Program:
    """They have no upper bound, and count for nothing in any objective."""
    count = columns.shape[1]
    return replace(
        program,
        matrix=sparse.hstack([program.matrix, columns], format="csc"),
        upper=np.append(program.upper, np.full(count, np.inf)),
        objectives={name: np.append(rates, np.zeros(count)) for name, rates in program.objectives.items()},
    )


def at_most(program: Program, at: np.ndarray, most: np.ndarray) -> Program:
    """With those columns capped. A cap above 0 is a row, since the stages take a column's bound for 0 or none."""
    upper = program.upper.copy()
    upper[at[most <= 0]] = 0.0
    a_row_each = sparse.eye_array(len(upper), format="csr")[at[most > 0]]
    return with_rows(replace(program, upper=upper), a_row_each, -np.inf, most[most > 0])


def with_slack(program: Program, rows: np.ndarray, weights: np.ndarray) -> Program:
    """With a column by which each of these rows may give. The only cost is how far they do, weighted."""
    shape = len(program.row_lower), len(rows)
    slacks = sparse.csc_array((-program.outwards[rows], (rows, np.arange(len(rows)))), shape=shape)
    cost = np.append(np.zeros(len(program.upper)), weights)
    return replace(with_columns(program, slacks), objectives={"cost": cost})
