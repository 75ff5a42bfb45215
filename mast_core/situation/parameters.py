"""Every constant of the weekly call. docs/situation.md says how they fit together."""

from dataclasses import dataclass

YEAR, HALF_YEAR = 52, 26


@dataclass(frozen=True)
class CallParameters:
    """One set serves all data. A change is one in the log of a weekly total.

    The coefficients of the chance of a rise were fitted with the default movement and peers: refit if those change.

    >>> from dataclasses import replace
    >>> replace(DEFAULTS, rising_chance=0.8).rising_chance, DEFAULTS.rising_chance
    (0.8, 0.75)
    """

    # Whether a region can be judged
    fewest_counts: int = 20
    """In 28 days. Fewer give no direction."""
    rhythm_days: int = 56
    """A region's usual wait between reports is learnt over this long."""
    grace_days: int = 3
    """Daily reporters may be this much later than usual: they miss a long weekend now and then."""
    longest_exclusion_days: int = 14
    """A call is carried over no more excluded days than this."""

    # Weekly totals
    fewest_days: int = 4
    """Of daily figures, to make a week."""
    longest_gap_weeks: int = 2
    """Gaps up to this are bridged."""
    dip_share: float = 0.7
    """A week under this share of both its neighbours is a reporting fault, as is one `spike_factor` times either."""
    spike_factor: float = 2
    fault_changes: float = 3.5
    """It must also stand out from them by this many of the region's median weekly changes."""
    fewest_for_a_fault: int = 20
    """Below this count, chance alone makes dips and spikes."""

    # Movement
    pseudocount: float = 3
    """Added before a log, so that the changes of a few counts stay small."""
    largest_change: float = 0.7
    """Changes are clipped to this, and a week's height over its year to `largest_height`."""
    largest_height: float = 1
    usual_second_difference: float = 0.3
    """What second differences are taken to average until some are seen."""
    least_noise: float = 0.1
    """No change has a smaller SD."""
    poisson_variance: float = 1.5
    """Chance's part of a change's variance, times the count."""
    prior_persistence: float = 0.8
    """The correlation of one week with the next starts as an epidemic's, with the weight of `prior_weeks`."""
    prior_weeks: float = 3

    # Peers
    season_lags: tuple[int, ...] = (52, 104, 157, 209, 261)
    """Weeks back to the same week of each of five earlier years."""
    least_log_variance: float = 0.05
    """The variance of a large count's log, which bounds its weight in a mean over regions."""
    peers_prior: float = 10
    """That mean starts from 0 with this weight: half that of one large region."""
    coherence_prior: float = 0.02
    """Regions are taken to move together until seen not to: the prior's weight, in squared fortnightly changes."""
    enough_peers: int = 8
    """From this many other regions, their mean is fully trusted."""
    clear_change: float = 0.05
    """A mean weekly change of this size, over the other regions, is a clear direction."""

    # Chance of a rise
    least_chance: float = 0.05
    """No call is surer than this either way: peaks and reporting faults come unannounced."""
    persistence_range: tuple[float, float] = (0.25, 0.5)
    """Counts go from epidemic to level as their persistence falls through this range."""
    departure_range: tuple[float, float] = (0.8, 1.6)
    """They go from level to epidemic as the last fortnight's departure rises through this one."""
    ignored_shortfall: float = 0.05
    """A usual revision up to this is left uncorrected in the chance, which correcting it made no better."""
    skill_weeks: int = 104
    """The chance is scored on this much of the data's own past."""
    pooled_skill_prior: float = 1
    """All regions together start from full skill with this weight, in squared leads over a half: some 15 calls."""
    own_skill_prior: float = 8
    """Each starts from the skill of all with this weight."""
    best_shares: tuple[float, ...] = (0.35, 0.85, 1.15, 1.4)
    """Where the share of its lead that scored best is one of these, a chance keeps that of `kept_shares`. The score
    is rough, so near 1 nothing changes. None is 0, so that a chance always says which way it leans."""
    kept_shares: tuple[float, ...] = (0.04, 1, 1, 1.2)
    beyond_noise: tuple[float, float] = (3.5, 5.5)
    """A chance regains all its lead as the range of the last `move_weeks` rises through this, in noises."""
    move_weeks: int = 6

    # Drops
    shared_fall: float = 0.05
    """A fall of this much, in the other regions or in the second signal, corroborates a drop."""
    peers_errors: float = 1.5
    """It must also be this many standard errors of the others' mean, or `second_noises` of the second signal's."""
    second_noises: float = 0.75
    deepest_shared: float = 0.75
    """It corroborates a drop of twice their own fall, and down to this share of that."""
    stand_in_range: tuple[float, float] = (-0.6, -0.1)
    """Their fall stands in for a deeper drop if it lies in this range. If they halved too, the feed is at fault."""
    least_drop: float = 0.1
    """A drop is at least this share, and `drop_sds` Poisson SDs, under the week before."""
    drop_sds: float = 1.5
    drop_noises: float = 1.25
    """It is also this many times the region's noise under what was expected."""
    first_drop_share: float = 0.75
    """After a drop, or a week under this share of the one before, it is the second in a row, and is believed."""
    few_reports: int = 2
    """A week rests on one report if it has no more than this, or a day under `collapsed_day` of the week before's."""
    collapsed_day: float = 0.6

    # Direction
    least_move: float = 0.05
    """The figures have risen, or fallen, when the newest week is this far from either of the two before."""
    rising_chance: float = 0.75
    """With no alarm, the direction is rising from this chance of a rise, and falling up to `falling_chance`."""
    falling_chance: float = 0.25
    rising_chance_in_alarm: float = 0.5
    """A standing alarm is evidence of growth too, so it lowers both."""
    falling_chance_in_alarm: float = 0.15
    confirmed_lead: float = 0.05
    """With no alarm, this lead over an even chance is enough where the growth rate's interval is clear of zero."""
    watch_share: float = 0.5
    """Past this share of its threshold, a region is on watch."""

    # Growth rate
    growth_weeks: tuple[int, ...] = (3, 4, 5)
    """The windows tried. A longer one is surer, but only a short one can follow a peak."""
    largest_misfit: float = 1.5
    """A line fits while its residuals are within this multiple of the region's usual noise."""
    growth_errors: float = 2.1
    """The 95% interval's half width: more than 1.96, since the noise is estimated and the window chosen."""

    # Completeness
    fewest_vintages: int = 2
    """Earlier vintages that it takes to learn from. One revision may be a holiday's."""
    recent_vintages: int = 26
    """No more than these are used."""
    settled_days: int = 21
    """Most revisions come in the first weeks; a younger figure is no stand-in for the final one."""
    complete_share: float = 0.85
    """A week that usually has less than this share of its final figure is a lower bound."""
    longest_delay_weeks: int = 6
    """No more weeks than this are."""
    safe_swings: float = 2
    """For a call, it is scaled up by its usual revision less this many swings, and so stays a lower bound."""
    least_scaled_share: float = 0.25
    """One that usually has less than this is too little to scale up."""

    # Nowcast
    fewest_settled: int = 3
    """Settled vintages that it takes to give a nowcast."""
    revised_weeks: int = 3
    """The weeks that are corrected, counting back from the newest."""
    kept_each_vintage: float = 0.85
    """The weight of a revision fades by this."""
    revision_range: tuple[float, float] = (-0.55, 0.65)
    """How far a log revision may lie from the median one, so that one lost report does not set the rule."""
    least_revision_variance: float = 0.03
    """The variance of a large count's log revision, which bounds its weight."""
    mean_prior: float = 25
    """A region's revision starts from the mean of all, with about one vintage's weight."""
    scatter_prior: float = 4
    """Its scatter starts from that of all with the weight of this many vintages."""
    dip_prior: float = 10
    """The weight of the belief that a week which dipped is revised no more than another."""
    least_revision: float = 0.01
    """No figure is corrected while the median revision is under this: the odd large one comes unannounced."""
    clear_gain: float = 3
    """A region's own gain or loss from past corrections overrules that of all once it is this many standard errors."""
    empty_share: float = 0.5
    """A week that, corrected, is under this share of both weeks before is put at that share."""
    interval_tails: tuple[float, float] = (0.046, 0.035)
    """For a 90% interval, since new residuals are larger than the fit's: for most weeks, and for lower bounds."""
    least_margin: float = 0.3
    """Over the number of vintages: a few that were never revised do not show that none will be."""

    # Activity
    activity_weeks: int = 156
    """The past that a week is set against. It takes a year."""
    recent_weeks: int = 13
    """These are left out where a year remains without them, so that a wave is not measured against itself."""
    quiet_share: float = 0.35
    """The baseline is the mean plus two SD of this lowest share of weeks. The top is at `top_quantile`."""
    top_quantile: float = 0.98
    least_top: float = 2
    """The top is at least this many times the baseline: a past with no wave shows nothing to be very high."""
    by_chance: float = 0.01
    """A week that Poisson noise around the baseline reaches this often is never above low."""
    narrowest_band: float = 2
    """No band above that is narrower than this many Poisson SDs."""
    steady_sds: float = 1
    """A count keeps last week's level while it is within this many Poisson SDs of that band."""
    surely_low: float = 0.9
    """A proportion of few cases is low only if, this surely, its last fortnight is under `low_share` of the top."""
    low_share: float = 0.25


DEFAULTS = CallParameters()
