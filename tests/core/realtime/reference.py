"""The onset test for one series of counts with no gaps or holidays, a report at a time. The fast code must agree."""

import math
from statistics import fmean, median

import numpy as np

from mast_core.realtime.increments import onset_increment
from mast_core.realtime.run_lengths import SCORES, THRESHOLDS, risk_curves

DECLINES = [0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.3, 1.7, 2.2, 3]
SPANS = [1, 2, 4, 7, 15]
TABLES = [risk_curves(onset_increment(SCORES, 0, span), -np.array(DECLINES)) for span in SPANS]


def shape(count, days):
    return (2 / ((count + 0.5) * days)) ** 0.125


def shared_between(value, nodes):
    return np.array([np.interp(value, nodes, unit) for unit in np.eye(len(nodes))])


def reports_of(counts, step):
    """Each report's row and the rows it covers, and the counts spread over them. There are no missing values."""
    spans, spread, silent = {}, {}, 0
    for row, count in enumerate(counts):
        before = [value for value in counts[max(row - silent - 14, 0) : row - silent] if value >= 0]
        if count == 0 and step == 1 and before and fmean(before) >= 2 and (silent or counts[row - 1] != 0):
            silent += 1
            continue
        if count >= 0 and silent < 15:
            spans[row] = silent + 1
            spread |= dict.fromkeys(range(row - silent, row + 1), count / (silent + 1))
        silent = 0
    return spans, spread


def steps_of(counts, step):
    """By row: the log ratio, its SD, the days covered, and whether it is a first fall, collapsed, and a lone drop."""
    spans, spread = reports_of(counts, step)
    fell_last, was_low, earlier, weekly = False, False, {}, {}
    ratios, steps, scale, misses, last_direction, last_expected = {}, {}, 0, 0, None, math.nan
    for row, span in spans.items():
        windows = [range(row - lag // step - span + 1, row - lag // step + 1) for lag in (7, 14, 21, 28)]
        week, *bases = (sum(spread.get(day, math.nan) for day in window) for window in windows)
        count, days, known = counts[row], span * step, [base for base in bases if not math.isnan(base)]
        single = sum(bases) < 6
        base = bases[1] if single else sorted(known)[1] if len(known) > 1 else math.nan
        y, mean = math.log((count + 0.5) / (base + 0.5)), (count + base) / 2
        recent = [ratios[day] for day in range(row - 7 // step, row) if day in ratios]
        expected = median(recent) if recent else ratios[max(ratios)] if ratios else math.nan
        floor = math.sqrt((1.6 if single else 1.35) / (mean + 0.5))
        sd = max(scale * shape(mean, days), floor) if misses >= 8 else math.nan

        miss = abs(y - expected) / shape(mean, days) / math.sqrt(1 + 1 / max(len(recent), 1))
        if days >= 4:
            middle, oldest = (bases[0], bases[2]) if days > 10 else (week, bases[0])
            bend = math.log((count + 0.5) * (oldest + 0.5) / (middle + 0.5) ** 2)
            miss = abs(bend) * math.sqrt(1.6 / 6) / shape((count + middle + oldest) / 3, days)
        if not math.isnan(miss):
            misses += 1
            clipped = min(miss, 2.5 * max(scale, floor / shape(mean, days))) if misses > 4 else miss
            scale += max(1 / misses, min(days / 90, 1 / 26)) * (clipped / 0.794 - scale)
        first_fall, fell_last = count < 0.8 * week and not fell_last, count < 0.8 * week
        earlier[row], weekly[row] = np.nan_to_num([week, bases[0]]), count * 7 / days
        last_week, week_before = sum(earlier.get(day, 0) for day in range(row - 6, row + 1))
        collapsed, was_low = step == 1 and was_low and count < week / 2 and last_week >= week_before, count < week / 2
        if math.isnan(y):
            continue

        high, low, fell = max(5 * sd, math.log(2)), min(-3 * sd, math.log(0.8)), not count >= 0.8 * week
        up, down = y - expected > high, y - expected < low and fell
        jumped = up and (last_direction == 0 or (last_direction == -1 and y - last_expected > high))
        dropped = down and (last_direction == 0 or (last_direction == 1 and y - last_expected < low))
        last_direction = 1 if up else -1 if y - expected < low / 2 and fell else 0
        ratios[row], last_expected = y, expected
        if jumped:
            del weekly[row]
        elif not math.isnan(sd):
            steps[row] = (y, sd, days, first_fall, collapsed, dropped)
    factors = widening(steps, weekly, len(counts), step)
    return {row: (y, sd * factors[row], *rest) for row, (y, sd, *rest) in steps.items()}, spread


def widening(steps, weekly, rows, step):
    """By row, for noise that lingers."""
    month, sums, levels, factors, found = 28 // step, np.full(rows, np.nan), np.full(rows, np.nan), [], []
    for row in range(rows):
        days, past = range(row - month + 1, row + 1), slice(max(row + 1 - 728 // step, 0), row + 1)
        if scores := [max(-6, min(steps[day][0] / steps[day][1], 6)) for day in days if day in steps]:
            sums[row] = sum(scores) / math.sqrt(len(scores))
        if logs := [math.log(weekly[day] + 5) for day in days if day in weekly]:
            levels[row] = fmean(logs)
        own, level = (values[past][~np.isnan(values[past])] for values in (sums, levels))
        months = len(own) / month
        factors.append(np.clip((months * own.var() / 1.1 + 4) / (months + 4), 1, 3) if months >= 2 else 1)
        is_level = len(level) and np.ptp(level) < math.log(1.8)
        found.append(factors[row - month] if is_level and row >= month else 1)
    return found


def events_of(series, step, risk):
    """(row, event, statistic, threshold) for plain MAST."""
    counts = series.tolist()
    steps, spread = steps_of(counts, step)
    prior = 45 * np.mean([shared_between(decline, DECLINES) for decline in np.linspace(0.15, 2.2, 200)], axis=0)
    history, this_week = np.zeros(len(DECLINES)), np.zeros(len(DECLINES))
    events, rising, slowing, growing, last_growth, usual_days = [], 0, 0, False, -math.inf, step
    level, level_at_onset, plateau, fizzles = 0, 0, 0, 0

    def recent(row, days):
        return [steps[day] for day in range(row - days // step + 1, row + 1) if day in steps]

    def scores(row, days):
        return [max(-6, min(y / sd, 6)) for y, sd, *_ in recent(row, days)]

    for row, date in enumerate(series.index):
        if month := recent(row, 28):
            usual_days = fmean(days for _, _, days, *_ in month)
            if sum(scores(row, 28)) / math.sqrt(len(month)) > 2:
                last_growth = row
        if row == 0 or step == 7 or date.weekday() == 6:
            history, this_week = 0.99 * history + this_week, 0 * this_week
            shares = (history + prior) / (history + prior).sum()
            weights = shared_between(math.log(usual_days), np.log(SPANS))
            curve = sum(weight * np.log(shares @ table) for weight, table in zip(weights, TABLES, strict=True))
            calibrated = np.interp(-math.log(risk * usual_days), -curve, THRESHOLDS)
        if row in steps:
            level += steps[row][0] * steps[row][2] / 21
        if abs(level - plateau) >= 0.5:
            fizzles = 0
        threshold = calibrated * 2 ** min(max(fizzles - 1, 0), 5)
        if counts[row] < -sum(spread.get(day, 0) for day in range(row - 7 // step, row)):
            rising = 0
        if row not in steps:
            continue

        y, sd, days, first_fall, collapsed, dropped = steps[row]
        if y != 0 and (row - last_growth) * step >= 84:
            this_week += days * shared_between(max(-fmean(scores(row, 112)), 0.045 * math.sqrt(days)), DECLINES)
        z, cap = y / sd, 1.5 * days**0.4
        week, after_drop = fmean(scores(row, 7)), any(dropped for *_, dropped in recent(row, 14))
        held_back = (after_drop and week < -0.5) or (days < usual_days / 2 and week < 0)
        rising = max(0, rising + max(-cap, min(z * abs(z) / 2, 0 if held_back else cap)))
        if not growing and rising > threshold:
            events.append((row, "onset", rising, threshold))
            growing, level_at_onset = True, level
        elif growing and not dropped:
            z, cap, was_slowing = 0.6 * days**0.35 - z, 2 * days**0.4, slowing > 0
            most = 0 if collapsed else min(cap, 5 * usual_days**-0.8) if first_fall else cap
            slowing = max(0, slowing + max(-cap, min(z * abs(z) / 2, most)))
            if was_slowing and z > 0 and not (first_fall or collapsed) and slowing > 10 * usual_days**-0.8:
                events.append((row, "end", slowing, 10 * usual_days**-0.8))
                rising, slowing, growing = 0, 0, False
                plateau = plateau if fizzles else level
                fizzles = fizzles + 1 if level - level_at_onset < 0.2 else 0
    return events
