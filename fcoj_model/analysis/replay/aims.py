"""Coming as near to wanted quantities as a program's rows allow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from fcoj_model.schema.program import Block, Program


@dataclass(frozen=True)
class Aim:
    """Sums of a variable should come to `wanted`, whose index names the keys. Any other sum should be 0."""

    variable: Block
    wanted: pd.Series
    under: float  # the penalty for each of the solver's units
    over: float | None  # None forbids it


def aimed(program: Program, aims: Sequence[Aim]) -> Program:
    """With a row and two slack columns for each sum. Its cost is the penalty; its blocks keep their places."""
    sums, wanted, unders, overs = [], [], [], []
    for aim in aims:
        index = aim.variable.index
        if index.empty:
            continue
        groups, keys = pd.MultiIndex.from_frame(index[list(aim.wanted.index.names)]).factorize()
        shape = len(keys), len(program.upper)
        sums.append(sparse.csc_array((np.ones(len(index)), (groups, aim.variable.at)), shape=shape))
        given = aim.wanted.to_dict()
        wanted += [given.get(key, 0.0) / aim.variable.size for key in keys]
        unders += [aim.under] * len(keys)
        overs += [aim.over] * len(keys)
    slack = sparse.eye_array(len(wanted))
    return replace(
        program,
        matrix=sparse.block_array(
            [[program.matrix, None, None], [sparse.vstack(sums), slack, -slack]], format="csc"
        ),
        row_lower=np.append(program.row_lower, wanted),
        row_upper=np.append(program.row_upper, wanted),
        upper=np.concatenate(
            [program.upper, np.full(len(wanted), np.inf), [0.0 if over is None else np.inf for over in overs]]
        ),
        objectives={
            "cost": np.concatenate([np.zeros(len(program.upper)), unders, [x or 0.0 for x in overs]])
        },
    )
