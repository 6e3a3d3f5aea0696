-- Counts are summed with the weights. One row per series and target zone.
-- A part w of a zone carries sqrt(w) of its margin, so that the parts add back to the whole. Of the
-- parts estimated at zero only the largest margin counts, as the Census Bureau advises.
insert into tractwise_store.harmonized
with sums as (
    select
        moving.series_id,
        weights.target_geoid as geoid,
        sum(weights.weight * loaded.estimate) as estimate,
        coalesce(sum(weights.weight * loaded.moe * loaded.moe) filter (where loaded.estimate != 0), 0)
        + coalesce(max(weights.weight * loaded.moe * loaded.moe) filter (where loaded.estimate = 0), 0)
            as moe_squared,
        bool_and(loaded.moe is not null) as has_margins,
        sum(weights.target_share) as known_share
    from moving_series as moving
    inner join tractwise_store.observations as loaded on moving.series_id = loaded.series_id
    inner join tractwise_store.weights on loaded.geoid = weights.source_geoid and moving.basis = weights.basis
    where weights.crosswalk_id = :crosswalk_id and loaded.estimate is not null
    group by moving.series_id, weights.target_geoid
),

judged as (
    select
        moving.series_id,
        moving.basis,
        targets.geoid,
        targets.covered_share,
        sums.estimate,
        case when sums.has_margins then sqrt(sums.moe_squared) end as moe,
        coalesce(sums.known_share / targets.covered_share, 0) as known_part,
        -- An empty corner says nothing of the zone, and leaving it out loses no one.
        targets.covered_share < 0.001 and coalesce(sums.estimate, 0) = 0 as is_uncovered
    from moving_series as moving
    inner join target_zones as targets on moving.basis = targets.basis
    left join sums on moving.series_id = sums.series_id and targets.geoid = sums.geoid
)

-- The bar sits just under one half, so that rounding does not decide between two equal parts.
select
    :crosswalk_id as crosswalk_id,
    series_id,
    geoid,
    basis,
    case when known_part > 0.4999 and not is_uncovered then estimate end as estimate,
    case when known_part > 0.4999 and not is_uncovered then moe end as moe,
    case
        when is_uncovered then 'no source covers this zone'
        when known_part <= 0.4999 then 'source values are mostly missing'
        when known_part < 0.9999 then 'some source values are missing'
        when covered_share < 0.99 then 'partly outside the source layer'
    end as note,
    least(1, covered_share) * least(1, known_part) as coverage,
    :in_panel as in_panel
from judged
order by geoid, series_id
