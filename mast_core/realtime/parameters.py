"""Every constant of the onset test. docs/realtime.md gives their reasons, and docs/record.md what moving them does."""

from dataclasses import dataclass

WEEK = 7
# A report is compared with those this many days before, and a week either side. The daily ratio, and δ, rest on it.
LAG_DAYS = 21
MONTH = LAG_DAYS + WEEK


@dataclass(frozen=True)
class Parameters:
    """One set serves all data. Below, k is the number of days that a report covers, and z its log ratio in SDs.

    >>> from dataclasses import replace
    >>> replace(DEFAULTS, onset_cap=2).onset_cap, DEFAULTS.onset_cap
    (2, 1.5)
    """

    # Reports
    longest_report_days: int = 15
    """No report covers more days than this. A longer silence is a gap."""
    longest_silence_days: int = 140
    """Past this, a run of zeros is believed: an outbreak that returns needs them as its baseline."""
    silent_daily_level: float = 2
    """From this mean of the last `silent_level_days`, a daily zero is more likely a missing report than a count."""
    silent_level_days: int = 14
    silent_weekly_level: float = 10
    """The same for a weekly zero, by the two reports before it."""
    catch_up_growth: tuple[float, float] = (0.5, 4)
    """Bounds on the three weeks' growth by which a report after a gap is predicted, to see if it covers the gap."""
    sparse_returns: int = 3
    """A share that has come back from zero this often within `sparse_days` rests on a case or two."""
    sparse_range: float = 10
    """One return fewer will do where the year's highest share is this many times its lowest: outages are rarer."""
    sparse_days: int = 364
    thin_share: float = 0.25
    """A share is set aside if its denominator is under this part of the median on its weekday, over five weeks."""

    # Ratio
    pseudocount: float = 0.5
    """Added to a count before its log is taken."""
    dip_sds: float = 2
    """A holiday's report has dipped if it is this many Poisson SDs under the week before the holidays."""
    steady_holidays: int = 3
    """Data are taken not to dip after this many holidays in a row with over `steady_share` of the weeks around."""
    steady_share: float = 0.9
    small_baseline: float = 2
    """Under this, a median of three counts is biased low, and the middle one serves alone."""

    # Coverage
    least_coverage_change: float = 0.1
    """A change in the log of the share of reporters counts from this size."""
    coverage_leverage: float = 2
    """It explains a change in the log count up to so many times as large: the absent may be the large hospitals."""
    coverage_sds: float = 2
    """A fall is explained if it passes that by no more than so many Poisson SDs."""
    short_weeks: int = 3
    """The reports after a lasting fall in the share are lower bounds for so many weeks."""
    usual_coverage_weeks: int = 104
    """The usual share is the highest of so many weeks, each taken as the median of those around it."""
    least_coverage: float = 0.25
    """With a smaller share, and once those weeks are over, a region cannot be judged."""
    common_fall: float = 0.7
    """Diseases fell at once if each with `common_fall_counts` is under this share of what its last two weeks led one
    to expect, no other rose, and their sum fell by `common_fall_sds`. It takes two such diseases."""
    common_fall_counts: float = 5
    common_fall_sds: float = 3
    common_dip_weeks: int = 4
    """A rise back from such a fall is discounted if it comes within so many weeks."""

    # Noise
    noise_memory_days: int = 90
    """The running mean of residuals remembers this long, or `noise_memory_reports` if that is longer."""
    noise_memory_reports: int = 26
    reports_to_learn_from: int = 8
    """Residuals needed before a region is tested."""
    largest_residual: float = 2.5
    """In SDs, so that one backlog does not blind the test for months."""
    mean_clipped_residual: float = 0.794
    """What a standard normal's absolute value averages when clipped so."""
    noise_exponent: float = 0.125
    """Scatter shrinks with this power of count × k. Reporting habits, not chance, make most of it."""
    ratio_variance: float = 1.6
    """A log ratio's variance over that of one log count: the median of three adds about 0.6."""
    single_poisson: float = 1.6
    """The least variance of a log ratio, times the mean count, against one earlier report."""
    median_poisson: float = 1.35
    """The same against the median of three."""
    long_report_days: int = 4
    """From this k, a report has no neighbours in its week, and its residual is a second difference."""
    longest_weekly_days: int = 10
    """Over this k, that difference is one of fortnights."""

    # Lingering noise
    lingering_days: int = 728
    """The variance of four-week sums of z is measured over this long, and from `least_lingering_days` on."""
    least_lingering_days: int = 56
    usual_sum_variance: float = 1.1
    """The SD is multiplied by that variance over this. Independent noise gives about 1."""
    lingering_prior_months: float = 4
    """The weight of the belief that noise does not linger."""
    largest_widening: float = 3
    """The SD is multiplied by this at most."""
    level_range: float = 1.8
    """It is widened only where a week's count + `level_pseudocount`, averaged over `level_days`, has varied by
    less than this factor."""
    level_pseudocount: float = 5
    level_days: int = 28

    # Outliers
    jump_sds: float = 5
    """A lone report this far above its neighbours, and by `jump_factor` too, is set aside."""
    jump_factor: float = 2
    drop_sds: float = 3
    """A lone report this far below them, and under `drop_factor` of the week before, cannot end a wave."""
    drop_factor: float = 0.8
    second_drop_share: float = 0.5
    """A report that fell this share of the way to a drop makes the next one the second in a row, which is believed."""

    # Increment
    onset_cap: float = 1.5
    """No report adds more than this times k to the power `cap_exponent`, nor takes more."""
    cap_exponent: float = 0.4
    largest_z: float = 6
    """z is clipped to this wherever it is averaged."""
    catch_up_days: int = 14
    """Late reports come within this long of a holiday or a drop. After a drop, a high report adds nothing if its
    week's mean z is under `catch_up_z`."""
    catch_up_z: float = -0.5
    short_report_share: float = 0.5
    """Nor does one that covers under this share of the usual k, if its week's mean z is under 0."""

    # Threshold
    quiet_days: int = 84
    """A report is quiet when, for this long, no four weeks' z has stood `growth_sds` standard errors above 0."""
    growth_sds: float = 2
    decline_days: int = 112
    """A quiet report's decline is minus the mean z of this many days."""
    level_decline: float = 0.045
    """The least decline, times √k. A high report later serves as a baseline, so even level counts drift down."""
    weekly_fading: float = 0.01
    """The share of the quiet past that is forgotten each week."""
    prior_days: float = 45
    """Before a region has a past it is given this much of one, spread evenly over `prior_declines`."""
    prior_declines: tuple[float, float] = (0.15, 2.2)
    trusted_band: float = 0.5
    """Risk curves are read at this share of δ's band. Real tails are heavier than the normal, which a band flatters."""

    # Unconfirmed waves
    smallest_rise: float = 0.2
    """A wave that adds less than this to the log level, from its onset to its end, is unconfirmed."""
    unconfirmed_factor: float = 2
    """Each in a row after the first multiplies the threshold by this: they show that noise lingers."""
    most_unconfirmed: int = 6
    """No more in a row are counted."""
    real_move: float = 0.5
    """Once the log level has moved this far either way, they were no plateau's noise, and are forgotten."""

    # End of growth
    end_shift: float = 0.6
    """Slowing is this times k to the power `end_shift_exponent`, less z: so a plateau ends a wave too."""
    end_shift_exponent: float = 0.35
    end_cap: float = 2
    """As `onset_cap`."""
    end_threshold: float = 10
    """Over k to the power `end_threshold_exponent`. Any lower, and a holiday week would end a wave."""
    end_threshold_exponent: float = 0.8
    first_fall_share: float = 0.5
    """A first fall may be incomplete, so it takes a wave this share of the way to its end at most."""
    collapse_share: float = 0.5
    """Days in a row under this share of the week before may be partly reported. The first week of them, straight after
    a rise, counts nothing towards an end."""

    # Small counts
    fewest_counts: int = 20
    """With fewer than this in four weeks, a region's counts are few, and are tested against their baseline."""
    fallen_z: float = 1
    """A ratio of few counts raises no alarm while they are this many Poisson SDs under the four weeks before."""
    small_level: float = 6
    """A region whose weekly mean over `baseline_weeks` is under this is always tested against its baseline."""
    wave_z: float = 3
    """Its past has had waves if its autocorrelation is this many standard errors above zero."""
    beyond_level_z: float = 3
    """If not, its ratio counts only once its four weeks stand this far above that mean."""
    baseline_weeks: int = 104
    """The baseline is the mean of so many weeks, with `prior_cases` added. It takes `least_baseline_weeks` to start."""
    baseline_lag_weeks: int = 2
    """So many weeks before the one tested are left out of it."""
    prior_cases: float = 0.5
    least_baseline_weeks: int = 8
    outbreak_z: float = 2
    """A week is in an outbreak if the five weeks around it, less their highest, stand this far above the baseline."""
    outbreak_tail: float = 2
    """The outbreak lasts while they are this many times the baseline."""
    spike_z: float = 4
    """Any other week is learnt from, as at most this high."""
    prior_dispersion: float = 1.5
    """Until it is learnt, the variance over the mean is this plus `dispersion_slope` times the mean, up to
    `largest_prior_dispersion`, with the weight of `dispersion_prior_cases`."""
    dispersion_slope: float = 8
    largest_prior_dispersion: float = 4.5
    dispersion_prior_cases: float = 6
    least_dispersion: float = 1.2
    largest_to_learn_from: float = 28
    """Dispersion is learnt only where the four weeks around total less than this."""
    short_past_weeks: float = 20
    """A baseline of n weeks widens it by this over n, less what a whole baseline would."""
    season_years: int = 5
    """The season is read from the weeks within `season_half_width` of the same week, in up to so many years before."""
    season_half_width: int = 3
    recent_weeks: int = 8
    """The baseline is never far under the mean of so many weeks, so that the tail of a late season is no excess."""
    level_z: float = 1.5
    """The season lowers the baseline, and the recent weeks raise it, only by what lies beyond so many SDs."""
    excess_allowance: float = 1
    """The CUSUM adds each week's normal score less this, and is held under `excess_cap` times its threshold."""
    excess_cap: float = 2
    lone_share: float = 0.9
    """One case takes it this share of the way at most, so that it is never an alarm by itself."""
    heavy_tail: tuple[float, float] = (2.7, 0.9)
    """Past the first, scores are taken to run this share further than the normal's: the dispersion is an estimate."""
    rising_days: int = 14
    """An excess stands while counts that MAST can test have risen over this long, so that MAST takes it over."""

    # Dating the rise
    longest_rise_days: int = 112
    """The start of a rise is sought this far before its alarm, with z clipped to `rise_z`."""
    rise_z: float = 3

    # Several signals
    lead_weight: float = 1.5
    """The first signal is the one asked about. Each other weighs 1."""
    largest_lift: float = 0.5
    """The others may lift z no more than this above the first signal's own."""
    lead_silent_days: int = 14
    """They carry the test alone once the first has said nothing for longer than this."""
    prior_correlation: float = 0.5
    """Two signals' noise is taken to be this alike, with the weight of `prior_reports`, until it is measured."""
    prior_reports: float = 10
    largest_z_change: float = 4
    """Changes in z are clipped to this when it is."""

    # Pooling
    pooled_share: float = 0.5
    """A region borrows this share of the other regions' mean z, each clipped to `pooled_z`."""
    pooled_z: float = 3
    largest_borrowed: float = 0.5
    """It borrows no more than this, either way."""


DEFAULTS = Parameters()
