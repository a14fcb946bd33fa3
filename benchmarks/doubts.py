"""`python -m benchmarks.doubts`: false alarms, slips named, and the time a long log takes, on the untidy company."""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from fcoj_model.inputs import staging
from fcoj_model.triage import triaged
from tests.validation.untidy import Company, doubts, snapshot
from tests.validation.untidy_slips import SLIPS, can_be_made, with_slip

FIRST_SEED = 100  # the thresholds were set on seeds below this
MONDAYS, SLIPS_EACH = 3, 6  # for each company


def _company(seed: int) -> Company:
    """Eight seeds in a row give every mix of sites, NFC and a market."""
    return Company(seed, sites=bool(seed & 1), nfc=bool(seed & 2), market=bool(seed & 4))


def _trials(seed: int) -> list[tuple[str, int, int, bool]]:
    """What was tried, the seed, the week, and whether the books got it right."""
    company, random, trials = _company(seed), np.random.default_rng(seed), []
    for week in random.integers(2, 50, MONDAYS):
        trials.append(("sound", seed, int(week), not doubts(company.books(week))))
    possible = [slip for slip in SLIPS if can_be_made(slip, company.season)]
    for turn in range(SLIPS_EACH):
        slip, week = possible[(seed // 2 * SLIPS_EACH + turn) % len(possible)], random.integers(16, 40)
        found = triaged(doubts(with_slip(slip, company.books(week), random)))
        trials.append((slip.__name__, seed, int(week), bool(found) and found[0].table == SLIPS[slip]))
    return trials


def rates(seeds: range) -> None:
    with ProcessPoolExecutor(4) as pool:
        rows = [trial for trials in pool.map(_trials, seeds) for trial in trials]
    trials = pd.DataFrame(rows, columns=["tried", "seed", "week", "right"])
    sound, slips = (trials["right"][(trials["tried"] == "sound") == each] for each in (True, False))
    print(trials[~trials["right"]].to_string(index=False))
    print(f"{(~sound).sum()} of {len(sound)} sound Mondays drew a doubt.")
    print(f"{slips.sum()} of {len(slips)} slips were named on their table by the first doubt.")


def findings(seeds: range) -> None:
    """All that the gate tells on one sound Monday of each company."""
    from fcoj_model.validation.gate import validate  # Great Expectations is slow to import

    for seed in seeds:
        week = int(np.random.default_rng(seed).integers(2, 50))
        taken = snapshot(_company(seed).books(week))
        with TemporaryDirectory() as folder:
            staging.stage(taken, path := Path(folder) / "season.duckdb")
            with staging.opened(path) as staged:
                found = triaged(validate(staged, [], taken.settings).findings)
        print(
            f"Seed {seed}, week {week}: {len(found)} findings on {sorted({str(each.table) for each in found})}."
        )


def speed(seeds: range) -> None:
    """Staging and the books, without reading files."""
    for trucks in (15_000, 150_000):
        tables = Company(seeds[0], trucks=trucks).books(48)
        began = time.process_time()
        doubts(tables)
        print(f"{len(tables['harvested']):,} tickets took {time.process_time() - began:.1f} CPU seconds.")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (rates, findings, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--companies", type=int, default=8)
    arguments = parser.parse_args()
    for name, part in parts.items():
        if arguments.only in (None, name):
            part(range(FIRST_SEED, FIRST_SEED + arguments.companies))
