-- Every zone that gets a row, covered or not. One row per basis and zone.
with bases as (
    select distinct basis from tractwise_store.crosswalk_sources
    where crosswalk_id = :crosswalk_id
),

shares as (
    select
        basis,
        target_geoid as geoid,
        target_share,
        1 as pieces
    from tractwise_store.weights
    where crosswalk_id = :crosswalk_id
    union all
    select
        bases.basis,
        shapes.geoid,
        0 as target_share,
        0 as pieces
    from tractwise_store.shapes
    cross join bases
    where shapes.layer = :target
)

select
    basis,
    geoid,
    sum(target_share) as covered_share,
    sum(pieces) as pieces
from shares
group by basis, geoid
