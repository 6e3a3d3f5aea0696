-- The layers that parcels can be counted in, once there is a PUMS. One row per layer and layer read.
with holders as (
    select
        layer,
        count(longitude) > 0 as has_points
    from tractwise_store.sites
    where kind = 'parcel'
    group by layer
),

reached as (
    select layers.layer
    from tractwise_store.layers
    inner join holders on layers.layer = holders.layer or (holders.has_points and layers.shape = 'polygon')
    union
    select crosswalks.target_layer as layer
    from tractwise_store.crosswalks
    inner join holders on crosswalks.source_layer = holders.layer
    where crosswalks.crosswalk = 'default'
),

consulted as (
    select layer from holders
    union
    select distinct layer from tractwise_store.pums_households
    union
    select layer from tractwise_store.series
    where dataset = 'mortgage_rates'
)

select
    reached.layer,
    consulted.layer as reads
from reached
cross join consulted
where
    reached.layer is distinct from cast(:zoning_layer as text)
    and exists (select 1 from tractwise_store.pums_households)
