-- What became of each count. A row without a shape or a weight is unallocated. One row per series.
insert into tractwise_store.crosswalk_totals
select
    :crosswalk_id as crosswalk_id,
    moving.series_id,
    moving.basis,
    sum(loaded.estimate) as source_total,
    sum(loaded.estimate * coalesce(sources.allocated_share, 0)) as allocated,
    sum(loaded.estimate * coalesce(sources.weight_sum - sources.allocated_share, 0)) as double_counted
from moving_series as moving
inner join moving_values as loaded on moving.series_id = loaded.series_id
left join tractwise_store.crosswalk_sources as sources
    on
        sources.crosswalk_id = :crosswalk_id
        and moving.basis = sources.basis
        and loaded.geoid = sources.source_geoid
group by moving.series_id, moving.basis
