-- Medians interpolated in the bins that were just moved. One row per series and zone that has every bin.
-- The margin follows the Census Bureau: the 50% point has a standard error of DF * sqrt((1 - f) / (4 n f)),
-- with design factor DF = 1.5, sampling fraction f = 1% a year and base n.
with expected as (
    select
        moving.series_id,
        moving.dataset,
        bins.lower_bound,
        bins.upper_bound,
        bin_series.series_id as bin_series_id,
        0.01 * (extract(year from moving.period_end) - extract(year from moving.period_start) + 1) as sampled,
        count(*) over (partition by moving.series_id) as bin_count
    from moving_series as moving
    inner join tractwise_store.bins
        on
            moving.bins = bins.bins
            and extract(year from moving.period_end) between bins.first_year and bins.last_year
    left join tractwise_store.series as bin_series
        on
            bin_series.layer = :source
            and lower(bins.variable) = lower(bin_series.variable)
            and moving.dataset = bin_series.dataset
            and moving.period_start = bin_series.period_start
            and moving.period_end = bin_series.period_end
    where moving.kind = 'median'
),

cumulated as (
    select
        expected.series_id,
        expected.dataset,
        expected.sampled,
        expected.lower_bound,
        expected.upper_bound,
        moved.geoid,
        moved.estimate,
        moved.coverage,
        moved.note,
        sum(moved.estimate) over (
            partition by expected.series_id, moved.geoid order by expected.lower_bound
        ) as up_to_here,
        sum(moved.estimate) over one_zone as total,
        count(moved.estimate) over one_zone = expected.bin_count as is_complete
    from expected
    inner join tractwise_store.harmonized as moved
        on moved.crosswalk_id = :crosswalk_id and expected.bin_series_id = moved.series_id
    window one_zone as (partition by expected.series_id, moved.geoid)
),

points as (
    select
        cumulated.*,
        sides.side,
        cumulated.total * least(1 - 1e-9, greatest(
            1e-9,
            0.5 + sides.side * 1.5 * sqrt((1 - cumulated.sampled) / (4 * cumulated.total * cumulated.sampled))
        )) as wanted
    from cumulated
    cross join (values (-1), (0), (1)) as sides (side)
    where cumulated.is_complete and cumulated.total > 0 and cumulated.estimate > 0
),

quantiles as (
    select distinct on (series_id, geoid, side)
        series_id,
        dataset,
        geoid,
        side,
        coverage,
        note,
        upper_bound is null as is_open,
        lower_bound + coalesce(upper_bound - lower_bound, 0) * (1 - (up_to_here - wanted) / estimate) as value
    from points
    where up_to_here >= wanted * (1 - 1e-12)
    order by series_id, geoid, side, lower_bound
)

select
    series_id,
    geoid,
    min(value) filter (where side = 0) as estimate,
    case when dataset like 'acs_' and not bool_or(is_open) then 1.645 * (max(value) - min(value)) / 2 end
        as moe,
    concat_ws(
        '; ',
        case
            when bool_or(is_open and side = 0) then 'top-coded: the median is at least this'
            else 'median from bins'
        end,
        max(note)
    ) as note,
    min(coverage) as coverage
from quantiles
group by series_id, dataset, geoid
