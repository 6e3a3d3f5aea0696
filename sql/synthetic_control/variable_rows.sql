-- A variable's values on every layer, laid out like indicator_rows. One row per zone, dataset and period.
select
    layer,
    geoid,
    dataset,
    cast(null as text) as source_layer,
    period_start,
    period_end,
    estimate as value,
    moe,
    false as is_stale
from panel
where lower(variable) = lower(:name)
